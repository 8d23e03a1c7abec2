package beam_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/beam"
)

const arcminute = math.Pi / 180 / 60

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if t.Logf("%s: %.6g for %.6g", what, got, want); !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g ± %g", what, got, want, tolerance)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }

func clearDish() *antenna.Antenna {
	return must(antenna.Spec{DiameterM: 12, FocalLengthM: 4.8}.Build())
}

// Each tolerance is half a unit in the last figure published.
func TestPublishedPatterns(t *testing.T) {
	for _, c := range []struct {
		taper                             beam.Taper
		width, null, sidelobe, efficiency float64
	}{
		{beam.Taper{}, 1.03, 1.22, -17.6, 1},
		{beam.Taper{Profile: beam.Parabolic, EdgeDB: math.Inf(1)}, 1.27, 5.1356 / math.Pi, -24.6, 0.75},
		{beam.Taper{Profile: beam.ParabolicSquared, EdgeDB: math.Inf(1)}, 1.47, 6.3802 / math.Pi, -30.6, 0.56},
	} {
		t.Run(fmt.Sprint(c.taper.Profile), func(t *testing.T) {
			const wavelength, beamwidth = 3e-3, 3e-3 / 12
			d := beam.Dish{Antenna: clearDish(), Taper: c.taper}
			p := must(d.Pattern(wavelength, 6))
			for _, cut := range p.Cuts(0, 1) {
				near(t, "width", cut.Width/beamwidth, c.width, 0.005)
				near(t, "null", cut.Nulls[1]/beamwidth, c.null, 0.005)
				near(t, "sidelobe", decibels(cut.Sidelobes[0].Level), c.sidelobe, 0.05)
			}
			near(t, "efficiency", must(d.Budget(wavelength)).Total(), c.efficiency, 0.005)
			near(t, "peak", p.Peak, c.efficiency, 0.005)
			if _, _, found := p.Coma(); found {
				t.Error("a perfect dish has a coma lobe")
			}
		})
	}
}

// The Airy disc holds 1 − J₀² of the power at the first zero of J₁.
func TestMainBeamOfAUniformAperture(t *testing.T) {
	const wavelength = 3e-3
	solidAngle := must(beam.Dish{Antenna: clearDish()}.Pattern(wavelength, 6)).SolidAngle()
	near(t, "main-beam efficiency", solidAngle*36*math.Pi/(wavelength*wavelength), 1-squared(math.J0(3.8317)), 5e-4)
}

func TestPublishedEdgeTapers(t *testing.T) {
	for profile, want := range map[beam.Profile]float64{beam.Gaussian: 0.866, beam.Parabolic: 0.893} {
		d := beam.Dish{Antenna: clearDish(), Taper: beam.Taper{Profile: profile, EdgeDB: 12}}
		near(t, string(profile), must(d.Budget(3e-3)).Illumination, want, 0.0005)
	}
}

func TestPublishedRuzeLosses(t *testing.T) {
	near(t, "loss at λ/40", 1-beam.Ruze(1, 40), 0.09, 0.005)
	near(t, "efficiency at λ/16", beam.Ruze(1, 16), 0.54, 0.005)
}

// The formula takes the phase as quadratic in radius, which is exact only in a shallow dish.
func TestPublishedDefocus(t *testing.T) {
	const wavelength = 1e-4
	for _, c := range []struct{ focalLength, tolerance float64 }{{60, 1e-3}, {4.8, 0.01}} {
		a := must(antenna.Spec{DiameterM: 12, FocalLengthM: c.focalLength}.Build())
		for _, beta := range []float64{0.5, -1, 2, math.Pi} {
			shift := beta / (2 * math.Pi / wavelength * (1 - math.Cos(2*math.Atan(3/c.focalLength))))
			budget := must(beam.Dish{Antenna: a, Feed: antenna.Vector{Z: shift}}.Budget(wavelength))
			near(t, "gain", budget.Focus, squared(math.Sin(beta/2)/(beta/2)), c.tolerance)
		}
	}
}

// Mezger 1963.
func TestPublished85Foot(t *testing.T) {
	area := beam.EffectiveArea(257, 249e-25)
	near(t, "effective area", area, 285, 0.5)
	near(t, "efficiency", area/525, 0.54, 0.005)
	near(t, "square degrees", beam.MainBeam{36.7 * arcminute, 36 * arcminute}.SolidAngle()/squared(60*arcminute), 0.42, 0.005)
}

// Baars and Mezger 1964.
func TestPublished300Foot(t *testing.T) {
	test := beam.DiscTest{Point: 0.129, Disc: 0.173, Perfect: 0.88, Radius: 16 * arcminute, RMS: 12e-3, Wavelength: 0.1}
	near(t, "correlation length", must(test.CorrelationLength()), 2.5, 0.05)

	test.RMS = 5e-3 // below λ/4π
	test.Disc = test.Point + (test.Perfect-test.Point)*(1-math.Exp(-squared(math.Pi*3*test.Radius/0.1)))
	near(t, "correlation length of a smoother dish", must(test.CorrelationLength()), 3, 1e-9)
}

func squared(x float64) float64 { return x * x }
