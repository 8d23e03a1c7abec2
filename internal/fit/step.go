package fit

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/radio-holography/holo/internal/num/parallel"
)

// A step is a Gauss-Newton step that has been taken.
type step struct {
	before, promised float64 // the squared whitened residual before it, and after it were the model linear
	moved            float64 // the rms change in the moves, over their standard deviation from white noise
	changes          []change
}

// A change is some of the fit's values, and what they were before a step.
type change struct{ values, old []float64 }

// gradient returns minus the gradient of half the cost without its prior, for every class.
//
// A gain that is high wherever the beam is faint lets the dish do with less detail, which costs less under the prior:
// on a wavy dish, enough to bias the gain by several per cent. Integrating over that detail, in place of maximising,
// adds the logarithm of the Hessian's determinant to the cost, which cancels the saving. To first order that is twice
// the sum of each sample's leverage times the logarithm of its gain, and likewise for the illumination of the surface's
// detail.
func (s *system) gradient() (gradient []float64) {
	surface := priorCost(s.surface) / float64(len(s.parts))
	s.setLeverages(surface)
	for _, p := range s.parts {
		p.shifted()
	}
	s.exactly(func() { gradient = s.adjoint(true) })
	for _, p := range s.parts {
		if p.hasGain() {
			const darkest = 0.3 // of the envelope; a darker part has little leverage
			total := floats.Sum(s.area)
			for i, a := range p.amplitude {
				p.byAmplitude[i] = -surface * s.area[i] / total * p.level * a / max(a*a, darkest*darkest*p.envelope[i]*p.envelope[i])
			}
			more := make([]float64, s.size)
			p.projectAmplitude(more, false)
			floats.Add(gradient, more)
		}
	}
	return gradient
}

// setLeverages takes each observation's share of the surface's prior cost. The leverages add up to the prior's part of
// the cost, and are shared out as the effect of a made-up error of the detail would be, were its values independent.
func (s *system) setLeverages(surface float64) {
	if !slices.ContainsFunc(s.observations, (*observation).hasGain) {
		return
	}
	signs := make([]complex128, (s.size+1)/2)
	fillWithNoise(signs, math.MaxUint16)
	x := make([]float64, s.size)
	for _, b := range s.blocks() {
		for k := range b.classes {
			if c := &b.classes[k]; c.learnt && c.variance > 0 {
				b.each(c, func(i int) {
					x[b.offset+i] = asReals(signs)[b.offset+i] / math.Sqrt(c.curvature*b.relative[i]+1/(c.variance*b.share[i]))
				})
			}
		}
	}
	errors := s.errorsOf(x)
	for _, p := range s.parts {
		p.forwardDish(x, errors, false)
		alpha := slices.Clone(p.samples)
		p.filter.whiten(alpha)
		p.filter.transpose(alpha)
		p.leverage = make([]float64, len(alpha))
		if total := dot(alpha, p.samples); total > 0 {
			scale := (surface + priorCost(p.blocks())) / total
			for j, a := range alpha {
				p.leverage[j] = scale * real(a*cmplx.Conj(p.samples[j]))
			}
		}
	}
}

func priorCost(blocks []*block) (cost float64) {
	for _, b := range blocks {
		for k := range b.classes {
			if c := &b.classes[k]; c.learnt && c.variance > 0 {
				b.each(c, func(i int) { cost += b.values[i] * b.values[i] / (c.variance * b.share[i]) })
			}
		}
	}
	return cost
}

// shifted sets samples to the whitened residual about the gains' prior means, and returns that.
func (p *part) shifted() []complex128 {
	p.shift(p.samples)
	addScaled(p.samples, 1, p.whitened)
	return p.samples
}

const (
	finalFall  = 1     // in χ²: the moves are then within a small part of their uncertainty of the minimum
	roughShare = 0.003 // of the fall so far
)

// roughIterations bounds a rough solve in each phase. There is no point in solving closely under the wrong statistics.
var roughIterations = [...]int{planesOnly: 15, withDetail: 10, withWeather: 40}

