package simulate

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/radio-holography/holo/antenna"
)

// The antenna finds the same path by Newton's method on Fermat's principle.
func TestTracedRayAgreesWithTheAntenna(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := range 400 {
		a := &antenna.Antenna{Diameter: 12, FocalLength: 4.8, Magnification: 2 + 20*random.Float64(), Gregorian: n%2 == 0, Interfocal: float64(n%3) * 3}
		shift := r3.Scale(0.01, r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()})
		point, _ := paraboloid(a, 8*random.Float64()-4, 8*random.Float64()-4)
		got := pathToFeed(a, point, shift) - a.FocalLength - point.Z
		if want := a.FeedPath(point.X, point.Y, antenna.Vector(shift)); !(math.Abs(got-want) < 1e-9) {
			t.Fatalf("%+v, shifted by %v: the path grows by %g, want %g", a, shift, got, want)
		}
	}
}

// Ruze's closed form for a small axial shift is δ(cos ψ + cos ψ₂), with tan(ψ/2) = r/2f and tan(ψ₂/2) = r/2mf.
func TestAxialShiftOfASubreflector(t *testing.T) {
	for _, gregorian := range []bool{false, true} {
		a := &antenna.Antenna{Diameter: 12, FocalLength: 4.8, Magnification: 20, Interfocal: 6, Gregorian: gregorian}
		point, _ := paraboloid(a, 3, 4)
		got := (pathToFeed(a, point, r3.Vec{Z: 1e-6}) - a.FocalLength - point.Z) / 1e-6
		if want := math.Cos(2*math.Atan(5/9.6)) + math.Cos(2*math.Atan(5/192.0)); !(math.Abs(got-want) < 1e-5) {
			t.Errorf("Gregorian %v: the path grows %g times as fast as the shift, want %g", gregorian, got, want)
		}
	}
}

func TestRuleLeavesOutTheShadows(t *testing.T) {
	a := &antenna.Antenna{Diameter: 6, BlockageRadius: 0.5, Legs: antenna.Legs{Count: 3, Angle: 1, Widths: []float64{0.1, 0.3}, Steps: []float64{2}}}
	strip := func(width, r float64) float64 { return width/2*math.Sqrt(r*r-width*width/4) + r*r*math.Asin(width/2/r) }
	want := math.Pi*(9-0.25) - 3*(strip(0.1, 2)-strip(0.1, 0.5)+strip(0.3, 3)-strip(0.3, 2))
	var got float64
	integrate(a, 20, func(_ int, _, _, area float64) { got += area })
	if math.Abs(got-want) > 1e-8 {
		t.Errorf("the open area is %.9f m², want %.9f", got, want)
	}
}
