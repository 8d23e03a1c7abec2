package optics

import (
	"math"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/phasor"
)

// A skeleton expands the exact cross term by interpolating it between a few directions and a few places, picked by
// Gaussian elimination with full pivoting on a table of it. A tower at 25 diameters needs about as many products as
// a Taylor series; a wide map of a small dish, where a Taylor series fails, simply gets more.
type skeleton struct {
	*Geometry
	bearings []bearing // the pivots
	spots    []spot
	// lu is the table at the pivots, factored: below the diagonal are the direction factors, whose own diagonal is 1,
	// and on and above it the position factors.
	lu    [][]complex128
	rough int // how many of the first terms come within roughFactor of the tolerance
}

const (
	maxSkeletonTerms = 64
	roughFactor      = 40
)

// tolerance is the error allowed so many beamwidths from the axis. Far out the beam holds only the faint, fine detail
// of the dish's edges, and a few per cent of that is nothing; near the axis it holds the whole dish.
func tolerance(beamwidths float64) float64 {
	return min(max(0.004*beamwidths*beamwidths/(30*30), 5e-5), 0.15)
}

func newSkeleton(g *Geometry, u, v []float64, tolerance func(beamwidths float64) float64) *skeleton {
	probeU, probeV := probeSky(u, v)
	weight := make([]float64, len(probeU))
	for i := range weight {
		weight[i] = 1 / tolerance(math.Hypot(probeU[i], probeV[i])/g.Beamwidth())
	}
	var probeX, probeY []float64
	for ring := range 9 {
		r := g.Dish.Radius() * math.Sin(math.Pi/2*float64(ring)/8)
		for n := range 4*ring + 1 {
			sin, cos := math.Sincos(2 * math.Pi * float64(n) / float64(4*ring+1))
			probeX, probeY = append(probeX, r*cos), append(probeY, r*sin)
		}
	}
	table, phases := make([][]complex128, len(probeU)), make([]float64, len(probeX))
	for i := range table {
		for j := range phases {
			phases[j] = -g.K * g.Cross(probeU[i], probeV[i], probeX[j], probeY[j])
		}
		table[i] = make([]complex128, len(phases))
		phasor.Fill(table[i], phases)
	}

	s := &skeleton{Geometry: g}
	var rows, columns []int
	var left, right [][]complex128
	// The first pivot is the boresight at mid-depth, so that the main beam passes through unchanged.
	for row, column := 0, 28; row >= 0 && len(rows) < maxSkeletonTerms; {
		l, r := make([]complex128, len(table)), append([]complex128(nil), table[row]...)
		rows, columns = append(rows, row), append(columns, column)
		left, right = append(left, l), append(right, r)
		s.bearings, s.spots = append(s.bearings, g.bearing(probeU[row], probeV[row])), append(s.spots, g.spot(probeX[column], probeY[column]))
		pivot, worst := column, 1.0 // the square of an error over its tolerance
		if len(rows)%4 != 0 {       // the transform takes products four at a time, so the rest of a batch is free
			worst = 1e-3
		}
		row = -1
		for i, entries := range table {
			l[i] = entries[pivot] / r[pivot]
			for j := range entries {
				entries[j] -= l[i] * r[j]
				if size := phasor.Norm(entries[j]) * weight[i] * weight[i]; size > worst {
					row, column, worst = i, j, size
				}
			}
		}
		if s.rough == 0 && len(rows)%4 == 0 && worst < roughFactor*roughFactor {
			s.rough = len(rows)
		}
	}
	s.lu = make([][]complex128, len(rows))
	for p := range rows {
		s.lu[p] = make([]complex128, len(rows))
		for q := range rows {
			if s.lu[p][q] = right[p][columns[q]]; q < p {
				s.lu[p][q] = left[q][rows[p]]
			}
		}
	}
	return s
}

// probeSky returns the boresight and a sample from each cell of a grid that is finer toward the middle of the map.
func probeSky(u, v []float64) (probeU, probeV []float64) {
	var edge float64
	for i := range u {
		edge = max(edge, math.Abs(u[i]), math.Abs(v[i]))
	}
	const half = 8
	cell := func(t float64) int { return half + int(math.Round(math.Copysign(half*math.Sqrt(math.Abs(t)/edge), t))) }
	var farthest [2*half + 1][2*half + 1]complex128
	for i := range u {
		if at, best := complex(u[i], v[i]), &farthest[cell(u[i])][cell(v[i])]; phasor.Norm(at) > phasor.Norm(*best) {
			*best = at
		}
	}
	probeU, probeV = []float64{0}, []float64{0}
	for _, row := range farthest {
		for _, at := range row {
			if at != 0 {
				probeU, probeV = append(probeU, real(at)), append(probeV, imag(at))
			}
		}
	}
	return probeU, probeV
}

func (s *skeleton) sky(u, v []float64) [][]complex64 {
	return s.substitute(len(u),
		func(i int, paths []float64) {
			bearing := s.bearing(u[i], v[i])
			for p := range paths {
				paths[p] = s.exactCross(&bearing, &s.spots[p])
			}
		},
		func(p, q int) complex128 { return s.lu[q][p] / s.lu[p][p] },
		func(p int) complex128 { return 1 / s.lu[p][p] })
}

// aperture holds the factors at their value on the rim for places beyond it, where the table says nothing.
func (s *skeleton) aperture(x, y []float64) [][]complex64 {
	reach := 1.03 * s.Dish.Radius()
	return s.substitute(len(x),
		func(i int, paths []float64) {
			shrink := min(reach/math.Sqrt(x[i]*x[i]+y[i]*y[i]), 1)
			spot := s.spot(x[i]*shrink, y[i]*shrink)
			for p := range paths {
				paths[p] = s.exactCross(&s.bearings[p], &spot)
			}
		},
		func(p, q int) complex128 { return s.lu[p][q] },
		func(int) complex128 { return 1 })
}

// substitute repeats the elimination for n more rows or columns of the table, given their paths at the pivots:
// factor[p] = scale(p)·exp(−ik·paths[p]) − Σ multiple(p, q)·factor[q], over q < p.
func (s *skeleton) substitute(n int, cross func(i int, paths []float64), multiple func(p, q int) complex128, scale func(p int) complex128) [][]complex64 {
	const chunk = 128 // small enough for every term of it to stay in the cache
	factors := newFactors(len(s.lu), n)
	parallel.Chunks(n, 32*chunk, func(from, to int) {
		paths, phases, work := make([]float64, len(s.lu)), make([][chunk]float64, len(s.lu)), make([][chunk]complex128, len(s.lu))
		for lo := from; lo < to; lo += chunk {
			count := min(chunk, to-lo)
			for i := range count {
				cross(lo+i, paths)
				for p, path := range paths {
					phases[p][i] = -s.K * path
				}
			}
			for p := range work {
				row := work[p][:count]
				phasor.Fill(row, phases[p][:count])
				cmplxs.Scale(scale(p), row)
				for q := range p {
					cmplxs.AddScaled(row, -multiple(p, q), work[q][:count])
				}
				for i, z := range row {
					factors[p][lo+i] = complex64(z)
				}
			}
		}
	})
	return factors
}
