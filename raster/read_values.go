package raster

import (
	"math"
	"slices"
)

// lost returns the Value of a sample whose reading was lost.
func lost() complex128 { return complex(math.NaN(), math.NaN()) }

func polar(amplitude, phase float64) complex128 {
	sin, cos := math.Sincos(phase)
	return complex(amplitude*cos, amplitude*sin)
}

func isNegative(x float64) bool { return x < 0 }
func isPositive(x float64) bool { return x > 0 }

func hasNumber(values []float64) bool {
	return slices.ContainsFunc(values, func(x float64) bool { return !math.IsNaN(x) })
}

// largest returns the largest magnitude among values, passing over NaN.
func largest(values []float64) float64 {
	top := 0.0
	for _, x := range values {
		if math.Abs(x) > top {
			top = math.Abs(x)
		}
	}
	return top
}

// A beam's sidelobes alternate in sign, so its phases fill a turn. These tell when phases, converted to radians,
// cannot have been in the unit assumed.

func wereRadians(phases []float64) bool {
	top := largest(phases) / radiansPerDegree
	return len(phases) >= 64 && top > 2 && top < 7
}

func wereDegrees(phases []float64) bool {
	top := largest(phases)
	return len(phases) >= 64 && top > 90 && top <= 360
}

// doubtPhases warns if phases do not look as their stated unit says.
func (r *Raster) doubtPhases(phases []float64) {
	if wereRadians(phases) {
		r.warn("no phase is larger than %.3g°; check that they are degrees and not radians", largest(phases)/radiansPerDegree)
	} else if wereDegrees(phases) {
		r.warn("the phases reach %.4g radians; check that they are not degrees", largest(phases))
	}
}
