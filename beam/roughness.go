package beam

import (
	"errors"
	"fmt"
	"math"

	"github.com/radio-holography/holo/internal/num/lsq"
)

// A Measured is an aperture efficiency at one wavelength.
type Measured struct {
	Wavelength, Efficiency float64
	Sigma                  float64 // standard deviation of Efficiency; 0 if not known
}

// A Roughness is Ruze's formula fitted to efficiencies. A standard deviation that nothing shows is NaN.
type Roughness struct {
	RMS, RMSSigma         float64 // of the half-path error, all reflectors together
	Perfect, PerfectSigma float64 // the efficiency at long wavelengths
}

// FitRoughness fits the straight line ln η = ln η₀ − (4πσ/λ)² to efficiencies at two or more wavelengths, or at one
// or more if perfect, which is η₀, is not zero. It takes the illumination to be the same at each.
func FitRoughness(measured []Measured, perfect float64) (Roughness, error) {
	stated, unknowns := true, 2
	for i, m := range measured {
		if !(m.Wavelength > 0 && m.Efficiency > 0 && m.Efficiency <= 1 && m.Sigma >= 0 && m.Sigma < 1) {
			return Roughness{}, fmt.Errorf("efficiency %d is %g ± %g: give fractions between 0 and 1, not percentages, at a frequency above zero", i+1, m.Efficiency, m.Sigma)
		}
		stated = stated && m.Sigma > 0
	}
	var known float64
	if perfect != 0 {
		unknowns, known = 1, math.Log(perfect)
	}
	equation := func(m Measured) (row []float64, value, weight float64) {
		if weight = 1; stated {
			weight = squared(m.Efficiency / m.Sigma)
		}
		return []float64{-squared(4 * math.Pi / m.Wavelength), 1}, math.Log(m.Efficiency) - known, weight
	}
	normal := lsq.New(unknowns)
	for _, m := range measured {
		normal.Add(equation(m))
	}
	inverse, line := normal.Inverse(), append(normal.Solve(), 0)
	switch {
	case inverse == nil:
		return Roughness{}, errors.New("the surface rms needs efficiencies at two different frequencies, or one and the efficiency of a perfect dish")
	case !(line[0] > 0):
		return Roughness{}, errors.New("the efficiency does not fall toward short wavelengths, so it shows no surface error: measure at a higher frequency")
	}
	var chiSquare float64
	for _, m := range measured {
		row, value, weight := equation(m)
		chiSquare += weight * squared(value-row[0]*line[0]-line[1])
	}
	scale, spare := math.NaN(), float64(len(measured)-unknowns)
	if stated {
		scale = 1
	}
	if spare > 0 && (!stated || chiSquare > spare) {
		scale = chiSquare / spare
	}
	r := Roughness{RMS: math.Sqrt(line[0]), Perfect: math.Exp(known + line[1])}
	if r.RMSSigma = math.Sqrt(scale*inverse.At(0, 0)) / (2 * r.RMS); unknowns == 2 {
		r.PerfectSigma = r.Perfect * math.Sqrt(scale*inverse.At(1, 1))
	}
	return r, nil
}

// A DiscTest compares beam efficiencies on a point source and on a disc much wider than the beam, such as the Moon,
// which also catches part of the error beam.
type DiscTest struct {
	Point, Disc, Perfect float64 // beam efficiencies: on each source, and of a perfect dish
	Radius               float64 // of the disc
	RMS, Wavelength      float64
}

// CorrelationLength returns that of the surface errors.
//
// The disc catches (Disc − Point)/(Perfect − Point) of the error beam. That is 1 − exp(−(πℓθ/λ)²) while the rms is
// below λ/4π, and 1 − exp(−(ℓθ/4σ)²) above it, θ being the disc's radius.
func (t DiscTest) CorrelationLength() (float64, error) {
	switch {
	case !(0 < t.Point && t.Point < t.Disc && t.Disc < t.Perfect && t.Perfect <= 1):
		return 0, fmt.Errorf("the beam efficiencies are %g on a point, %g on the disc and %g for a perfect dish: they must be fractions that rise in that order", t.Point, t.Disc, t.Perfect)
	case !(t.Radius > 0 && t.RMS > 0 && t.Wavelength > 0):
		return 0, errors.New("the disc's radius, the surface rms and the wavelength must be above zero")
	}
	caught := (t.Disc - t.Point) / (t.Perfect - t.Point)
	return math.Sqrt(-math.Log1p(-caught)) * max(t.Wavelength/math.Pi, 4*t.RMS) / t.Radius, nil
}
