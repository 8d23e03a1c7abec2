package retrieval

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/num/parallel"
)

const refineRounds = 14

// refine alternates between learning the noise and the prior and fitting under them, until the field stays put. It
// reports whether it did, and calls step once for each of refineRounds.
func (f *fit) refine(step func()) (converged bool) {
	for round := range refineRounds {
		if !converged {
			converged = f.refineOnce(round)
		}
		step()
	}
	return converged
}

func (f *fit) refineOnce(round int) (converged bool) {
	const correlated = 1.5     // a redundancy that independent noise does not reach
	const steadyFreedom = 1.03 // faster growth in a round shows that the prior is still opening
	f.reweigh(round > 7)
	if round%2 == 0 {
		f.updateRingPrior()
		f.linearise()
	} else {
		f.curvature = &curvature{f.curvature.inverse, f.curvature.diagonal, f.localCurvature()}
	}
	freedom, allowance := f.freedom(), byEvidence
	if round == 1 && f.redundancy > correlated {
		allowance = relaxed // what has been taken for correlated noise may be detail that the remainder could follow
	}
	f.updatePrior(allowance)
	before := f.cost(f.p, nil)
	after, settled := f.minimise(Refinement, 40, f.enough())
	return round > 0 && settled && before-after < 10*f.enough() && f.freedom() < steadyFreedom*freedom
}

// enough is a gain in cost too small to go on for. Noise itself moves the cost by half the freedom.
func (f *fit) enough() float64 { return 0.003 * f.freedom() }

// samplePosterior finds the uncertainty by randomising and then optimising. Each start goes on from where it stands, or from the
// best fit if it is nil, to fit the maps plus a fresh draw of their noise under a fresh draw of the prior. Starts that
// end near the best then scatter about it as the truth does, and any that end in another minimum as good add their
// distance from it. A start that cannot match the best fit is stuck, and makes its draw from the best fit instead.
func (r *retrieval) samplePosterior(best *fit, starts [][]float64) (draws [][]float64) {
	const steps = 120
	draws, r.Starts = make([][]float64, len(starts)), make([]Start, len(starts))
	parallel.For(len(starts), func(n int) {
		f, random := best.branch(best.p), r.random(n, 2)
		for i, variance := range f.prior.variance {
			f.prior.mean[i] += math.Sqrt(variance) * random.NormFloat64()
		}
		for _, b := range f.beams {
			floats.Add(b.target, normals(random, len(b.target)))
			reject(b.target, b.baseline[:]...)
		}
		bar := f.cost(best.p, nil)
		misfit := f.misfit()
		copy(f.p, starts[n])
		cost, _ := f.minimise(Refinement, steps, best.enough())
		r.Starts[n] = Start{
			Misfit:   f.misfit() / misfit,
			Distance: best.distance(best.field.phase, f.field.phase) * r.halfPath(),
			Stuck:    cost > bar,
		}
		if r.Starts[n].Stuck {
			f.p, f.descent = slices.Clone(best.p), slices.Clone(best.descent)
			f.minimise(Refinement, steps, best.enough())
		}
		draws[n] = f.p
		r.step()
	})
	return draws
}
