package raster

import (
	"fmt"
	"math"
	"slices"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/num/unit"
)

// lost returns the Value of a sample whose reading was lost.
func lost() complex128 { return complex(math.NaN(), math.NaN()) }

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

// fewestPhases is how many samples a raster needs to be sure of reaching the sidelobes.
const fewestPhases = 64

// A beam's sidelobes alternate in sign, so its phases fill a turn. These tell when phases, converted to radians,
// cannot have been in the unit assumed.

func wereRadians(phases []float64) bool {
	top := largest(phases) / unit.Degree
	return len(phases) >= fewestPhases && top > 2 && top < 7
}

func wereDegrees(phases []float64) bool {
	top := largest(phases)
	return len(phases) >= fewestPhases && top > 90 && top <= 360
}

// checkPhaseUnit refuses phases that cannot be the degrees they are said to be, and warns of radians that wind suspiciously far.
func (r *Raster) checkPhaseUnit(phases []float64) error {
	if wereRadians(phases) {
		return fmt.Errorf("the phases are said to be degrees, but none is larger than %.3g, so they must be radians; correct their unit (the heading, BUNIT or input.phase_unit)", largest(phases)/unit.Degree)
	}
	if wereDegrees(phases) {
		r.add(finding.LargePhases(largest(phases)))
	}
	return nil
}
