package compare_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/internal/analysis/compare"
	"github.com/radio-holography/holo/internal/testkit/campaigntest"
	"github.com/radio-holography/holo/internal/testkit/property"
	"github.com/radio-holography/holo/surface"
)

func difference(t testing.TB, d *campaigntest.Dish, before, after *surface.Map) *surface.Map {
	t.Helper()
	change, err := compare.Difference(d.Antenna, before, after)
	if err != nil {
		t.Fatal(err)
	}
	return change
}

func within(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4g, want %.4g ± %.2g", what, got, want, tolerance)
	}
}

func TestDifferenceAcrossGridsAndFrequencies(t *testing.T) {
	d := campaigntest.NewDish(t, campaigntest.Small(), 1)
	d.Noise = 0
	before := d.Measure(t).Map
	d.Pixel, d.Wavelength = 0.9*d.Pixel, 11e-3
	// 45 µm of steps between panels must not show.
	within(t, "the change of an unchanged dish", difference(t, d, before, d.Measure(t).Map).RMS.Normal, 0, 0.3e-6)

	d.Surface.Shim(30, 100e-6)
	centre := d.Antenna.Layout.Panels[30].Centre
	change := difference(t, d, before, d.Measure(t).Map)
	within(t, "the rise of a shimmed panel", change.Interpolate(change.Error, centre.X, centre.Y), 100e-6, 0.5e-6)
	if change.Pixel != before.Pixel {
		t.Errorf("the pixel is %g, not the coarser map's", change.Pixel)
	}
}

func TestPanelsThatStoodStillShowNoChange(t *testing.T) {
	d := campaigntest.NewDish(t, campaigntest.Small(), 1)
	d.Noise = 1e-6
	before := d.Measure(t).Map
	for p := 48; p < 56; p++ { // a third of the rim, which drags the paraboloid by tens of micrometres
		d.Surface.Shim(p, 300e-6)
	}
	change := difference(t, d, before, d.Measure(t).Map)
	for p, panel := range d.Antenna.Layout.Panels {
		want := 0.0
		if 48 <= p && p < 56 {
			want = 300e-6
		}
		within(t, "the rise of panel "+panel.Label, change.Interpolate(change.Error, panel.Centre.X, panel.Centre.Y), want, 7e-6)
	}
}

func TestAFinerMapIsSmoothedToMatch(t *testing.T) {
	d := campaigntest.NewDish(t, campaigntest.Small(), 1)
	d.Noise = 0
	d.Move(d.Surface.Moves())
	broad := func(x, y float64) float64 { return 50e-6 * math.Sin(3*x) * math.Cos(2*y) }
	d.Surface.Smooth = broad
	coarse := d.Measure(t).Map
	coarse.Resolution, coarse.Sharp = 0.4, false
	// Ripples of 0.3 m are beyond a resolution of 0.4 m, which passes 0.8 m and longer.
	d.Surface.Smooth = func(x, y float64) float64 { return broad(x, y) + 50e-6*math.Sin(2*math.Pi*x/0.3) }
	d.Pixel /= 2
	within(t, "the difference", difference(t, d, coarse, d.Measure(t).Map).RMS.Normal, 0, 4e-6)
}

func TestAnotherMaskIsNoChange(t *testing.T) {
	d := campaigntest.NewDish(t, campaigntest.Small(), 2)
	d.Noise = 1e-8
	for p := 48; p < 60; p++ {
		d.Surface.Shim(p, 300e-6)
	}
	all := d.Measure(t).Map
	d.Config.Reduce.OuterRadiusM = 2.3 // without the raised panels, the paraboloid is quite another
	inner := d.Measure(t).Map
	plain := floats.SubTo(make([]float64, all.Len()), all.Error, inner.Error)
	if rms := inner.Measure(d.Antenna, plain).Normal; rms < 20e-6 {
		t.Fatalf("the paraboloids differ by only %g", rms)
	}
	within(t, "the difference", difference(t, d, all, inner).RMS.Normal, 0, 0.1e-6)
	mean, err := compare.Average(d.Antenna, []*surface.Map{inner, all})
	if err != nil {
		t.Fatal(err)
	}
	within(t, "the mean less the whole map", difference(t, d, all, mean.Map).RMS.Normal, 0, 0.1e-6)
	within(t, "the rms of the mean", mean.RMS.Normal, all.RMS.Normal, 0.1e-6)
}

func TestAverageAndRepeatability(t *testing.T) {
	d := campaigntest.NewDish(t, campaigntest.Small(), 3)
	var maps []*surface.Map
	for _, d.Noise = range []float64{10e-6, 10e-6, 10e-6, 10e-6, 50e-6, 0} {
		maps = append(maps, d.Measure(t).Map)
	}
	truth, one := maps[5], difference(t, d, maps[5], maps[0]).RMS.Normal
	mean, err := compare.Average(d.Antenna, maps[:5])
	if err != nil {
		t.Fatal(err)
	}
	within(t, "the error of the mean", difference(t, d, truth, mean.Map).RMS.Normal, one/2, 0.04*one)
	within(t, "its stated noise", compare.Noise(mean.Map), one/2, 0.04*one)
	within(t, "the repeatability", mean.Pairs[1].Repeatability.Normal, one, 0.05*one)
	within(t, "the noisy map's share", mean.Shares[4], 0.04/4.04, 1e-4)
	within(t, "the excess", mean.Excess, 1, 0)

	for _, m := range maps[:4] {
		floats.Scale(1.0/3, m.Sigma)
	}
	if mean, err = compare.Average(d.Antenna, maps[:4]); err != nil {
		t.Fatal(err)
	}
	within(t, "the noise of a mean of maps that understate theirs", compare.Noise(mean.Map), one/2, 0.12*one)
}

