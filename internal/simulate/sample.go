package simulate

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/phasor"
)

const (
	leafElements = 128  // a sub-aperture with no more is cheaper to sum than to divide
	fewestFast   = 500  // directions: a leaf's grid has about as many, so fewer are summed directly
	sparsest     = 16   // grid points for each direction wanted, beyond which the direct sum is cheaper
	widestCorner = 0.75 // sine of the angle to a grid's corner; the beam is not smooth in u and v near the horizon
	patchTurn    = 24   // radians of the fastest fringe across a patch of sky, which then needs 26 points a side
)

// A pattern is the beam of a sub-aperture on a grid of Chebyshev points, with its phase referred to its own centre.
type pattern struct {
	centre r3.Vec
	u, v   []float64
	values []float64 // for each v, the real parts at each u and then the imaginary parts
}

// Sample returns [Beam.At] for many directions, to about a millionth of the peak, on all cores.
//
// The method is multilevel physical optics. About its own centre, a small part of the dish has a smooth beam, so that
// is summed exactly in only a few directions. Four such beams are interpolated to a grid twice as fine and added, and
// so on up to the whole dish. No path is expanded in a series: the only error is the interpolation's.
func (b *Beam) Sample(u, v []float64) []complex128 {
	values := make([]complex128, len(u))
	if len(u) < fewestFast || !b.interpolate(values, u, v) {
		parallel.For(len(u), func(i int) { values[i] = b.At(u[i], v[i]) })
	}
	return values
}

// interpolate fills in the values from the pattern of the whole dish, unless the directions do not suit that.
func (b *Beam) interpolate(values []complex128, u, v []float64) bool {
	u, v = slices.Clone(u), slices.Clone(v)
	floats.AddConst(-b.u0, u)
	floats.AddConst(-b.v0, v)
	across, down := spanOf(u), spanOf(v)
	_, rateU, rateV := b.extent(b.elements, across, down)
	corner := math.Hypot(max(-across.from, across.to), max(-down.from, down.to))
	if !(corner < widestCorner && across.order(rateU)*down.order(rateV) < sparsest*float64(len(u))) {
		return false
	}
	whole := b.pattern(b.elements, across, down)

	// Its polynomial is of too high a degree to evaluate at every sample, so it is first cut into patches.
	columns, column := across.patches(rateU)
	rows, row := down.patches(rateV)
	inRow := make([][]int, len(rows))
	for i := range v {
		inRow[row(v[i])] = append(inRow[row(v[i])], i)
	}
	toColumns := interpolation(whole.u, slices.Concat(columns...))
	parallel.For(len(rows), func(n int) {
		strip := whole.resample(toColumns, interpolation(whole.v, rows[n]))
		weightU, weightV := make([]float64, len(columns[0])), make([]float64, len(rows[n]))
		for _, i := range inRow[n] {
			c := column(u[i])
			lagrange(weightU, columns[c], u[i])
			lagrange(weightV, rows[n], v[i])
			part := func(row int) float64 {
				return floats.Dot(weightU, strip.RawRowView(row)[c*len(weightU):][:len(weightU)])
			}
			var sum complex128
			for j, weight := range weightV {
				sum += complex(weight*part(2*j), weight*part(2*j+1))
			}
			toward := direction(u[i], v[i])
			values[i] = sum * cmplx.Rect(1, b.delay(b.horn, toward)-b.delay(whole.centre, toward))
		}
	})
	return true
}

// patches cuts a span into equal parts. It returns the Chebyshev points of each, and a way to find the part that holds x.
func (s span) patches(rate float64) (points [][]float64, holding func(x float64) int) {
	count := math.Ceil(rate * (s.to - s.from) / patchTurn)
	width := (s.to - s.from) / count
	for i := range int(count) {
		points = append(points, span{0, width}.points(rate))
		floats.AddConst(s.from+float64(i)*width, points[i])
	}
	return points, func(x float64) int { return int((x - s.from) / width) }
}

