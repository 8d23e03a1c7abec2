package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/radio-holography/holo/internal/model/optics"
	"github.com/radio-holography/holo/internal/num/lsq"
	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/phasor"
)

// A system is the fit linearised about its present values. J is the derivative of the whitened samples with respect to
// a vector that holds every block and every active term, and the Hessian of half the cost is JᵀJ + precision.
//
// A system owns scratch memory. Use clone for another that may work at the same time.
type system struct {
	*fit
	size      int
	precision []float64 // of the prior; 0 for a value that is switched off
	diagonal  []float64 // the preconditioner of the blocks
	parts     []*part
}

// A part is one observation's share of a system.
type part struct {
	*observation
	operator *optics.Operator // that for the Hessian, except within exactly
	terms    []*term
	inverse  *mat.SymDense // the preconditioner of those terms

	// The gain and the dish's own level and piston can trade against each other without end, and a long step that way
	// upsets every term that is linear in its size. A solve therefore resists any change of the beam along pin, and
	// pinned is that change.
	pin    []complex128
	pinned complex128

	samples, current []complex128 // samples is J·x, or what Jᵀ is to be applied to
	byAmplitude      []float64
	byPhase          []float64
}

func (f *fit) blocks() []*block {
	blocks := slices.Clone(f.surface)
	for _, o := range f.observations {
		blocks = append(blocks, o.blocks()...)
	}
	return blocks
}

// newSystem lays out the vector. The observations must have been whitened.
func (f *fit) newSystem() *system {
	s := &system{fit: f}
	for _, b := range f.blocks() {
		b.offset = s.size
		s.size += len(b.values)
	}
	for _, o := range f.observations {
		if o.stale && len(o.filter.active) > 0 {
			o.refresh()
		}
		p := &part{observation: o, operator: o.forHessian(), terms: o.activeTerms()}
		if len(o.filter.active) > 0 {
			p.pin = make([]complex128, len(o.beam))
			for j, w := range o.Weight {
				p.pin[j] = phasor.Scale(o.beam[j], min(w, 1))
			}
			floats.Scale(math.Sqrt(pinShare/dot(p.pin, p.pin))/o.noise, asReals(p.pin))
		}
		for _, t := range p.terms {
			t.offset = s.size
			s.size += len(t.values)
		}
		p.inverse = newTermEquations(p.terms, o.whitened).Inverse()
		s.parts = append(s.parts, p.withScratch())
	}
	return s
}

// pinShare is that resistance over the one that white noise alone would give.
const pinShare = 0.02

func (p *part) withScratch() *part {
	nodes := len(p.turn)
	p.samples, p.current = make([]complex128, len(p.U)), make([]complex128, nodes+len(p.shadowSites.x))
	p.byAmplitude, p.byPhase = make([]float64, nodes), make([]float64, nodes)
	return p
}

func (o *observation) forHessian() *optics.Operator {
	if o.fit.exact {
		return o.operator
	}
	return o.rough
}

// exactly runs work with the exact operators. The gradient must be exact for the fit to end at the true minimum.
func (s *system) exactly(work func()) {
	for _, p := range s.parts {
		p.operator = p.observation.operator
	}
	work()
	for _, p := range s.parts {
		p.operator = p.forHessian()
	}
}

func (s *system) clone() *system {
	other := *s
	other.parts = nil
	for _, p := range s.parts {
		own := *p
		own.operator = p.operator.Clone()
		other.parts = append(other.parts, own.withScratch())
	}
	return &other
}

// calibrate measures the curvature of every class of every block.
func (s *system) calibrate() {
	for n, p := range s.parts {
		fillWithNoise(p.samples, uint64(n))
	}
	gradient := s.adjoint(true)
	for _, b := range s.blocks() {
		b.calibrate(b.of(gradient, true))
	}
}

// setPrior sets the precision and the preconditioner from the classes' variances and curvatures.
func (s *system) setPrior() {
	s.precision, s.diagonal = make([]float64, s.size), make([]float64, s.size)
	for _, b := range s.blocks() {
		for k := range b.classes {
			if c := &b.classes[k]; c.variance > 0 {
				b.each(c, func(i int) {
					s.precision[b.offset+i] = 1 / (c.variance * b.share[i])
					s.diagonal[b.offset+i] = 1 / (c.curvature*b.relative[i] + s.precision[b.offset+i])
				})
			}
		}
	}
	for _, p := range s.parts {
		for _, t := range p.terms {
			for k, rms := range t.prior {
				s.precision[t.offset+k] = 1 / (rms * rms)
			}
		}
	}
}

// values returns the vector of the present values.
func (s *system) values() []float64 {
	x := make([]float64, 0, s.size)
	for _, b := range s.blocks() {
		x = append(x, b.values...)
	}
	for _, p := range s.parts {
		for _, t := range p.terms {
			x = append(x, t.values...)
		}
	}
	return x
}

// forward sets each part's samples to J·x. If pin is set, the next adjoint adds the resistance to it.
func (s *system) forward(x []float64, pin bool) {
	errors := s.errorsOf(x)
	parallel.For(len(s.parts), func(n int) { s.parts[n].forward(x, errors, pin) })
}

