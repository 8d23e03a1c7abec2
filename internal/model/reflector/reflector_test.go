package reflector

import (
	"math"
	"math/rand/v2"
	"testing"
)

func dish() *Reflector { return &Reflector{Diameter: 12, FocalLength: 4.8, Magnification: 1} }

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

// In polar form about the focus a parabola has ρ = f/cos²(ψ/2), and its normal leans by ψ/2.
func TestSurfaceAgainstThePolarForm(t *testing.T) {
	a, random := dish(), rand.New(rand.NewPCG(1, 2))
	for range 100 {
		psi := 1.1 * random.Float64()
		sin, cos := math.Sincos(7 * random.Float64())
		rho := a.FocalLength / math.Pow(math.Cos(psi/2), 2)
		x, y := rho*math.Sin(psi)*cos, rho*math.Sin(psi)*sin
		z, n := a.Height(x, y), a.Normal(x, y)
		near(t, "height", z, a.FocalLength-rho*math.Cos(psi), 1e-12)
		near(t, "error of the normal", length(n.X+math.Sin(psi/2)*cos, n.Y+math.Sin(psi/2)*sin, n.Z-math.Cos(psi/2)), 0, 1e-12)
		near(t, "feed angle", a.FeedAngle(x, y), psi, 1e-12)
		near(t, "shortening", Rays{Reflector: a}.Shortening(x, y), 2*math.Cos(psi/2), 1e-12)
		near(t, "defocused path", a.FeedPath(x, y, Vector{Z: 0.1}), math.Sqrt(rho*rho+0.01+0.2*rho*math.Cos(psi))-rho, 1e-12)

		lift := 0.1 * random.NormFloat64()
		foot, distance := a.Nearest(Vector{x + lift*n.X, y + lift*n.Y, z + lift*n.Z})
		near(t, "distance", distance, lift, 1e-12)
		near(t, "error of the foot", length(foot.X-x, foot.Y-y, foot.Z-z), 0, 1e-12)
	}
	near(t, "focus depth", a.FocusDepth(), 1-math.Cos(2*math.Atan(6/9.6)), 1e-12)
	near(t, "mid-depth", a.MidDepth(), 144/(32*4.8), 1e-12)
}

func TestRimAndShadows(t *testing.T) {
	a := dish()
	var area float64 // of the outline, by the shoelace formula: positive if it runs anticlockwise
	rim := a.Rim(2000)
	for i, p := range rim {
		q := rim[(i+1)%len(rim)]
		area += (p.X*q.Y - q.X*p.Y) / 2
		near(t, "distance from the rim", a.RimDistance(p.X/2, p.Y/2), 3, 1e-12)
		if !a.Within(p.X, p.Y, 1e-6) || a.Within(p.X, p.Y, -1e-6) {
			t.Fatalf("%v is not on the edge of Within", p)
		}
	}
	near(t, "area", a.Area(), area, 1e-3)
	a.BlockageRadius, a.Legs = 0.5, Legs{Count: 3, Angle: math.Pi / 2, Widths: []float64{0.1, 0.4}, Steps: []float64{4}}
	for p, want := range map[Point]bool{{0.4, 0}: false, {6.1, 0}: false, {0, 3}: false, {0, -3}: true, {0.1, 3}: true, {0.1, 5}: false} {
		if a.Open(p.X, p.Y) != want {
			t.Errorf("Open%v is not %t", p, want)
		}
	}
}

// Path traces the ray through the subreflector, and Slopes comes from Fermat's principle.
func TestSlopesAreTheGradientOfPath(t *testing.T) {
	for _, a := range []*Reflector{
		dish(),
		{Diameter: 12, FocalLength: 4.8, Magnification: 20, Interfocal: 6},
		{Diameter: 12, FocalLength: 4.8, Magnification: 8, Interfocal: 5, Gregorian: true},
	} {
		rays := Rays{Reflector: a, Range: 300}
		for mode, slope := range rays.Slopes(3, -4) {
			var up, down Modes
			up[mode], down[mode] = 1e-4, -1e-4
			near(t, Terms[mode], slope, (rays.Path(&up, 3, -4)-rays.Path(&down, 3, -4))/2e-4, 1e-6)
		}
	}
}
