package nearfield_test

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/nearfield"
	"github.com/radio-holography/holo/raster"
	"github.com/radio-holography/holo/surface"
)

const wavelength = 299792458 / 30e9

var shallowDish = &antenna.Antenna{Diameter: 10, FocalLength: 10, Magnification: 1}

// airy returns the closed-form far field of an evenly lit dish, in which a patch 0.8 m in radius at (2, −1) has a phase
// of +0.3 rad: B = ∬ A e^{+ik(ux+vy)}.
func airy() *raster.Beam {
	b := &raster.Beam{Measurement: raster.Measurement{FrequencyGHz: new(30.0)}}
	const n, k = 50, 2 * math.Pi / wavelength
	for i := range n * n {
		u, v := (float64(i%n)-24.5)*0.8*wavelength/10, (float64(i/n)-24.5)*0.8*wavelength/10
		disc := func(radius float64) complex128 {
			return complex(radius*math.J1(k*radius*math.Hypot(u, v))/math.Hypot(u, v), 0)
		}
		b.U, b.V = append(b.U, u), append(b.V, v)
		b.Value = append(b.Value, disc(5)+(cmplx.Rect(1, 0.3)-1)*disc(0.8)*cmplx.Rect(1, k*(2*u-v)))
	}
	return b
}

func TestAPatchComesBackInItsPlaceWithItsSign(t *testing.T) {
	for _, method := range []nearfield.Method{nearfield.Paraxial, nearfield.Series, nearfield.Exact} {
		beam := airy()
		before := slices.Clone(beam.Value)
		result, err := nearfield.Transform(shallowDish, beam, nearfield.Options{Method: method})
		if err != nil {
			t.Fatal(err)
		}
		m, err := surface.Fit(shallowDish, result.Field, surface.Options{Terms: []surface.Term{surface.Piston}})
		if err != nil {
			t.Fatal(err)
		}
		for at, want := range map[[2]float64]float64{{2.3, -1}: 0.3, {-2.3, -1}: 0, {2.3, 1}: 0, {-2.3, 1}: 0, {-1, 2.3}: 0} {
			if got := m.Interpolate(m.Error, at[0], at[1]) * 4 * math.Pi / wavelength; math.Abs(got-want) > 0.04 {
				t.Errorf("%s: the phase at %v is %.3f, want %g", method, at, got, want)
			}
		}
		if s := result.Sampling; !s.Gridded || math.Abs(s.Step-0.8) > 1e-9 || math.Abs(s.Resolution-0.25) > 1e-9 || !slices.Equal(before, beam.Value) {
			t.Errorf("%s: sampling is %+v, or the beam was changed", method, s)
		}
	}
}

// A feed moved away from the dish lengthens the path by δf cos ψ: most at the centre, whose phase then lags the rim's.
func TestDefocusIsPositiveAwayFromTheDish(t *testing.T) {
	const defocus = 0.02
	beam := airy()
	beam.Measurement.DefocusMM = new(1e3 * defocus)
	for _, method := range []nearfield.Method{nearfield.Paraxial, nearfield.Series, nearfield.Exact} {
		result, err := nearfield.Transform(shallowDish, beam, nearfield.Options{Method: method})
		if err != nil {
			t.Fatal(err)
		}
		// The beam is that of a focused dish, so taking the stated path out leaves the centre leading by as much.
		f, cosPsi := result.Field, math.Cos(2*math.Atan(4.0/20))
		got, want := f.Interpolate(f.Phase, 0, 0)-f.Interpolate(f.Phase, -4, 0), 2*math.Pi/wavelength*defocus*(1-cosPsi)
		if math.Abs(math.Remainder(got-want, 2*math.Pi)) > 0.05 {
			t.Errorf("%s: the centre leads by %.3f rad, want %.3f", method, got, want)
		}
	}
}

func TestARasterFarFromItsSourceIsRefused(t *testing.T) {
	beam := airy()
	for i := range beam.U {
		beam.U[i] += 0.4
	}
	if _, err := nearfield.Transform(shallowDish, beam, nearfield.Options{}); err == nil || !strings.Contains(err.Error(), "400 beamwidths") {
		t.Errorf("got %v", err)
	}
}

func TestCorrectionsHaveTheirTextbookSizes(t *testing.T) {
	beam := airy()
	beam.Measurement.DistanceM = new(1e5)
	result, err := nearfield.Transform(shallowDish, beam, nearfield.Options{Method: nearfield.Series})
	if err != nil {
		t.Fatal(err)
	}
	// r²/2R is spread evenly from 0 to its value at the rim.
	if c, rim := result.Corrections[0], 25/2e5; !strings.Contains(c.Name, "Fresnel") || math.Abs(c.RMS*math.Sqrt(12)/rim-1) > 1e-3 {
		t.Errorf("got %+v", c)
	}
}

func TestImpossibleMeasurementsNameTheKey(t *testing.T) {
	for key, m := range map[string]raster.Measurement{
		"frequency_ghz": {FrequencyGHz: new(30e9)}, "distance_m": {DistanceM: new(0.315)}, "defocus_mm": {DefocusMM: new(9600.0)},
		"reference_z_m": {ReferenceZM: new(5300.0)}, "lag_ms": {LagMS: new(20.0)},
	} {
		beam := airy()
		beam.Measurement = m.Over(beam.Measurement)
		if _, err := nearfield.Transform(shallowDish, beam, nearfield.Options{}); err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("%s: got %v", key, err)
		}
	}
}