// errorsOf returns the surface's part of a vector as errors at the nodes.
func (s *system) errorsOf(x []float64) []float64 {
	errors := make([]float64, len(s.area))
	for _, b := range s.surface {
		b.add(errors, b.of(x, false))
	}
	return errors
}

func (p *part) forward(x, errors []float64, pin bool) {
	p.forwardDish(x, errors, pin)
	p.filter.whiten(p.samples)
	for _, t := range p.terms {
		for k, column := range t.columns {
			addScaled(p.samples, x[t.offset+k], column)
		}
	}
}

// forwardDish sets samples to the change that the blocks make, before it is whitened.
func (p *part) forwardDish(x, errors []float64, pin bool) {
	clear(p.byAmplitude)
	p.taper.add(p.byAmplitude, p.taper.of(x, false))
	floats.Mul(p.byAmplitude, p.envelope)
	floats.Scale(1/p.level, p.byAmplitude)
	for _, b := range p.details {
		b.add(p.byAmplitude, b.of(x, false))
	}
	floats.MulTo(p.byPhase, errors, p.sensitivity)
	for _, b := range p.phases {
		b.add(p.byPhase, b.of(x, false))
	}
	for i, turn := range p.turn {
		p.current[i] = turn * complex(p.level*p.byAmplitude[i], p.amplitude[i]*p.byPhase[i])
	}
	p.setShadowCurrents(p.current, p.shadows.of(x, false))
	p.operator.Forward(p.samples, p.current)
	if pin && p.pin != nil {
		p.pinned = cmplxs.Dot(p.pin, p.samples)
	}
	for j, slope := range p.slopes {
		p.samples[j] = slope.apply(p.samples[j])
	}
}

// adjoint returns Jᵀ times the parts' samples, which it overwrites. Unless whole is set it may leave out the classes
// that are switched off.
func (s *system) adjoint(whole bool) []float64 {
	gradient := make([]float64, s.size)
	parallel.For(len(s.parts), func(n int) { s.parts[n].adjoint(gradient, whole) })
	byError := s.parts[0].byPhase
	for _, p := range s.parts[1:] {
		floats.Add(byError, p.byPhase)
	}
	for _, b := range s.surface {
		b.project(b.of(gradient, whole), byError)
	}
	return gradient
}

// adjoint sets the observation's own part of the gradient, and leaves that with respect to the surface in byPhase.
func (p *part) adjoint(gradient []float64, whole bool) {
	for _, t := range p.terms {
		for k, column := range t.columns {
			gradient[t.offset+k] = dot(column, p.samples)
		}
	}
	p.filter.transpose(p.samples)
	for j, slope := range p.slopes {
		p.samples[j] = slope.adjoint(p.samples[j])
	}
	if p.pinned != 0 {
		cmplxs.AddScaled(p.samples, p.pinned, p.pin)
		p.pinned = 0
	}
	p.operator.Adjoint(p.current, p.samples)
	p.projectShadowCurrents(p.shadows.of(gradient, whole), p.current)
	for i, turn := range p.turn {
		z := p.current[i] * complex(real(turn), -imag(turn))
		p.byAmplitude[i], p.byPhase[i] = p.level*real(z), p.amplitude[i]*imag(z)
	}
	for _, b := range p.phases {
		b.project(b.of(gradient, whole), p.byPhase)
	}
	floats.Mul(p.byPhase, p.sensitivity)
	p.projectAmplitude(gradient, whole)
}

// projectAmplitude turns byAmplitude, which it overwrites, into the illumination's part of a gradient.
func (p *part) projectAmplitude(gradient []float64, whole bool) {
	for _, b := range p.details {
		b.project(b.of(gradient, whole), p.byAmplitude)
	}
	floats.Mul(p.byAmplitude, p.envelope)
	floats.Scale(1/p.level, p.byAmplitude)
	p.taper.project(p.taper.of(gradient, whole), p.byAmplitude)
}

// product sets dst to the Hessian times x.
func (s *system) product(dst, x []float64) {
	s.forward(x, true)
	floats.Add(floats.MulTo(dst, s.precision, x), s.adjoint(false))
}

// solve returns the Hessian's inverse times rhs, with the parameters of the term without, if any, held at zero.
func (s *system) solve(rhs []float64, without *term, done func(progress) bool) []float64 {
	hold := func(x []float64) {
		if without != nil {
			clear(x[without.offset:][:len(without.values)])
		}
		if without != nil && without.cause == Stray { // a field in the shadows could stand in for it, but less simply
			for _, p := range s.parts {
				clear(p.shadows.of(x, true))
			}
		}
	}
	precondition := func(dst, x []float64) {
		hold(x)
		floats.MulTo(dst, s.diagonal, x)
		for _, p := range s.parts {
			if p.inverse != nil {
				first := p.terms[0].offset
				copy(dst[first:], lsq.Multiply(p.inverse, x[first:][:p.inverse.SymmetricDim()]))
			}
		}
		hold(dst)
	}
	return conjugateGradients(rhs, s.product, precondition, func(p progress) bool {
		return done(p) || len(p) >= mostIterations || s.ctx.Err() != nil
	})
}

// mostIterations bounds one solve. The worst weather takes about half as many.
const mostIterations = 120
