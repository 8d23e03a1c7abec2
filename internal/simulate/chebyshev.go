package simulate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A span is a range of one direction cosine.
type span struct{ from, to float64 }

// spanOf returns a span that holds the values, with a margin so that it never has zero width.
func spanOf(values []float64) span { return span{floats.Min(values) - 1e-6, floats.Max(values) + 1e-6} }

// order returns how many Chebyshev points interpolate fringes of up to rate radians a unit. The Chebyshev coefficients
// of exp(iωx) on [−1, 1] are Bessel functions Jₙ(ω), which are below 10⁻⁶ once n passes ω + 5∛ω + 1.
func (s span) order(rate float64) float64 {
	omega := rate * (s.to - s.from) / 2
	return math.Ceil(omega + 5*math.Cbrt(omega) + 2)
}

// points returns those Chebyshev points, of the second kind.
func (s span) points(rate float64) []float64 {
	points := make([]float64, int(s.order(rate)))
	for i := range points {
		points[i] = s.from + (s.to-s.from)*(1-math.Cos(math.Pi*float64(i)/float64(len(points)-1)))/2
	}
	return points
}

// lagrange fills in the weights that interpolate at x from Chebyshev points, by the barycentric formula.
func lagrange(weights, points []float64, x float64) {
	for i, point := range points {
		if x == point {
			clear(weights)
			weights[i] = 1
			return
		}
		weights[i] = float64(1-2*(i%2)) / (x - point)
	}
	weights[0] /= 2
	weights[len(points)-1] /= 2
	floats.Scale(1/floats.Sum(weights), weights)
}

// interpolation returns the matrix that takes values at Chebyshev points to values at the targets.
func interpolation(points, targets []float64) *mat.Dense {
	m := mat.NewDense(len(targets), len(points), nil)
	for i, x := range targets {
		lagrange(m.RawRowView(i), points, x)
	}
	return m
}
