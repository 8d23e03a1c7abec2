package fit

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// progress holds the fall in a quadratic cost at each step of conjugate gradients so far.
type progress []float64

func (p progress) total() float64 { return floats.Sum(p) }

// recent returns the fall over the last few steps.
func (p progress) recent(steps int) float64 { return floats.Sum(p[max(len(p)-steps, 0):]) }

// conjugateGradients solves A·x = rhs, and so minimises xᵀAx − 2·rhsᵀx, until done says so or nothing is left.
// An unknown that precondition sets to zero stays zero.
func conjugateGradients(rhs []float64, product, precondition func(dst, x []float64), done func(progress) bool) []float64 {
	n := len(rhs)
	x, residual := make([]float64, n), slices.Clone(rhs)
	scaled, direction, image := make([]float64, n), make([]float64, n), make([]float64, n)
	var falls progress
	for previous := 0.0; len(falls) == 0 || !done(falls); {
		precondition(scaled, residual)
		size := floats.Dot(scaled, residual)
		if !(size > 0) {
			break
		}
		if previous > 0 {
			floats.Scale(size/previous, direction)
		}
		floats.Add(direction, scaled)
		product(image, direction)
		length := size / floats.Dot(direction, image)
		floats.AddScaled(x, length, direction)
		floats.AddScaled(residual, -length, image)
		falls, previous = append(falls, length*size), size
	}
	return x
}
