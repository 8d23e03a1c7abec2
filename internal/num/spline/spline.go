// Package spline fits smooth functions on an aperture.
package spline

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Lattice is a family of smooth functions on the aperture: quadratic B-splines on a square lattice of knots.
type Lattice struct {
	n               int // coefficients along a side
	radius, spacing float64
}

// maxKnots bounds the cost of fitting a spline to a very large map.
const maxKnots = 64

// New returns the lattice that covers a disc, with knots about spacing apart.
func New(radius, spacing float64) Lattice {
	return OfSide(radius, int(min(max(math.Round(2*radius/spacing), 3), maxKnots))+2)
}

// OfSide returns the lattice that covers a disc with n × n coefficients, x fastest. n must be at least 3.
func OfSide(radius float64, n int) Lattice {
	return Lattice{n: n, radius: radius, spacing: 2 * radius / float64(n-2)}
}

// Len returns the number of coefficients.
func (s Lattice) Len() int { return s.n * s.n }

// A Footprint is the 3 × 3 coefficients that matter at one place.
type Footprint struct {
	corner int32
	x, y   [3]float32
}

// Footprint prepares a place for repeated evaluation.
func (s Lattice) Footprint(x, y float64) Footprint {
	i, alongX := quadratic((x+s.radius)/s.spacing, s.n)
	j, alongY := quadratic((y+s.radius)/s.spacing, s.n)
	return Footprint{int32(j*s.n + i), alongX, alongY}
}

// At returns the function at a place.
func (s Lattice) At(coefficients []float64, f *Footprint) (sum float64) {
	x0, x1, x2 := float64(f.x[0]), float64(f.x[1]), float64(f.x[2])
	for j, y := range f.y {
		row := coefficients[int(f.corner)+j*s.n:][:3]
		sum += float64(y) * (row[0]*x0 + row[1]*x1 + row[2]*x2)
	}
	return sum
}

// Add is the transpose of At: it shares a value out among the coefficients that matter at a place.
func (s Lattice) Add(coefficients []float64, f *Footprint, value float64) {
	x0, x1, x2 := value*float64(f.x[0]), value*float64(f.x[1]), value*float64(f.x[2])
	for j, y := range f.y {
		row, y := coefficients[int(f.corner)+j*s.n:][:3], float64(y)
		row[0], row[1], row[2] = row[0]+y*x0, row[1]+y*x1, row[2]+y*x2
	}
}

// A Fit is a least-squares fit of a spline, ready for any values at a fixed set of places.
type Fit struct {
	Lattice
	places   []Footprint
	weights  []float64
	factor   mat.BandCholesky
	solvable bool
	Leverage []float64 // the rms change over all places that a unit change in each coefficient makes
}

// NewFit prepares the fit. A slight penalty on curvature carries it straight across shadows and past the rim.
func (s Lattice) NewFit(places []Footprint, weights []float64) *Fit {
	f := &Fit{Lattice: s, places: places, weights: weights, Leverage: make([]float64, s.Len())}
	band := 2*s.n + 2
	normal := make([]float64, s.Len()*(band+1))
	add := func(at []int, basis []float64, weight float64) {
		for p, i := range at {
			row, b := normal[i*band:], weight*basis[p]
			for q := p; q < len(at); q++ {
				row[at[q]] += b * basis[q]
			}
		}
	}
	var at [9]int
	var basis [9]float64
	var total float64
	for n := range places {
		for k := range at {
			at[k], basis[k] = int(places[n].corner)+k/3*s.n+k%3, float64(places[n].x[k%3]*places[n].y[k/3])
		}
		add(at[:], basis[:], weights[n])
		total += weights[n]
	}
	penalty := 1e-3 * total / float64(s.Len())
	for i := range f.Leverage {
		f.Leverage[i] = math.Sqrt(normal[i*(band+1)] / total)
	}
	for i := range s.Len() {
		if i%s.n < s.n-2 {
			add([]int{i, i + 1, i + 2}, []float64{1, -2, 1}, penalty)
		}
		if i/s.n < s.n-2 {
			add([]int{i, i + s.n, i + 2*s.n}, []float64{1, -2, 1}, penalty)
		}
		add([]int{i}, []float64{1}, 1e-6*penalty) // positive definite whatever the places
	}
	f.solvable = f.factor.Factorize(mat.NewSymBandDense(s.Len(), band, normal))
	return f
}

// Solve puts in dst the coefficients that best fit the values at the places, or NaN if the places have no weight.
func (f *Fit) Solve(dst, values []float64) {
	clear(dst)
	if !f.solvable {
		floats.AddConst(math.NaN(), dst)
		return
	}
	for n := range f.places {
		f.Add(dst, &f.places[n], f.weights[n]*values[n])
	}
	sums := mat.NewVecDense(len(dst), dst)
	_ = f.factor.SolveVecTo(sums, sums) // only a warning that coefficients far from any place are loosely held
}
