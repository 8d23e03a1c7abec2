package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/num/phasor"
)

// crowdedShare is the number of the dish's parameters, over that of the numbers that show the weather, above which
// the dish takes up enough of the weather to matter.
const crowdedShare = 0.25

// isCrowded reports whether the residual understates the weather by much.
func (f *fit) isCrowded() bool {
	var numbers float64
	for _, o := range f.observations {
		for j := range o.U {
			var variance float64
			for _, k := range o.filter.active {
				if rms := o.filter.processes[k].rms; processCauses[k] != Drift {
					variance += rms * rms * phasor.Norm(complex128(o.response[k][j]))
				}
			}
			numbers += 2 * variance / (variance + 2*float64(o.variance[j]))
		}
	}
	return numbers > 0 && f.freedom() > crowdedShare*numbers
}

// roughRounds pass before the first draw. The statistics start far too great, and fall faster without it.
const roughRounds = 3

// drawIterations is spent on the draw in each round. It carries on from the last.
const drawIterations = 40

// draw finds a typical error of the fitted dish, by fitting made-up noise and a made-up prior mean. It returns what
// that error adds to each observation's samples.
//
// The fitted dish has taken up part of the weather, so the residual alone would make the weather seem weaker with every
// round. With the error of the dish put back it does not: this is the stochastic form of expectation-maximisation.
func (s *system) draw() [][]complex128 {
	for n, p := range s.parts {
		fillWithNoise(p.samples, uint64(len(s.parts)+n))
	}
	rhs, x, work := s.adjoint(false), make([]float64, s.size), make([]float64, s.size)
	prior := make([]complex128, (s.size+1)/2)
	fillWithNoise(prior, math.MaxUint32)
	for i, precision := range s.precision {
		rhs[i] += asReals(prior)[i] * math.Sqrt(precision)
		if i < len(s.lastDraw) && s.diagonal[i] > 0 {
			limit := 3 / math.Sqrt(precision) // the prior may have narrowed
			x[i] = min(max(s.lastDraw[i], -limit), limit)
		}
	}
	s.product(work, x)
	floats.Sub(rhs, work)
	floats.Add(x, s.solve(rhs, nil, func(p progress) bool { return len(p) >= drawIterations || p.recent(3) < finalFall }))
	s.lastDraw = x

	errors, changes := s.errorsOf(x), make([][]complex128, len(s.parts))
	for n, p := range s.parts {
		p.forwardDish(x, errors, false)
		changes[n] = p.samples
	}
	return changes
}
