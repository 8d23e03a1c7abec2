package nufft

import (
	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/internal/num/simd"
)

// stripWidth is the number of matrix columns that the product kernel does at once.
const stripWidth = 8

// A lattice is a set of points that pairs every x with every y, x fastest.
// The spacing need not be even.
type lattice struct {
	Points
	xs, ys []float64
}

func asLattice(p Points) (lattice, bool) {
	nx := 1
	for nx < len(p.Y) && p.Y[nx] == p.Y[0] {
		nx++
	}
	if nx < stripWidth || len(p.X)%nx != 0 {
		return lattice{}, false
	}
	l := lattice{Points: p, xs: p.X[:nx]}
	for row := 0; row < len(p.X); row += nx {
		for i, x := range l.xs {
			if p.X[row+i] != x || p.Y[row+i] != p.Y[row] {
				return lattice{}, false
			}
		}
		l.ys = append(l.ys, p.Y[row])
	}
	return l, true
}

// separable transforms between two lattices by two matrix products.
type separable struct{ forward, adjoint matrixTransform }

func newSeparable(space, freq Points) (*separable, bool) {
	s, ok := asLattice(space)
	if !ok {
		return nil, false
	}
	f, ok := asLattice(freq)
	return &separable{matrixTransform{from: s, to: f}, matrixTransform{from: f, to: s}}, ok
}

func (s *separable) cycles() float64 { return max(s.forward.cycles(), s.adjoint.cycles()) }

func (s *separable) apply(dst, src []complex128, adjoint bool) {
	if adjoint {
		s.adjoint.apply(dst, src, true)
	} else {
		s.forward.apply(dst, src, false)
	}
}

// A matrixTransform is one direction of a separable transform. Many plans use
// only one, so each builds its matrices on first use.
type matrixTransform struct {
	from, to       lattice
	alongX, alongY []complex128 // [from x][to x] and [to y][from y]
	half           []complex128 // [from y][to x]
	in, out        []complex128 // one term's input and output, if there are factors
}

func (t *matrixTransform) cycles() float64 {
	products := float64(len(t.from.ys)*len(t.to.xs)) * float64(len(t.from.xs)+len(t.to.ys))
	entries := float64(len(t.from.xs))*float64(len(t.to.xs)) + float64(len(t.from.ys))*float64(len(t.to.ys))
	return 0.6*products*float64(t.from.terms()) + 20*entries
}

func (t *matrixTransform) apply(dst, src []complex128, adjoint bool) {
	if t.half == nil {
		t.alongX, t.alongY = waves(t.from.xs, t.to.xs, adjoint), waves(t.to.ys, t.from.ys, adjoint)
		t.half = make([]complex128, len(t.from.ys)*len(t.to.xs))
	}
	if t.from.Factors == nil && t.to.Factors == nil {
		t.term(dst, src)
		return
	}
	if t.in == nil {
		t.in, t.out = make([]complex128, len(src)), make([]complex128, len(dst))
	}
	clear(dst)
	for r := range t.from.terms() {
		for i, v := range src {
			t.in[i] = v * conjugateIf(adjoint, t.from.factor(r, i))
		}
		t.term(t.out, t.in)
		for j, v := range t.out {
			dst[j] += v * conjugateIf(adjoint, t.to.factor(r, j))
		}
	}
}

func (t *matrixTransform) term(dst, src []complex128) {
	multiply(t.half, src, t.alongX, len(t.to.xs))
	multiply(dst, t.alongY, t.half, len(t.to.xs))
}

// waves returns the matrix exp(i·rows[j]·columns[k]), or its conjugate.
func waves(rows, columns []float64, conjugate bool) []complex128 {
	m, phase := make([]complex128, len(rows)*len(columns)), make([]float64, len(columns))
	for j, r := range rows {
		if conjugate {
			r = -r
		}
		for k, c := range columns {
			phase[k] = r * c
		}
		phasor.Fill(m[j*len(columns):], phase)
	}
	return m
}

// multiply sets dst = a·b for row-major matrices, of which dst and b have the given columns.
func multiply(dst, a, b []complex128, columns int) {
	inner := len(b) / columns
	parallel.Chunks(len(dst)/columns, max(16, (1<<18)/len(b)), func(lo, hi int) {
		for next := 0; next < columns; next += stripWidth {
			at := min(next, columns-stripWidth) // The last strip may repeat some columns.
			for row := lo; row < hi; row++ {
				combineRows((*[stripWidth]complex128)(dst[row*columns+at:]), a[row*inner:][:inner], b[at:], columns)
			}
		}
	})
}

// combineRows sets dst[c] = Σ_k weights[k]·rows[k·stride+c].
func combineRows(dst *[stripWidth]complex128, weights, rows []complex128, stride int) {
	if simd.AVX2 {
		combineRowsAVX2(&dst[0], &weights[0], &rows[0], len(weights), stride)
		return
	}
	for c := 0; c < stripWidth; c += 2 {
		var left, right complex128
		for k, w := range weights {
			left += w * rows[k*stride+c]
			right += w * rows[k*stride+c+1]
		}
		dst[c], dst[c+1] = left, right
	}
}
