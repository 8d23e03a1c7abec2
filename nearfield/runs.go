package nearfield

import (
	"math"
	"slices"

	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/internal/screen"
)

// The tests that a run of odd samples must pass to be dropped. All are ratios of power.
const (
	runOverUsual  = 6    // its residual over the median one
	runOverSignal = 0.01 // its residual over the beam there: weather leaves less
	runWrong      = 0.3  // what a fit without it leaves there, over the larger of the fit and the samples
	runRelief     = 0.4  // what that fit leaves round it, over what was left there before
)

// mainBeam is the radius of the main beam and its first sidelobes, in beamwidths.
const mainBeam = 4

// dropRuns gives no more weight to bursts of interference and drop-outs of the transmitter. It returns the fit without
// them, and how many samples they were.
//
// A fit follows a run of bad samples most of the way, and spreads its residual over the rows beside it. So a run is
// picked out by its amplitude, and the fit only confirms it: without the run, the rows beside it must come right.
func (r *reduction) dropRuns(fit solution) (solution, int) {
	s, dropped := r.samples, 0
	usual := s.RingLevels(r.beamU, r.beamV)
	for range 3 { // the greatest hide the lesser
		misses := screen.Magnitudes(fit.residual)
		typical := robust.Median(misses)
		away := slices.Clone(misses)
		for j, w := range r.weights {
			// A residual in the main beam is the mark of many other faults.
			if w == 0 || math.Hypot(s.U[j]-r.beamU, s.V[j]-r.beamV) < mainBeam {
				away[j] = 0
			}
		}
		runs := slices.DeleteFunc(append(s.OddRuns(usual), screen.WorstRun(away)...), func(run screen.Run) bool {
			var left, signal, count float64
			for j := run.From; j < run.To; j++ {
				if r.weights[j] > 0 {
					left, signal, count = left+misses[j]*misses[j], signal+max(phasor.Norm(s.Value[j]), usual[j]*usual[j]), count+1
				}
			}
			return !(left > runOverUsual*count*typical*typical && left > runOverSignal*signal)
		})
		if len(runs) == 0 {
			break
		}
		before, weights := fit, slices.Clone(r.weights)
		for _, run := range runs {
			clear(r.weights[run.From:run.To])
		}
		fit = r.solve(r.values, inversionTolerance, inversionSteps)
		confirmed := slices.DeleteFunc(slices.Clone(runs), func(run screen.Run) bool { return !r.isBad(run, before, fit) })
		without := slices.Clone(r.weights)
		copy(r.weights, weights)
		count := 0
		for _, run := range confirmed {
			run = r.trimmed(run, fit)
			for j := run.From; j < run.To; j++ {
				if r.weights[j] > 0 {
					r.weights[j], count = 0, count+1
				}
			}
		}
		if count == 0 {
			return before, dropped
		}
		if dropped += count; !slices.Equal(without, r.weights) {
			fit = r.solve(r.values, inversionTolerance, inversionSteps)
		}
	}
	return fit, dropped
}

// wrongness returns a sample's squared residual, and the larger of its own power and the fit's.
func (r *reduction) wrongness(j int, fit solution) (left, signal float64) {
	return phasor.Norm(fit.residual[j]), max(phasor.Norm(r.values[j]), phasor.Norm(r.values[j]-fit.residual[j]))
}

// isBad compares the fits with and without a run.
func (r *reduction) isBad(run screen.Run, with, without solution) bool {
	var left, signal, before, after float64
	for j := run.From; j < run.To; j++ {
		l, s := r.wrongness(j, without)
		left, signal = left+l, signal+s
	}
	for _, j := range r.samples.Beside(run, 2*math.Max(r.Sampling.Step, 0.8)) {
		before, after = before+r.weights[j]*phasor.Norm(with.residual[j]), after+r.weights[j]*phasor.Norm(without.residual[j])
	}
	return left > runWrong*signal && after < runRelief*before
}

// trimmed returns a run without the sound samples at its ends.
func (r *reduction) trimmed(run screen.Run, without solution) screen.Run {
	sound := func(j int) bool {
		left, signal := r.wrongness(j, without)
		return left < runWrong*signal
	}
	for run.From < run.To && sound(run.From) {
		run.From++
	}
	for run.From < run.To && sound(run.To-1) {
		run.To--
	}
	return run
}
