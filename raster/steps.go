package raster

import (
	"math"
	"slices"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/num/robust"
)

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
