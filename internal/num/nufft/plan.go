package nufft

import (
	"fmt"
	"math/cmplx"
)

// Points is one side of a transform. A Plan refers to the slices, which must
// not change while it is in use.
type Points struct {
	X, Y []float64
	// Factors[r][i] multiplies term r at point i. Nil means one term of ones.
	// Factors are not rescaled, so the product of the two sides' should lie
	// well inside the range of a float32.
	Factors [][]complex64
}

func (p Points) terms() int { return max(1, len(p.Factors)) }

func (p Points) factor(r, i int) complex128 {
	if len(p.Factors) == 0 {
		return 1
	}
	return complex128(p.Factors[r][i])
}

func (p Points) mustHave(terms int) {
	ok := len(p.X) == len(p.Y) && p.terms() == terms
	for _, f := range p.Factors {
		ok = ok && len(f) == len(p.X)
	}
	if !ok {
		panic(fmt.Sprintf("nufft: %d points need as many Y and %d terms of as many factors", len(p.X), terms))
	}
}

// A Plan is a prepared transform. It owns scratch memory, so calls to Forward
// and Adjoint on one Plan must not overlap; separate Plans are independent.
type Plan struct {
	space, freq Points
	tolerance   float64
	method      method
}

// A method evaluates Forward or Adjoint, given slices of the right lengths.
type method interface {
	apply(dst, src []complex128, adjoint bool)
}

// New plans the transform between space points, in metres, and freq points, in
// radians per metre. Both must have the same number of terms; either may be empty.
//
// tolerance bounds the rms error relative to the rms of the output, for input
// whose transform does not cancel. Single precision limits it to 2e-6, and
// smaller values are taken as that. If any coordinate is not finite, every
// output is NaN.
func New(space, freq Points, tolerance float64) *Plan {
	return newPlan(space, freq, tolerance, nil)
}

// WithSpace returns an independent plan for other space points and the same
// frequencies. It shares the set-up of the frequency side if the new points fit
// p's grid, which leaves a margin of at least 1% around the present ones.
func (p *Plan) WithSpace(space Points) *Plan {
	previous, _ := p.method.(*gridded)
	return newPlan(space, p.freq, p.tolerance, previous)
}

// Clone returns a plan for the same transform that may be used at the same time. It shares all but the scratch memory.
func (p *Plan) Clone() *Plan {
	if g, ok := p.method.(*gridded); ok {
		return &Plan{p.space, p.freq, p.tolerance, &gridded{layout: g.layout, spaceSide: g.spaceSide, freqSide: g.freqSide, x: g.x, y: g.y, stride: g.stride}}
	}
	return p.WithSpace(p.space)
}

func newPlan(space, freq Points, tolerance float64, previous *gridded) *Plan {
	freq.mustHave(freq.terms())
	space.mustHave(freq.terms())
	return &Plan{space, freq, tolerance, cheapestMethod(space, freq, tolerance, previous)}
}

func cheapestMethod(space, freq Points, tolerance float64, previous *gridded) method {
	if len(space.X) == 0 || len(freq.X) == 0 {
		return constant(0)
	}
	spaceBox, freqBox := boxAround(space), boxAround(freq)
	if !spaceBox.finite() || !freqBox.finite() {
		return constant(cmplx.NaN())
	}
	l, cycles := cheapestLayout(spaceBox, freqBox, len(space.X), len(freq.X), tolerance)
	cycles *= float64(batches(space.terms()))
	// The exact paths are worth a little more per call, as they cost next to nothing to set up.
	if s, ok := newSeparable(space, freq); ok && s.cycles() < 4*cycles {
		return s
	}
	if d := (direct{space, freq}); d.cycles() < cycles {
		return d
	}
	if previous != nil && previous.holds(spaceBox) {
		return previous.withSpace(space)
	}
	return newGridded(l, space, freq)
}

// Forward sets dst, with a value for each freq point, from src, with one for each space point:
//
//	dst[j] = Σ_i Σ_r freq.Factors[r][j]·space.Factors[r][i]·src[i]·exp(+i(freq.X[j]·space.X[i] + freq.Y[j]·space.Y[i]))
//
// dst and src must not overlap.
func (p *Plan) Forward(dst, src []complex128) {
	p.mustFit(src, dst)
	p.method.apply(dst, src, false)
}

// Adjoint applies the conjugate transpose of Forward. It runs the same steps
// backwards, so the two match to rounding whatever the tolerance.
func (p *Plan) Adjoint(dst, src []complex128) {
	p.mustFit(dst, src)
	p.method.apply(dst, src, true)
}

func (p *Plan) mustFit(space, freq []complex128) {
	if len(space) != len(p.space.X) || len(freq) != len(p.freq.X) {
		panic(fmt.Sprintf("nufft: %d and %d values for %d space and %d freq points",
			len(space), len(freq), len(p.space.X), len(p.freq.X)))
	}
}

// constant is the method whose output does not depend on its input.
type constant complex128

func (c constant) apply(dst, _ []complex128, _ bool) {
	for i := range dst {
		dst[i] = complex128(c)
	}
}