// extent returns the centre of the box round the elements, and the fastest that their phase about that centre turns
// with u and with v. That is at a corner of the box and a corner of the sky.
func (b *Beam) extent(elements []element, across, down span) (centre r3.Vec, rateU, rateV float64) {
	low, high := r3.Vec{X: math.MaxFloat64, Y: math.MaxFloat64, Z: math.MaxFloat64}, r3.Vec{X: -math.MaxFloat64, Y: -math.MaxFloat64, Z: -math.MaxFloat64}
	for _, e := range elements {
		low = r3.Vec{X: min(low.X, e.place.X), Y: min(low.Y, e.place.Y), Z: min(low.Z, e.place.Z)}
		high = r3.Vec{X: max(high.X, e.place.X), Y: max(high.Y, e.place.Y), Z: max(high.Z, e.place.Z)}
	}
	centre = r3.Scale(0.5, r3.Add(low, high))
	corners := r3.Box{Min: low, Max: high}.Vertices()
	for _, n := range []r3.Vec{direction(across.from, down.from), direction(across.from, down.to), direction(across.to, down.from), direction(across.to, down.to)} {
		gradient := func(s r3.Vec) r3.Vec { // of the phase at s, in u and v
			return r3.Scale(b.k/(1+b.nearness*b.delay(s, n)/b.k), r3.Sub(s, r3.Scale(s.Z/n.Z, n)))
		}
		for _, corner := range corners {
			rate := r3.Sub(gradient(corner), gradient(centre))
			rateU, rateV = max(rateU, math.Abs(rate.X)), max(rateV, math.Abs(rate.Y))
		}
	}
	return centre, rateU, rateV
}

// pattern returns the beam of the elements over a rectangle of sky.
func (b *Beam) pattern(elements []element, across, down span) *pattern {
	centre, rateU, rateV := b.extent(elements, across, down)
	p := &pattern{centre: centre, u: across.points(rateU), v: down.points(rateV)}
	p.values = make([]float64, 2*len(p.u)*len(p.v))
	if len(elements) <= leafElements {
		for j, v := range p.v {
			for i, u := range p.u {
				p.add(i, j, b.sum(elements, centre, direction(u, v)))
			}
		}
		return p
	}
	quarters := quarter(elements, centre)
	parts := make([]*pattern, len(quarters))
	parallel.For(len(parts), func(n int) { parts[n] = b.pattern(quarters[n], across, down) })
	phases, phasors := make([]float64, len(p.u)), make([]complex128, len(p.u))
	for _, part := range parts {
		fine := part.resample(interpolation(part.u, p.u), interpolation(part.v, p.v))
		for j, v := range p.v {
			for i, u := range p.u {
				n := direction(u, v)
				phases[i] = b.delay(centre, n) - b.delay(part.centre, n)
			}
			phasor.Fill(phasors, phases)
			re, im := fine.RawRowView(2*j), fine.RawRowView(2*j+1)
			for i, turn := range phasors {
				p.add(i, j, complex(re[i], im[i])*turn)
			}
		}
	}
	return p
}

// quarter sorts elements into the quadrants about a centre, and leaves out any that is empty.
func quarter(elements []element, centre r3.Vec) [][]element {
	quarters := make([][]element, 4)
	for _, e := range elements {
		n := 0
		if e.place.X > centre.X {
			n++
		}
		if e.place.Y > centre.Y {
			n += 2
		}
		quarters[n] = append(quarters[n], e)
	}
	return slices.DeleteFunc(quarters, func(q []element) bool { return q == nil })
}

func (p *pattern) add(i, j int, value complex128) {
	p.values[2*j*len(p.u)+i] += real(value)
	p.values[(2*j+1)*len(p.u)+i] += imag(value)
}

// resample applies an interpolation along each axis. Rows 2j and 2j + 1 of the result are the real and imaginary parts.
func (p *pattern) resample(alongU, alongV *mat.Dense) *mat.Dense {
	var half, whole mat.Dense
	half.Mul(alongV, mat.NewDense(len(p.v), 2*len(p.u), p.values))
	whole.Mul(mat.NewDense(2*half.RawMatrix().Rows, len(p.u), half.RawMatrix().Data), alongU.T())
	return &whole
}
