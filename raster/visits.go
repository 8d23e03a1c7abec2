package raster

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/num/robust"
)

// denoise returns the values of the cubic smoothing spline at the times, which must rise strictly, given the variance
// of each value.
//
// The drift's rate is taken to wander at random, by as much as makes the values likeliest. Values whose noise is small
// beside their wandering therefore come back as they are, and those that are mostly noise are pulled toward a line.
func denoise(times, values, variances []float64) []float64 {
	n := len(times) - 2
	if n < 3 || !(floats.Min(variances) > 0) {
		return values
	}
	// The change of slope at an inner time is a weighted sum of three values. The weights are Reinsch's Q.
	weights, slopeChanges := make([][3]float64, n), mat.NewVecDense(n, nil)
	for i := range weights {
		before, after := 1/(times[i+1]-times[i]), 1/(times[i+2]-times[i+1])
		weights[i] = [3]float64{before, -before - after, after}
		slopeChanges.SetVec(i, floats.Dot(weights[i][:], values[i:i+3]))
	}
	covariance := func(diffusion float64) *mat.SymBandDense {
		c := mat.NewSymBandDense(n, 2, nil)
		for i := range n {
			drift := [3]float64{(times[i+2] - times[i]) / 3, (times[i+2] - times[i+1]) / 6}
			for apart := range min(3, n-i) {
				sum := diffusion * drift[apart]
				for k := apart; k < 3; k++ {
					sum += weights[i][k] * weights[i+apart][k-apart] * variances[i+k]
				}
				c.SetSymBand(i, i+apart, sum)
			}
		}
		return c
	}

	// From a diffusion that moves the value by a radian between visits, down to one that is lost over the whole scan.
	span := times[n+1] - times[0]
	best, least := mat.NewVecDense(n, nil), math.Inf(1)
	for diffusion := math.Pow(float64(n)/span, 3); diffusion*span*span*span > 1e-12; diffusion /= 3 {
		var factors mat.BandCholesky
		var multipliers mat.VecDense
		if !factors.Factorize(covariance(diffusion)) || factors.SolveVecTo(&multipliers, slopeChanges) != nil {
			break
		}
		if deviance := factors.LogDet() + mat.Dot(slopeChanges, &multipliers); deviance < least {
			best, least = &multipliers, deviance
		}
	}
	smooth := slices.Clone(values)
	for i := range weights {
		for k, w := range weights[i] {
			smooth[i+k] -= variances[i+k] * w * best.AtVec(i)
		}
	}
	return smooth
}

// leastStep is the smallest jump in phase, in radians, that is told from drift.
const leastStep = 0.25

// judgeSteps doubts a beam whose phase jumped between two visits, as when an oscillator loses lock: nothing tells which
// of the map's samples between them came before the jump. A jump is a change that the rate of drift explains neither
// before nor after it, and that stands far above the visits' noise and their usual wandering.
func (b *Beam) judgeSteps(samples []Sample, visits []Visit, variances []float64) {
	const fewestVisits = 6             // for a median change that one jump and its two neighbours do not set
	const overUsual, overNoise = 10, 8 // far beyond what drift or noise gives in thousands of visits
	if len(visits) < fewestVisits {
		return
	}
	interval := func(i int) (duration, change float64) {
		return visits[i+1].Time - visits[i].Time, visits[i+1].Phase - visits[i].Phase
	}
	jumps := slices.Repeat([]float64{math.Inf(1)}, len(visits)-1)
	for i := range jumps {
		duration, change := interval(i)
		for _, j := range [2]int{i - 1, i + 1} {
			if j >= 0 && j < len(jumps) { // a short interval says less about a long one
				beside, its := interval(j)
				jumps[i] = min(jumps[i], math.Abs(change-its*duration/beside)/max(duration/beside, 1))
			}
		}
	}
	usual := robust.Median(jumps)
	for i, jump := range jumps {
		from, to := visits[i].Time, visits[i+1].Time
		between := func(s Sample) bool { return s.Kind == Map && s.Time > from && s.Time < to }
		if jump > max(leastStep, overUsual*usual, overNoise*math.Sqrt(variances[i]+variances[i+1])) && slices.ContainsFunc(samples, between) {
			b.add(finding.PhaseJump(jump, i+1))
			return
		}
	}
}