func TestNoParaboloidShowsInADifference(t *testing.T) {
	d := campaigntest.NewDish(t, campaigntest.Small(), 4)
	d.Pixel *= 2
	before := d.Measure(t).Map
	property.Check(t, func(r *rapid.T) {
		// The heights of a paraboloid moved, turned and given another focal length, from its own formula.
		size := func(name string) float64 { return rapid.Float64Range(-1e-4, 1e-4).Draw(r, name) }
		dx, dy, dz, turn, focal := size("dx"), size("dy"), size("dz"), size("turn")/3, d.Antenna.FocalLength+size("df")
		after := *before
		after.Error = slices.Clone(before.Error)
		for i := range after.Error {
			x, y := after.XY(i)
			z := d.Antenna.Height(x, y)
			u, v := x-dx-turn*z, y-dy
			after.Error[i] += ((u*u+v*v)/(4*focal) + dz - turn*x - z) * d.Antenna.Obliquity(x, y)
		}
		if rms := difference(t, d, before, &after).RMS.Normal; rms > 1e-8 {
			r.Errorf("%g is left", rms)
		}
	})
}

func TestGravity(t *testing.T) {
	d := campaigntest.NewDish(t, campaigntest.Small(), 5)
	d.Noise = 1e-6
	// Neither shape has any part that a paraboloid could take up.
	sine := func(x, y float64) float64 { return 20e-6 * (x*x - y*y) }
	cosine := func(x, y float64) float64 { return 5e-6 * y * (3*x*x - y*y) }
	at := func(degrees float64, setting int) compare.Elevated {
		s, c := math.Sincos(degrees * math.Pi / 180)
		d.Surface.Smooth = func(x, y float64) float64 { return s*sine(x, y) + c*cosine(x, y) }
		return compare.Elevated{d.Measure(t).Map, degrees * math.Pi / 180, setting}
	}
	maps := []compare.Elevated{at(10, 1), at(45, 1), at(80, 1)}
	if _, err := compare.FitGravity(d.Antenna, []compare.Elevated{maps[0], maps[1], at(45.5, 1)}); err == nil {
		t.Error("two elevations were enough")
	}
	d.Move(d.Surface.Moves())
	d.Surface.Shim(5, 80e-6)
	maps = append(maps, at(30, 2), at(60, 2))
	for _, m := range maps {
		floats.Scale(0.25, m.Sigma) // which the residuals must show up
	}
	g, err := compare.FitGravity(d.Antenna, maps)
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range [][2]float64{{2, 0.5}, {-0.5, -2.5}, {-1.5, 1.5}} {
		within(t, "the sine term", g.Sine.Interpolate(g.Sine.Error, p[0], p[1]), sine(p[0], p[1]), 15e-6)
		within(t, "the cosine term", g.Cosine.Interpolate(g.Cosine.Error, p[0], p[1]), cosine(p[0], p[1]), 15e-6)
	}
	within(t, "the largest residual", slices.Max(g.Residuals), 0.7e-6, 0.7e-6)
	d.Noise = 0
	want := at(70, 2)
	got, err := g.At(want.Elevation)
	if err != nil {
		t.Fatal(err)
	}
	within(t, "the error at another elevation", difference(t, d, want.Map, got).RMS.Normal, compare.Noise(got), 0.15*compare.Noise(got))
	within(t, "its noise", compare.Noise(got), 1.5e-6, 0.5e-6)
}

func TestOnlyRealErrorsAreWorthMoving(t *testing.T) {
	worthy := func(d *campaigntest.Dish) (panels []int) {
		m := d.Measure(t).Map
		s, err := adjusters.Solve(d.Antenna, m, adjusters.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, w := range compare.Worths(d.Antenna, m, s) {
			if w.Wanted() {
				panels = append(panels, w.Panel)
			}
		}
		return panels
	}
	d := campaigntest.NewDish(t, campaigntest.Small(), 6)
	d.Noise = 30e-6
	if panels := worthy(d); len(panels) < 65 {
		t.Errorf("only %d of 72 mis-set panels are worth moving", len(panels))
	}
	d.Move(d.Surface.Moves())
	if panels := worthy(d); panels != nil {
		t.Errorf("panels %v of a perfect dish are worth moving", panels)
	}
	d.Surface.Shim(60, 60e-6)
	d.Surface.Shim(30, -120e-6)
	if panels := worthy(d); !slices.Equal(panels, []int{30, 60}) {
		t.Errorf("the panels worth moving are %v", panels)
	}
}

func TestNoiseDoesNotMakeAnErrorSlight(t *testing.T) {
	d := campaigntest.NewDish(t, campaigntest.Small(), 6)
	d.Move(d.Surface.Moves())
	d.Noise = 30e-6 // which is 45 µm rms over the dish, but a few µm in the mean of a panel
	d.Surface.Shim(15, 35e-6)
	m := d.Measure(t).Map
	s, err := adjusters.Solve(d.Antenna, m, adjusters.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, w := range compare.Worths(d.Antenna, m, s) {
		if w.Wanted() != (w.Panel == 15) {
			t.Errorf("the one error of the dish is on panel 15, and got %+v", w)
		}
	}
}
