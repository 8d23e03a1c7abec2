package lsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Curve is a nonlinear model. It returns its value at x, and puts in gradient its derivative by each parameter.
type Curve func(x float64, parameters, gradient []float64) float64

// A CurveFit is a curve's parameters, their standard deviations, and the scatter of the points from which those come.
type CurveFit struct {
	Parameters, Sigma []float64
	Scatter           float64
}

// Fit takes Gauss-Newton steps from start, with equal weights. It reports false if they do not settle, or if the
// points do not determine the parameters with one to spare.
func (c Curve) Fit(x, y, start []float64) (CurveFit, bool) {
	const mostSteps, damping = 200, 0.5 // half steps do not overshoot from a rough start
	const settled, rounding = 1e-4, 1e-12
	n := len(start)
	fit, gradient := CurveFit{Parameters: slices.Clone(start), Sigma: make([]float64, n)}, make([]float64, n)
	for range mostSteps {
		normal, squares := New(n), 0.0
		for i := range x {
			residual := y[i] - c(x[i], fit.Parameters, gradient)
			normal.Add(gradient, residual, 1)
			squares += residual * residual
		}
		inverse := normal.Inverse()
		if inverse == nil || len(x) <= n {
			break
		}
		fit.Scatter = math.Sqrt(squares / float64(len(x)-n))
		step := Multiply(inverse, normal.rhs)
		if math.Sqrt(math.Abs(floats.Dot(step, normal.rhs))) <= settled*fit.Scatter+rounding*floats.Norm(y, 2) {
			for i := range n {
				fit.Sigma[i] = fit.Scatter * math.Sqrt(inverse.At(i, i))
			}
			return fit, true
		}
		floats.AddScaled(fit.Parameters, damping, step)
	}
	return fit, false
}
