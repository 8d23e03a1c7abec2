// Package lsq solves small weighted linear least-squares problems whose rows arrive one at a time.
package lsq

import (
	"math"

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

// Inverse returns the inverse of the normal matrix, which is the covariance of the solution if the weights are
// inverse variances. It returns nil if the rows do not determine every unknown.
func (e *Normal) Inverse() *mat.SymDense {
	// Scaling to a unit diagonal makes the test of the condition independent of the unknowns' units.
	scale, scaled := make([]float64, e.n), mat.NewSymDense(e.n, nil)
	for i := range scale {
		if scale[i] = 1 / math.Sqrt(e.matrix[i*e.n+i]); !(scale[i] > 0) || math.IsInf(scale[i], 0) {
			return nil
		}
		for j := range i + 1 {
			scaled.SetSym(j, i, e.matrix[j*e.n+i]*scale[i]*scale[j])
		}
	}
	var factor mat.Cholesky
	if !factor.Factorize(scaled) || factor.Cond() > 1e13 || factor.InverseTo(scaled) != nil {
		return nil
	}
	for i := range scale {
		for j := range i + 1 {
			scaled.SetSym(j, i, scaled.At(j, i)*scale[i]*scale[j])
		}
	}
	return scaled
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
