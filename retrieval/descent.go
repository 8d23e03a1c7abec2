package retrieval

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A descent is the memory of the limited-memory BFGS method. Unlike gonum's it starts from a given curvature, and
// outlives one minimisation: what the best start has learnt speeds up all the others.
type descent []secant

// A secant is a step, and the change in the gradient along it. Neither is changed once made.
type secant struct {
	step, change []float64
	product      float64
}

const (
	memory = 30   // secants kept
	armijo = 1e-4 // the usual share of the promised gain that a step must make
)

// direction returns the quasi-Newton step.
func (d descent) direction(gradient []float64, c *curvature, variance []float64) []float64 {
	q, along := slices.Clone(gradient), make([]float64, len(d))
	for n, s := range slices.Backward(d) {
		along[n] = floats.Dot(s.step, q) / s.product
		floats.AddScaled(q, -along[n], s.change)
	}
	q = c.solve(q, variance)
	if len(d) > 0 {
		last := d[len(d)-1]
		floats.Scale(last.product/floats.Dot(last.change, c.solve(last.change, variance)), q)
	}
	for n, s := range d {
		floats.AddScaled(q, along[n]-floats.Dot(s.change, q)/s.product, s.step)
	}
	floats.Scale(-1, q)
	return q
}

// minimise lowers the cost until the last few steps together gain less than enough, or for at most the given number of
// steps. It returns the cost and whether it had settled, and leaves the beams as f.p makes them.
func (f *fit) minimise(stage Stage, steps int, enough float64) (cost float64, settled bool) {
	const window = 5
	gradient := make([]float64, len(f.p))
	costs := []float64{f.cost(f.p, gradient)}
	for n := 1; n <= steps && f.ctx.Err() == nil; n++ {
		direction := f.descent.direction(gradient, f.curvature, f.prior.variance)
		next, nextGradient, lower := f.lineSearch(direction, costs[n-1], floats.Dot(gradient, direction))
		if next == nil {
			f.descent = nil
			return f.cost(f.p, nil), true // rounding hides any further gain
		}
		s := secant{step: floats.SubTo(direction, next, f.p), change: floats.SubTo(gradient, nextGradient, gradient)}
		if s.product = floats.Dot(s.step, s.change); s.product > 0 {
			f.descent = append(f.descent[max(len(f.descent)+1-memory, 0):], s)
		}
		f.p, gradient = next, nextGradient
		costs = append(costs, lower)
		f.record(stage)
		if n >= window && costs[n-window]-lower < enough {
			return lower, true
		}
	}
	return costs[len(costs)-1], false
}

// lineSearch backs along a direction until the cost falls. It returns nil if it does not.
func (f *fit) lineSearch(direction []float64, cost, slope float64) (p, gradient []float64, lower float64) {
	p, gradient = make([]float64, len(f.p)), make([]float64, len(f.p))
	// The power is periodic in the phase, so a long step says nothing about the way between.
	length := min(1, 1.5/floats.Norm(f.polynomial.of(direction), 2))
	for range 8 {
		lower = f.cost(floats.AddScaledTo(p, f.p, length, direction), gradient)
		if lower < cost+armijo*length*min(slope, 0) {
			return p, gradient, lower
		}
		shrink := -slope * length / (2 * (lower - cost - slope*length))
		if math.IsNaN(shrink) {
			shrink = 0
		}
		length *= min(max(shrink, 0.03), 0.5)
	}
	return nil, nil, cost
}
