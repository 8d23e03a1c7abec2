package beam

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/radio-holography/holo/internal/num/lsq"
)

// A Reading is the power from a point source at one setting of the feed or subreflector, with the sky taken off.
type Reading struct {
	Offset float64 // along the axis or across it, from any zero
	Power  float64 // linear, in any unit
	Sigma  float64 // standard deviation of Power; 0 if not known
}

// A Focus is the Gaussian that best fits the top of a focus curve.
type Focus struct {
	Offset float64 // of the peak
	// Sigma is the standard deviation of Offset, from the readings' own if they have them, but no less than their
	// scatter implies. With three readings and no Sigma it is for an error of [AssumedError] in each.
	Sigma   float64
	Assumed bool // Sigma rests on that assumption

	Peak  float64 // power
	Width float64 // between the half-power points
	Used  []bool  // for each reading
}

// AssumedError is the standard deviation of a reading, over the highest, when nothing shows it.
const AssumedError = 0.02

// At returns the fitted power at an offset.
func (f Focus) At(offset float64) float64 {
	return f.Peak * math.Exp2(-4*squared((offset-f.Offset)/f.Width))
}

// FitFocus finds the best focus from readings at three or more settings.
//
// To second order in the phase error the gain is a Gaussian in the offset, axial or lateral, whatever the optics.
// The wings are not, so readings below a fifth of the highest are left out as long as three settings remain.
func FitFocus(readings []Reading) (Focus, error) {
	var highest float64
	stated := true
	for i, r := range readings {
		if sum := r.Offset + r.Power + r.Sigma; math.IsNaN(sum) || math.IsInf(sum, 0) || r.Sigma < 0 {
			return Focus{}, fmt.Errorf("reading %d needs a finite offset and power, and a sigma that is not negative", i+1)
		}
		highest, stated = max(highest, r.Power), stated && r.Sigma > 0
	}
	used, settings := topReadings(readings, highest)
	if len(settings) < 3 {
		return Focus{}, fmt.Errorf("a focus needs three settings with power above zero, not %d: measure more, and give powers in dB as dB", len(settings))
	}
	middle, span := (settings[0]+settings[len(settings)-1])/2, (settings[len(settings)-1]-settings[0])/2

	// The model is exp(c₀ + c₁t + c₂t²). The first pass fits its logarithm, and the rest are Gauss-Newton in power.
	var c []float64
	var inverse *mat.SymDense
	var chiSquare, count float64
	for range 30 {
		normal := lsq.New(3)
		chiSquare, count = 0, 0
		for i, r := range readings {
			if !used[i] {
				continue
			}
			t, power, sigma := (r.Offset-middle)/span, r.Power/highest, AssumedError
			if stated {
				sigma = r.Sigma / highest
			}
			model := power
			if c != nil {
				model = math.Exp(c[0] + t*(c[1]+t*c[2]))
			}
			normal.Add([]float64{1, t, t * t}, math.Log(model)+power/model-1, squared(model/sigma))
			chiSquare, count = chiSquare+squared((power-model)/sigma), count+1
		}
		if inverse, c = normal.Inverse(), normal.Solve(); c == nil {
			break
		}
	}
	if c == nil || !(c[2] < -1e-9) {
		return Focus{}, errors.New("the power has no peak among these settings: measure further each way, until it falls to about half")
	}
	best := -c[1] / (2 * c[2])
	if math.Abs(best) > 2 {
		return Focus{}, fmt.Errorf("the peak is far beyond these settings: measure further toward %s offsets", map[bool]string{true: "higher", false: "lower"}[best > 0])
	}
	gradient := mat.NewVecDense(3, []float64{0, -1 / (2 * c[2]), -best / c[2]})
	variance := mat.Inner(gradient, inverse, gradient)
	if spare := count - 3; spare > 0 && (!stated || chiSquare > spare) {
		variance *= chiSquare / spare
	}
	return Focus{
		Offset: middle + best*span, Sigma: math.Sqrt(variance) * span, Assumed: !stated && count == 3,
		Peak: highest * math.Exp(c[0]+c[1]*best/2), Width: 2 * span * math.Sqrt(-math.Ln2/c[2]), Used: used,
	}, nil
}

// topReadings chooses the readings to fit, and returns their distinct settings in order.
func topReadings(readings []Reading, highest float64) (used []bool, settings []float64) {
	for floor := highest / 5; ; {
		used, settings = make([]bool, len(readings)), nil
		var next float64
		for i, r := range readings {
			if used[i] = r.Power >= floor && r.Power > 0; used[i] {
				settings = append(settings, r.Offset)
			} else {
				next = max(next, r.Power)
			}
		}
		slices.Sort(settings)
		if settings = slices.Compact(settings); len(settings) >= 3 || next == 0 {
			return used, settings
		}
		floor = next
	}
}