// descend returns the Gauss-Newton step, solved closely if final is set and roughly otherwise, and the fall in the cost
// that it should bring.
func (s *system) descend(gradient []float64, final bool) (x []float64, fall float64) {
	rhs := s.values()
	floats.SubTo(rhs, gradient, floats.MulTo(rhs, rhs, s.precision))
	fewest := 1
	if slices.ContainsFunc(s.observations, func(o *observation) bool { return len(o.filter.active) > 0 }) {
		fewest = 6 // what the weather hides takes some steps to show at all
	}
	x = make([]float64, s.size)
	solve := func(rhs []float64) (fall float64) {
		floats.Add(x, s.solve(rhs, nil, func(p progress) bool {
			fall = p.total()
			window := fewest + len(p)/6 // the slower the solve, the more unevenly it goes
			if len(p) < window {
				return false
			}
			recent := p.recent(window)
			return recent < finalFall || !final && (recent < roughShare*fall || len(p) >= roughIterations[s.phase])
		}))
		return fall
	}
	if fall = solve(rhs); s.exact {
		return x, fall
	}
	// A long step along what the rough operator cannot see may show under the exact one.
	image := make([]float64, s.size)
	s.exactly(func() { s.product(image, x) })
	achieved := 2*floats.Dot(rhs, x) - floats.Dot(x, image)
	if fall-achieved < max(roughLoss*fall, finalFall) {
		return x, achieved
	}
	s.exact = true
	s.exactly(func() {})
	floats.Sub(rhs, image)
	return x, achieved + solve(rhs)
}

// roughLoss is the most of a step's fall that the rough operator's errors may take away.
const roughLoss = 0.2

// step moves the values by x, and the functions of time to suit.
func (s *system) step(x []float64) *step {
	taken := &step{}
	s.limit(x)
	s.exactly(func() { s.forward(x, false) })
	add := func(values, amounts []float64) {
		taken.changes = append(taken.changes, change{values, slices.Clone(values)})
		floats.Add(values, amounts[:len(values)])
	}
	for _, b := range s.blocks() {
		add(b.values, x[b.offset:])
	}
	for _, p := range s.parts {
		for _, t := range p.terms {
			add(t.values, x[t.offset:])
		}
		taken.before += dot(p.whitened, p.whitened)
		addScaled(p.whitened, -1, p.samples)
		taken.promised += dot(p.whitened, p.whitened)
		old := p.histories
		p.setHistories(p.shifted())
		for _, k := range p.filter.active {
			if old[k] == nil {
				old[k] = make([]float64, len(p.U))
			}
			taken.changes = append(taken.changes, change{p.histories[k], old[k]})
		}
	}
	s.gauge.weigh()
	taken.moved = s.gauge.rms(s.errorsOf(x)) / math.Sqrt(stat.Mean(s.gauge.noise, nil))
	return taken
}

// limit keeps a step in any panel to a radian of phase, and in any term to what is about linear.
func (s *system) limit(x []float64) {
	most := math.Inf(1)
	for _, p := range s.parts {
		most = min(most, 1/(2*p.Kernel.K))
		for _, t := range p.terms {
			t.limit(x[t.offset:])
		}
	}
	if s.sharp {
		step := s.surface[0].of(x, true)
		for i, change := range step {
			step[i] = min(max(change, -most), most)
		}
	}
}

const (
	// A step is linear if it leaves no more than this many times the misfit that it promised.
	linearRatio = 1.3
	// One that leaves this many times the misfit that there was before is halved, a few times at most.
	worseRatio   = 1.5
	mostHalvings = 3
)

// arrive brings every observation's residual and filter up to date with the present values. It takes back part of the
// last step if that made things worse, and reports whether the step did about what it promised.
func (f *fit) arrive() (linear bool) {
	for halvings := 0; ; halvings++ {
		errors, misfits := f.errors(f.nodes, atNodes), make([]float64, len(f.observations))
		parallel.For(len(f.observations), func(n int) {
			o := f.observations[n]
			o.radiate(errors)
			o.propagate()
			if o.filter == nil {
				o.setNoise(1, processes{})
			} else if len(o.filter.active) > 0 {
				o.setNoise(o.noise, o.filter.processes)
			}
			o.whitenResidual()
			misfits[n] = dot(o.whitened, o.whitened)
		})
		if f.last == nil {
			return false
		}
		if misfit := floats.Sum(misfits); misfit < worseRatio*f.last.before || halvings == mostHalvings {
			return halvings == 0 && misfit < linearRatio*f.last.promised
		}
		for _, c := range f.last.changes {
			floats.Add(c.values, c.old)
			floats.Scale(0.5, c.values)
		}
	}
}
