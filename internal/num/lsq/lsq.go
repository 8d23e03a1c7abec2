// Package lsq solves small weighted linear least-squares problems whose rows arrive one at a time.
package lsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// Normal accumulates the normal equations of a fit.
type Normal struct {
	n           int
	matrix, rhs []float64 // the matrix's upper triangle, by rows
}

// New returns empty equations in n unknowns.
func New(n int) *Normal { return &Normal{n, make([]float64, n*n), make([]float64, n)} }

// Add adds the equation row · x = value with the given weight.
func (e *Normal) Add(row []float64, value, weight float64) {
	row = row[:e.n]
	for i, r := range row {
		r *= weight
		e.rhs[i] += r * value
		upper := e.matrix[i*e.n+i : (i+1)*e.n]
		for j, s := range row[i:] {
			upper[j] += r * s
		}
	}
}

// maxInflation is the variance inflation beyond which rounding leaves an unknown fewer than four digits.
const maxInflation = 1e12

// Inverse returns the inverse of the normal matrix, which is the covariance of the solution if the weights are
// inverse variances. It returns nil if the rows do not determine every unknown.
func (e *Normal) Inverse() *mat.SymDense {
	// Scaling to a unit diagonal makes the test of the condition independent of the unknowns' units.
	n := e.n
	scale, scaled := make([]float64, n), make([]float64, n*n)
	for i := range scale {
		if scale[i] = 1 / math.Sqrt(e.matrix[i*n+i]); !(scale[i] > 0) || math.IsInf(scale[i], 0) {
			return nil
		}
		for j := range i + 1 {
			scaled[j*n+i] = e.matrix[j*n+i] * scale[i] * scale[j]
		}
	}
	factor, ok := lapack64.Potrf(blas64.Symmetric{N: n, Stride: n, Data: scaled, Uplo: blas.Upper})
	if ok {
		_, ok = lapack64.Potri(factor)
	}
	for i := range scale {
		// A diagonal element of the inverse is how much the other unknowns inflate this one's variance.
		if !ok || !(scaled[i*n+i] < maxInflation) {
			return nil
		}
		for j := range i + 1 {
			scaled[j*n+i] *= scale[i] * scale[j]
		}
	}
	return mat.NewSymDense(n, scaled)
}

// Solve returns the least-squares solution, or nil if the rows do not determine it.
func (e *Normal) Solve() []float64 {
	inverse := e.Inverse()
	if inverse == nil {
		return nil
	}
	return Multiply(inverse, e.rhs)
}

// Multiply returns the product of a symmetric matrix and a vector.
func Multiply(m *mat.SymDense, v []float64) []float64 {
	product := make([]float64, len(v))
	for i := range product {
		for j, x := range v {
			product[i] += m.At(i, j) * x
		}
	}
	return product
}

// Remove subtracts from values their weighted fit by a constant and the shapes, and returns its coefficients, the
// constant first. If the data do not determine them, it reports false and makes every value and coefficient NaN.
func Remove(values, weight []float64, shapes ...[]float64) (fitted []float64, ok bool) {
	normal, row := New(1+len(shapes)), make([]float64, 1+len(shapes))
	row[0] = 1
	for i, value := range values {
		for t, shape := range shapes {
			row[1+t] = shape[i]
		}
		normal.Add(row, value, weight[i])
	}
	fitted = normal.Solve()
	if ok = fitted != nil && !floats.HasNaN(fitted); !ok {
		fitted = slices.Repeat([]float64{math.NaN()}, len(row))
	}
	floats.AddConst(-fitted[0], values)
	for t, shape := range shapes {
		floats.AddScaled(values, -fitted[1+t], shape)
	}
	return fitted, ok
}
