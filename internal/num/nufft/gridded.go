package nufft

import (
	"math"

	"github.com/radio-holography/holo/internal/num/parallel"
)

// taskPoints is the least number of points that repays waking another core.
const taskPoints = 2048

// gridded is the general method: spread, FFT, interpolate.
type gridded struct {
	layout
	spaceSide, freqSide *side
	x, y                axisTransform
	stride              int // nodes from one row of the grid to the next

	// Scratch, made on first use.
	grid                    []node
	spaceValues, freqValues []complex64 // in sorted order
}

// Both sides are centred on the grid. With a = space − its centre a₀ and the
// frequency b, the phase b·(a₀ + a) is b·a₀ + b₀·a + (b − b₀)·a. The grid carries
// the last part, and the other two go into the factors.

func newGridded(l layout, space, freq Points) *gridded {
	g := gridded{layout: l, x: newAxisTransform(l, 0), y: newAxisTransform(l, 1)}
	// An odd number of cache lines to a row keeps a column from crowding into a few cache sets.
	g.stride = max(l.space.axes[0].nodes(), l.freq.axes[0].nodes()) | 2
	// The correction is smooth and even, so a polynomial in the square spares exponentials at every point.
	edge := math.Pi / l.space.oversampling
	correction := fitPolynomial(func(s float64) float64 { return l.space.correction(edge * math.Sqrt((s+1)/2)) })
	a, b := l.space.axes, l.freq.axes
	toEdgeX, toEdgeY := 1/(a[0].scale*edge), 1/(a[1].scale*edge)
	g.freqSide = newSide(freq, l.freq, g.stride, func(x, y float64) (gain, phase float64) {
		u, v := (x-b[0].centre)*toEdgeX, (y-b[1].centre)*toEdgeY
		return correction.at(2*u*u-1) * correction.at(2*v*v-1), x*a[0].centre + y*a[1].centre
	})
	return g.withSpace(space)
}

// withSpace shares all but the space side and the scratch.
func (g *gridded) withSpace(space Points) *gridded {
	a, b := g.space.axes, g.freq.axes
	spaceSide := newSide(space, g.space, g.stride, func(x, y float64) (gain, phase float64) {
		return 1, b[0].centre*(x-a[0].centre) + b[1].centre*(y-a[1].centre)
	})
	return &gridded{layout: g.layout, spaceSide: spaceSide, freqSide: g.freqSide, x: g.x, y: g.y, stride: g.stride}
}

// apply takes the adjoint as the conjugate of the transpose of the conjugate,
// so that the same factors and the same FFT serve both directions.
func (g *gridded) apply(dst, src []complex128, adjoint bool) {
	rows, columns := g.space.axes[1].nodes(), g.freq.axes[0].nodes()
	if g.grid == nil {
		g.grid = make([]node, g.stride*max(rows, g.freq.axes[1].nodes()))
		g.spaceValues, g.freqValues = make([]complex64, len(g.spaceSide.order)), make([]complex64, len(g.freqSide.order))
	}
	from, to, in, out, sign := g.spaceSide, g.freqSide, g.spaceValues, g.freqValues, 1.0
	if adjoint {
		from, to, in, out, sign = to, from, out, in, -1
	}
	unit := magnitude(src)
	for batch := range from.factors {
		g.spread(from, func(lo, hi int) run {
			if batch == 0 {
				narrow(in[lo:hi], src, from.order[lo:hi], 1/unit, sign/unit)
			}
			return from.run(batch, lo, hi, in)
		})
		if adjoint {
			g.y.sweep(g.grid, columns, g.stride, 1, true)
			g.x.sweep(g.grid, rows, 1, g.stride, true)
		} else {
			g.x.sweep(g.grid, rows, 1, g.stride, false)
			g.y.sweep(g.grid, columns, g.stride, 1, false)
		}
		parallel.Chunks(len(out), taskPoints, func(lo, hi int) {
			if batch == 0 {
				clear(out[lo:hi])
			}
			to.run(batch, lo, hi, out).interpolate(g.grid, g.stride)
			if batch == len(from.factors)-1 {
				widen(dst, out[lo:hi], to.order[lo:hi], unit, sign*unit)
			}
		})
	}
}

// spread replaces the grid by the sum of a side's points. It does the even
// stripes and then the odd ones, so no two workers touch one node at once and
// the order of every sum is fixed.
func (g *gridded) spread(s *side, points func(lo, hi int) run) {
	stripes := len(s.stripes) - 1
	used := g.grid[:s.axes[1].nodes()*g.stride]
	perTask := 1 + stripes*taskPoints/2/(len(s.order)+len(used)/16)
	for parity := range 2 {
		parallel.Chunks((stripes+1-parity)/2, perTask, func(lo, hi int) {
			for stripe := 2*lo + parity; stripe < 2*hi; stripe += 2 {
				if parity == 0 {
					rest := used[stripe*stripeRows*g.stride:]
					clear(rest[:min(len(rest), 2*stripeRows*g.stride)])
				}
				if first, end := s.stripes[stripe], s.stripes[stripe+1]; first < end {
					points(first, end).spread(g.grid, g.stride)
				}
			}
		})
	}
}

// magnitude returns a power of two near the largest value. Dividing by it is
// exact, and brings data in any unit into the range of a float32.
func magnitude(values []complex128) float64 {
	const signBit, exponentBits = 1 << 63, 0x7ff << 52
	var re, im uint64
	for _, v := range values {
		re, im = max(re, math.Float64bits(real(v))&^signBit), max(im, math.Float64bits(imag(v))&^signBit)
	}
	return max(0x1p-1000, math.Float64frombits(max(re, im)&exponentBits))
}

// narrow gathers values into sorted order, scaling the two parts.
func narrow(dst []complex64, src []complex128, order []int32, re, im float64) {
	for k, i := range order {
		dst[k] = complex(float32(re*real(src[i])), float32(im*imag(src[i])))
	}
}

// widen scatters values back into the caller's order, scaling the two parts.
func widen(dst []complex128, src []complex64, order []int32, re, im float64) {
	for k, i := range order {
		dst[i] = complex(re*float64(real(src[k])), im*float64(imag(src[k])))
	}
}
