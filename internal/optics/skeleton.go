package optics

import (
	"math"

	"github.com/radio-holography/holo/internal/parallel"
	"github.com/radio-holography/holo/internal/phasor"
)

// A skeleton expands the exact cross term by interpolating it between a few directions and a few places, picked by
// Gaussian elimination with full pivoting on a table of it. A tower at 25 diameters needs about as many products as
// a Taylor series; a wide map of a small dish, where a Taylor series fails, simply gets more.
type skeleton struct {
	*Geometry
	u, v, x, y []float64 // the pivots
	// lu is the table at the pivots, factored: below the diagonal are the direction factors, whose own diagonal is 1,
	// and on and above it the position factors.
	lu [][]complex128
}

const (
	// skeletonTolerance is the error allowed at the edge of the map, where the beam holds only the dish's finest detail.
	// It shrinks as the square of the distance toward the middle, down to a fiftieth.
	skeletonTolerance = 0.004
	maxSkeletonTerms  = 64
)

func newSkeleton(g *Geometry, u, v []float64) *skeleton {
	probeU, probeV, weight := probeSky(u, v)
	var probeX, probeY []float64
	for ring := range 9 {
		r := g.Antenna.Radius() * math.Sin(math.Pi/2*float64(ring)/8)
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
		rows, columns, left, right = append(rows, row), append(columns, column), append(left, l), append(right, r)
		s.u, s.v, s.x, s.y = append(s.u, probeU[row]), append(s.v, probeV[row]), append(s.x, probeX[column]), append(s.y, probeY[column])
		pivot, worst := column, skeletonTolerance*skeletonTolerance
		row = -1
		for i, entries := range table {
			l[i] = entries[pivot] / r[pivot]
			for j := range entries {
				entries[j] -= l[i] * r[j]
				if size := norm(entries[j]) * weight[i] * weight[i]; size > worst {
					row, column, worst = i, j, size
				}
			}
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

// probeSky returns the boresight and a sample from each cell of a grid that is finer toward the middle of the map,
// with the weight of an error at each.
func probeSky(u, v []float64) (probeU, probeV, weight []float64) {
	var edge float64
	for i := range u {
		edge = max(edge, math.Abs(u[i]), math.Abs(v[i]))
	}
	const half = 8
	cell := func(t float64) int { return half + int(math.Round(math.Copysign(half*math.Sqrt(math.Abs(t)/edge), t))) }
	var farthest [2*half + 1][2*half + 1]complex128
	for i := range u {
		if at, best := complex(u[i], v[i]), &farthest[cell(u[i])][cell(v[i])]; norm(at) > norm(*best) {
			*best = at
		}
	}
	probeU, probeV, weight = []float64{0}, []float64{0}, []float64{1}
	for _, row := range farthest {
		for _, at := range row {
			if at != 0 {
				probeU, probeV = append(probeU, real(at)), append(probeV, imag(at))
				weight = append(weight, 1/max(norm(at)/(edge*edge), 0.02))
			}
		}
	}
	return probeU, probeV, weight
}

func (s *skeleton) sky(u, v []float64) [][]complex64 {
	return s.substitute(len(u),
		func(i, p int) float64 { return s.Cross(u[i], v[i], s.x[p], s.y[p]) },
		func(p, q int) complex128 { return s.lu[q][p] / s.lu[p][p] },
		func(p int) complex128 { return 1 / s.lu[p][p] })
}

// aperture holds the factors at their value on the rim for places beyond it, where the table says nothing.
func (s *skeleton) aperture(x, y []float64) [][]complex64 {
	reach := 1.03 * s.Antenna.Radius()
	return s.substitute(len(x),
		func(i, p int) float64 {
			shrink := min(reach/math.Sqrt(x[i]*x[i]+y[i]*y[i]), 1)
			return s.Cross(s.u[p], s.v[p], x[i]*shrink, y[i]*shrink)
		},
		func(p, q int) complex128 { return s.lu[p][q] },
		func(int) complex128 { return 1 })
}

// substitute repeats the elimination for n more rows or columns of the table:
// factor[p] = scale(p)·exp(−ik·cross(i, p)) − Σ multiple(p, q)·factor[q], over q < p.
func (s *skeleton) substitute(n int, cross func(i, p int) float64, multiple func(p, q int) complex128, scale func(p int) complex128) [][]complex64 {
	const chunk = 512
	factors := newFactors(len(s.lu), n)
	parallel.Chunks(n, 8*chunk, func(from, to int) {
		var phases [chunk]float64
		work := make([][chunk]complex128, len(s.lu))
		for lo := from; lo < to; lo += chunk {
			count := min(chunk, to-lo)
			for p := range work {
				for i := range count {
					phases[i] = -s.K * cross(lo+i, p)
				}
				row, factor := work[p][:count], scale(p)
				phasor.Fill(row, phases[:count])
				for i := range row {
					row[i] *= factor
				}
				for q := range p {
					m, earlier := multiple(p, q), work[q][:count]
					for i := range row {
						row[i] -= m * earlier[i]
					}
				}
				for i, z := range row {
					factors[p][lo+i] = complex64(z)
				}
			}
		}
	})
	return factors
}

// norm is |z|².
func norm(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
