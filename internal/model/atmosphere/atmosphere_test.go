package atmosphere

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/radio-holography/holo/internal/num/unit"
)

func TestRefractionIsNTanZ(t *testing.T) {
	for air, want := range map[Air]float64{{1000, 10, 288}: 66, {700, 2, 270}: 44} {
		for _, z := range []float64{10 * unit.Degree, 30 * unit.Degree, 45 * unit.Degree} {
			if got := air.Refraction(math.Pi/2-z) / math.Tan(z) / unit.Arcsecond; math.Abs(got-want) > 0.7 {
				t.Errorf("%v: %.1f″ tan z, want about %g″", air, got, want)
			}
		}
	}
}

// The figures are from ERFA's refco for a radio wavelength, as A tan z + B tan³z of the apparent z.
func TestRefractionFromTheWeatherAgreesWithERFA(t *testing.T) {
	for _, c := range []struct{ pressure, celsius, humidity, a, b float64 }{
		{1010, 15, 0.6, 65.686, -0.06735},
		{555, -10, 0.2, 34.399, -0.03726},
		{1000, 30, 0.9, 85.101, -0.06449},
	} {
		for apparent := 10.0; apparent <= 90; apparent += 5 {
			tan := math.Tan((90 - apparent) * unit.Degree)
			want := c.a*tan + c.b*tan*tan*tan
			got := FromWeather(c.pressure, c.celsius, c.humidity).Refraction(apparent*unit.Degree-want*unit.Arcsecond) / unit.Arcsecond
			if math.Abs(got-want) > 2 {
				t.Errorf("%v at %g°: %.1f″, want %.1f″", c, apparent, got, want)
			}
		}
	}
}

// dip returns the readings of an 80 K receiver under a flat atmosphere at 260 K.
func dip(opacity, noise float64, random *rand.Rand) Dip {
	d := Dip{Emission: 260}
	for el := 20.0; el <= 90; el += 5 {
		d.Elevations = append(d.Elevations, el*unit.Degree)
		d.Powers = append(d.Powers, 80+260*(1-math.Exp(-opacity/math.Sin(el*unit.Degree)))+noise*random.NormFloat64())
	}
	return d
}

func TestOpacityComesBackWithinItsUncertainty(t *testing.T) {
	const trials = 100
	random := rand.New(rand.NewPCG(1, 2))
	for _, load := range []float64{0, 340} {
		for _, want := range []float64{0.01, 0.05, 0.2, 0.5, 0.7, 1.5, 3} {
			var squares float64
			for range trials {
				d := dip(want, 0.5, random)
				d.Load = load
				o, err := d.Fit()
				if err != nil {
					t.Fatalf("τ = %g, load %g: %v", want, load, err)
				}
				score := (o.Zenith - want) / o.Sigma
				squares += score * score / trials
			}
			if rms := math.Sqrt(squares); rms < 0.75 || rms > 1.45 {
				t.Errorf("τ = %g, load %g: errors of %.2f standard deviations", want, load, rms)
			}
		}
	}
}

func TestADipThatShowsNoOpacityIsRefused(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	reversed, short, coldLoad := dip(0.1, 0.5, random), dip(0.1, 0.5, random), dip(0.1, 0.5, random)
	slices.Reverse(reversed.Powers)
	short.Elevations, short.Powers = short.Elevations[:3], short.Powers[:3]
	coldLoad.Load = 90
	for name, d := range map[string]Dip{"flat": dip(0, 0.5, random), "reversed": reversed, "short": short, "cold load": coldLoad} {
		if o, err := d.Fit(); err == nil {
			t.Errorf("%s: %+v", name, o)
		}
	}
}
