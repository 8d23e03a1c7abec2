package surface_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/testkit/property"
	"github.com/radio-holography/holo/surface"
)

const testWavelength = 3e-3

var leggedDish = &antenna.Antenna{
	Diameter: 12, FocalLength: 4.8, Magnification: 1, BlockageRadius: 0.6,
	Legs: antenna.Legs{Count: 4, Angle: 0.3, Widths: []float64{0.4}},
}

// fieldOfPath returns the wrapped field of a dish whose path is longer than the ideal one by path.
func fieldOfPath(path func(x, y float64) float64) *surface.Field {
	f := &surface.Field{Grid: surface.NewGrid(6.3, 0.1), Wavelength: testWavelength, Resolution: 0.2}
	for i := range f.Len() {
		x, y := f.XY(i)
		f.Amplitude = append(f.Amplitude, math.Exp(-(x*x+y*y)/36))
		f.Phase = append(f.Phase, math.Remainder(-2*math.Pi*path(x, y)/testWavelength, 2*math.Pi))
	}
	return f
}

func ExampleFit() {
	// A feed 5 mm too far from the dish, and a patch that shortens the path by 200 µm.
	field := fieldOfPath(func(x, y float64) float64 {
		path := leggedDish.FeedPath(x, y, antenna.Vector{Z: 5e-3})
		if math.Hypot(x+1, y-1.5) < 0.25 {
			path -= 200e-6
		}
		return path
	})
	m, err := surface.Fit(leggedDish, field, surface.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Printf("feed %+.1f mm, patch %+.2f mm toward the focus\n", 1e3*m.Paraboloid.Feed.Z, 1e3*m.Interpolate(m.Error, -1, 1.5))
	// Output: feed +5.0 mm, patch +0.10 mm toward the focus
}

func TestOffsetsOfManyTurnsAreRecovered(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		size := rapid.Float64Range(-1, 1)
		feed := antenna.Vector{X: 0.02 * size.Draw(t, "x"), Y: 0.02 * size.Draw(t, "y"), Z: 0.03 * size.Draw(t, "z")}
		u, v := 2e-3*size.Draw(t, "u"), 2e-3*size.Draw(t, "v")
		m, err := surface.Fit(leggedDish, fieldOfPath(func(x, y float64) float64 {
			z := (x*x + y*y) / 19.2
			return u*x + v*y + math.Hypot(math.Hypot(x-feed.X, y-feed.Y), z-4.8-feed.Z) - z
		}), surface.Options{})
		if err != nil {
			t.Fatal(err)
		}
		p := m.Paraboloid
		if miss := max(math.Abs(p.Feed.X-feed.X), math.Abs(p.Feed.Y-feed.Y), math.Abs(p.Feed.Z-feed.Z), math.Abs(p.PointingU-u), math.Abs(p.PointingV-v), m.RMS.Normal); miss > 1e-7 {
			t.Fatalf("fitted %+v, leaving %g m", p.Offsets, m.RMS.Normal)
		}
	})
}

// A dish that rises by dz at (x, y) shortens the path by dz (1 + cos ψ).
func TestShapeIsTheMovedParaboloid(t *testing.T) {
	want := surface.Shape{VertexX: 2e-4, VertexY: -1e-4, TiltX: 3e-5, TiltY: 1e-5, FocalChange: 4e-4}
	m, err := surface.Fit(leggedDish, fieldOfPath(func(x, y float64) float64 {
		z, lean := (x*x+y*y)/19.2, want.TiltX*x+want.TiltY*y
		ownX, ownY := x-want.VertexX-want.TiltX*z, y-want.VertexY-want.TiltY*z
		return -((ownX*ownX+ownY*ownY)/(4*(4.8+want.FocalChange)) - lean - z) * 2 * 4.8 / (4.8 + z)
	}), surface.Options{})
	if err != nil {
		t.Fatal(err)
	}
	got := m.Paraboloid.Shape(leggedDish)
	if max(math.Abs(got.VertexX-want.VertexX), math.Abs(got.VertexY-want.VertexY), math.Abs(got.FocalChange-want.FocalChange),
		5*math.Abs(got.TiltX-want.TiltX), 5*math.Abs(got.TiltY-want.TiltY)) > 1e-6 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestTheThreeRMSFigures(t *testing.T) {
	// Ripples of 10 µm rms along the normal. Over a disc, the mean of cos²(ψ/2) is ln(1+q)/q with q = R²/4f².
	bare := &antenna.Antenna{Diameter: 12, FocalLength: 4.8, Magnification: 1}
	field := fieldOfPath(func(x, y float64) float64 {
		return -2 * 10e-6 * math.Sqrt2 * math.Sin(7*x+3*y) / math.Sqrt(1+(x*x+y*y)/(4*4.8*4.8))
	})
	m, err := surface.Fit(bare, field, surface.Options{Terms: []surface.Term{surface.Piston}, OuterRadius: 6})
	if err != nil {
		t.Fatal(err)
	}
	const q = 36 / (4 * 4.8 * 4.8)
	if r := m.RMS; math.Abs(r.Normal/10e-6-1) > 0.005 || math.Abs(r.HalfPath/r.Normal-math.Sqrt(math.Log(1+q)/q)) > 0.003 || r.Weighted < 1.005*r.HalfPath || r.Weighted > r.Normal {
		t.Errorf("got %+v", r)
	}
}

func TestMasks(t *testing.T) {
	field := fieldOfPath(func(_, _ float64) float64 { return 0 })
	field.Noise = 0.25 // twice this is the amplitude at r = 5
	m, err := surface.Fit(leggedDish, field, surface.Options{InnerRadius: 1})
	if err != nil {
		t.Fatal(err)
	}
	for at, masked := range map[[2]float64]bool{{0.6, 0.6}: true, {0.9, 0.9}: false, {2.87, 0.89}: true, {3.2, 3.2}: false, {3.8, 3.8}: true} {
		if math.IsNaN(m.Interpolate(m.Error, at[0], at[1])) != masked {
			t.Errorf("%v: masked should be %t", at, masked)
		}
	}
	field.Noise = 1
	if _, err := surface.Fit(leggedDish, field, surface.Options{}); err == nil || !strings.Contains(err.Error(), "noise") {
		t.Errorf("got %v", err)
	}
	for key, o := range map[string]surface.Options{
		"fit": {Terms: []surface.Term{"coma"}}, "weighting": {Weighting: "none"}, "outer_radius_m": {OuterRadius: 7}, "inner_radius_m": {InnerRadius: 6},
	} {
		if _, err := surface.Fit(leggedDish, field, o); err == nil || !strings.Contains(err.Error(), "reduce."+key) {
			t.Errorf("%s: got %v", key, err)
		}
	}
}
