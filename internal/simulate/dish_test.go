package simulate_test

import (
	"bytes"
	"go/build"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/num/lsq"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/simulate"
	"github.com/radio-holography/holo/internal/testkit/need"
	"github.com/radio-holography/holo/raster"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what string, got, want complex128, tolerance float64) {
	t.Helper()
	if !(cmplx.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %.8g, want %.8g within %g", what, got, want, tolerance)
	}
}

// shallow returns an evenly lit dish 6 m across at a wavelength of 3 mm, so flat that its far field is a Fourier transform.
func shallow() simulate.Dish {
	return simulate.Dish{
		Antenna:     &antenna.Antenna{Diameter: 6, FocalLength: 1e4, Magnification: 1},
		Measurement: raster.Measurement{FrequencyGHz: new(unit.SpeedOfLight / 3e-3 / unit.Gigahertz)},
	}
}

const k = 2 * math.Pi / 3e-3

// airy is the Fourier transform of a disc.
func airy(radius, sine float64) float64 {
	return 2 * math.Pi * radius * math.J1(k*radius*sine) / (k * sine)
}

func TestImportsNothingOfTheModel(t *testing.T) {
	for _, path := range must(build.ImportDir(".", 0)).Imports {
		if strings.Contains(path, "internal/model") || strings.Contains(path, "internal/fit") {
			t.Errorf("the simulator imports %s, which it is there to test", path)
		}
	}
}

func TestAnnulusGivesTheAiryPattern(t *testing.T) {
	d := shallow()
	d.Antenna.BlockageRadius = 0.5
	beam := d.Beam(0.02)
	for sine := 1e-4; sine < 0.02; sine *= 1.3 {
		got := beam.At(0.6*sine, -0.8*sine) / beam.At(0, 0)
		near(t, "the beam", got, complex((airy(3, sine)-airy(0.5, sine))/(math.Pi*(9-0.25)), 0), 1e-5)
	}
}

func TestRaisedPanelAdvancesThePhaseOfItsOwnArea(t *testing.T) {
	square := []antenna.PanelRow{{Panel: "a", XM: 1}, {Panel: "a", XM: 2, YM: 1}, {Panel: "a", XM: 1, YM: 2}, {Panel: "a", YM: 1}}
	for name, c := range map[string]struct {
		panels          antenna.PanelsSpec
		area, tolerance float64
	}{
		"sector":  {antenna.PanelsSpec{RingRadiiM: []float64{1, 2}, PerRing: []int{5}, StartDeg: 17}, 3 * math.Pi / 5, 1e-7},
		"polygon": {antenna.PanelsSpec{Outlines: square}, 2, 1e-4},
	} {
		d := shallow()
		d.Antenna.Layout = must(antenna.Spec{DiameterM: 6, FocalLengthM: 3, Panels: c.panels}.Build()).Layout
		perfect := d.Beam(0.02).At(0, 0)
		d.Surface = simulate.NewSurface(d.Antenna)
		d.Surface.Shim(0, 2e-4)
		share := complex(c.area/(9*math.Pi), 0)
		near(t, name, d.Beam(0.02).At(0, 0)/perfect, 1-share+share*cmplx.Rect(1, 2*k*2e-4), c.tolerance)
	}
}

func TestPanelsFollowTheirAdjustersAsTheirModelAllows(t *testing.T) {
	square := []antenna.PanelRow{{Panel: "a"}, {Panel: "a", XM: 1}, {Panel: "a", XM: 1, YM: 1}, {Panel: "a", YM: 1}}
	for model, want := range map[antenna.Model][4]float64{
		antenna.Piston: {1, 1, 1, 1}, antenna.Rigid: {3, 1, -1, 1}, antenna.Twist: {4, 0, 0, 0}, antenna.Flexible: {4, 0, 0, 0},
	} {
		s := simulate.NewSurface(must(antenna.Spec{DiameterM: 6, FocalLengthM: 3, Panels: antenna.PanelsSpec{Outlines: square, Model: model}}.Build()))
		s.Move(0, []float64{4, 0, 0, 0})
		for i, move := range s.Moves() {
			near(t, string(model), complex(-move, 0), complex(want[i], 0), 1e-12)
		}
		near(t, "the centre", complex(s.Error(0, 0.5, 0.5), 0), 1, 1e-12)
	}
}

// The case was made by another program. It states neither its illumination nor its receiver's phase, so a mixture of
// Gaussians is fitted, and what is left is the part of its illumination that they cannot follow.
func TestAgreesWithTheSharedPerfectDish(t *testing.T) {
	folder := need.Shared(t, "cases/tower-12m-perfect")
	cfg := must(config.Load(config.Sources{File: filepath.Join(folder, "holo.toml")}))
	samples := must(raster.Read(bytes.NewReader(must(os.ReadFile(filepath.Join(folder, "raster.csv")))), raster.ReadOptions{}))[0].Samples
	d := must(simulate.Settings{PanelErrorUM: new(0.0)}.Dish(must(cfg.Antenna.Build()), cfg.Measurement))
	var beams []*simulate.Beam
	lights := []simulate.Illumination{
		{EdgeDB: 4}, {EdgeDB: 8}, {EdgeDB: 14}, {EdgeDB: 8, Centre: antenna.Point{X: 0.1}}, {EdgeDB: 8, Centre: antenna.Point{Y: 0.1}},
	}
	var totals []float64 // by which each beam is divided
	for _, light := range lights {
		totals = append(totals, quad.Fixed(func(r float64) float64 {
			return r * (light.At(6, r, 0) + light.At(6, 0, r) + light.At(6, -r, 0) + light.At(6, 0, -r))
		}, 0.375, 6, 20, nil, 0))
		d.Illumination = light
		beams = append(beams, d.Beam(0.02))
	}
	var rows [][]float64
	var values []float64
	fit := lsq.New(2 * len(beams))
	for i, s := range samples {
		az, el, el0 := s.X-211.5*unit.Degree, s.Y, 9*unit.Degree
		u, v := math.Cos(el0)*math.Sin(az), math.Sin(el0)*math.Cos(el)-math.Cos(el0)*math.Sin(el)*math.Cos(az)
		if i%151 != 0 && (math.Hypot(u, v) > 1e-3 || s.Kind == raster.Boresight) {
			continue
		}
		var re, im []float64
		for _, beam := range beams {
			z := beam.At(u, v)
			re, im = append(re, real(z), -imag(z)), append(im, imag(z), real(z))
		}
		fit.Add(re, real(s.Value), 1)
		fit.Add(im, imag(s.Value), 1)
		rows, values = append(rows, re, im), append(values, real(s.Value), imag(s.Value))
	}
	weights, worst := fit.Solve(), 0.0
	for i, row := range rows {
		worst = max(worst, math.Abs(floats.Dot(row, weights)-values[i]))
	}
	if worst /= cmplx.Abs(samples[0].Value); !(worst < 5e-4) {
		t.Errorf("the beams differ by %.2g of the peak", worst)
	}
	// The weights are complex, so they could also mend a wrong path. The mixture's phase shows that they have not.
	mixture := func(x float64) (sum complex128) {
		for i, light := range lights {
			sum += complex(weights[2*i], weights[2*i+1]) * complex(light.At(6, x, 0)/totals[i], 0)
		}
		return sum
	}
	for x := -6.0; x <= 6; x++ {
		near(t, "the phase of the illumination", complex(cmplx.Phase(mixture(x)/mixture(0)), 0), 0, 1e-3)
	}
}
