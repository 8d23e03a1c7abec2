package beam_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/beam"
	"github.com/radio-holography/holo/internal/testkit/property"
)

func TestFocusOfAnyGaussian(t *testing.T) {
	property.Check(t, func(rt *rapid.T) {
		best, width := rapid.Float64Range(-0.1, 0.1).Draw(rt, "best"), rapid.Float64Range(1e-4, 0.1).Draw(rt, "width")
		peak, first := math.Pow(10, rapid.Float64Range(-15, 9).Draw(rt, "scale")), rapid.Float64Range(-0.7, 0).Draw(rt, "first")
		var readings []beam.Reading
		for i := range rapid.IntRange(3, 9).Draw(rt, "count") {
			x := first + 0.35*float64(i)
			readings = append(readings, beam.Reading{Offset: best + x*width, Power: peak * math.Pow(0.5, 4*x*x)})
		}
		f, err := beam.FitFocus(readings)
		if err != nil || math.Abs(f.Offset-best) > 1e-8*width || math.Abs(f.Width/width-1) > 1e-8 || math.Abs(f.Peak/peak-1) > 1e-8 {
			rt.Fatalf("%+v, %v", f, err)
		}
	})
}

// A real curve is not quite Gaussian. Five settings that reach about half power, centred a third of a step off the
// focus, still find it to a thirtieth of a step.
func TestFocusOfARealDish(t *testing.T) {
	const wavelength = 1e-3
	for _, axis := range []antenna.Vector{{Z: 0.45 * wavelength}, {X: 3 * wavelength}} {
		var readings []beam.Reading
		for step := -2.0; step <= 2; step++ {
			off := step - 1.0/3
			d := beam.Dish{Antenna: clearDish(), Taper: beam.Taper{EdgeDB: 12}, Feed: antenna.Vector{X: off * axis.X, Z: off * axis.Z}}
			readings = append(readings, beam.Reading{Offset: step, Power: must(d.Pattern(wavelength, 6)).Peak})
		}
		near(t, "best focus in steps", must(beam.FitFocus(readings)).Offset, 1.0/3, 1.0/30)
	}
}

func TestFocusUncertaintyIsTheScatter(t *testing.T) {
	for _, c := range []struct {
		offsets []float64
		stated  float64
	}{{[]float64{-1, 0, 1}, 0.02}, {[]float64{-1, 0, 1}, 0}, {[]float64{-1.2, -0.8, -0.4, 0, 0, 0.4, 0.8, 1.2}, 0}} {
		random := rand.New(rand.NewPCG(4, 4))
		var errors, claims float64
		for range 400 {
			var readings []beam.Reading
			for _, x := range c.offsets {
				readings = append(readings, beam.Reading{Offset: x, Power: math.Exp(-0.6*(x-0.2)*(x-0.2)) + 0.02*random.NormFloat64(), Sigma: c.stated})
			}
			f := must(beam.FitFocus(readings))
			if f.Assumed != (len(readings) == 3 && c.stated == 0) {
				t.Fatalf("assumed is %v", f.Assumed)
			}
			errors, claims = errors+squared(f.Offset-0.2), claims+f.Sigma*f.Sigma
		}
		near(t, "real error over the claimed one", math.Sqrt(errors/claims), 1, 0.1)
	}
}

func TestFocusRefusals(t *testing.T) {
	for want, powers := range map[string][]float64{
		"needs three": {1, 2}, "dB as dB": {-3, 0, -2}, "no peak": {2, 1, 2}, "toward higher": {1, 2, 3.9}, "finite": {1, math.NaN(), 1},
	} {
		var readings []beam.Reading
		for i, power := range powers {
			readings = append(readings, beam.Reading{Offset: float64(i), Power: power})
		}
		if _, err := beam.FitFocus(readings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", powers, err, want)
		}
	}
}

func TestSourceSizeAgainstConvolution(t *testing.T) {
	b := beam.MainBeam{1, 1}
	for _, s := range []beam.Source{{Disc: true, Size: 0.9}, {Size: 1.5}} {
		response := func(at float64) float64 {
			var sum, flux float64
			for x := -3.995; x < 4; x += 0.01 {
				for y := -3.995; y < 4; y += 0.01 {
					r2 := 4 * (x*x + y*y) / (s.Size * s.Size)
					brightness := math.Exp2(-r2)
					if s.Disc {
						brightness = math.Max(math.Copysign(1, 1-r2), 0)
					}
					sum, flux = sum+brightness*math.Exp2(-4*((x-at)*(x-at)+y*y)), flux+brightness
				}
			}
			return sum / flux
		}
		peak := response(0)
		near(t, "coupling", b.Coupling(s), peak, 1e-3)
		half := 0.6
		for range 3 {
			half /= math.Sqrt(-math.Log2(response(half) / peak))
		}
		near(t, "deconvolved width", must(beam.MainBeam{2 * half, 2 * half}.Deconvolve(s))[0], 1, 1e-3)
	}
}

// A disc that fills the main beam gives an antenna temperature of the beam efficiency times its own, less the
// background's and, at long wavelengths, nothing more.
func TestMainBeamEfficiencyOnALargeDisc(t *testing.T) {
	const wavelength = 0.2
	b, moon := beam.MainBeam{3 * arcminute, 3 * arcminute}, beam.Source{Disc: true, Size: 31 * arcminute}
	area := beam.EffectiveArea(0.7*(225-2.725), moon.Flux(225, wavelength)) / b.Coupling(moon)
	near(t, "efficiency", b.Efficiency(area, wavelength), 0.7, 1e-5)
}

func TestFitRoughness(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	var errors, claims float64
	for trial := range 400 {
		var measured []beam.Measured
		for _, mm := range []float64{7, 3, 2, 1.3, 0.87} {
			efficiency := 0.7 * math.Exp(-squared(4*math.Pi*0.06/mm))
			measured = append(measured, beam.Measured{Wavelength: mm / 1e3, Efficiency: efficiency * (1 + 0.03*float64(min(trial, 1))*random.NormFloat64())})
		}
		r := must(beam.FitRoughness(measured, 0))
		if errors, claims = errors+squared(r.RMS-60e-6), claims+r.RMSSigma*r.RMSSigma; trial == 0 {
			near(t, "rms", r.RMS, 60e-6, 1e-12)
			near(t, "perfect efficiency", r.Perfect, 0.7, 1e-9)
			near(t, "rms from one efficiency", must(beam.FitRoughness(measured[4:], 0.7)).RMS, 60e-6, 1e-12)
		}
	}
	near(t, "real error over the claimed one", math.Sqrt(errors/claims), 1, 0.1)
}
