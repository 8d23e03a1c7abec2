package spline

import "math"

// Rings are a family of smooth functions of radius alone: quadratic B-splines.
type Rings struct {
	n       int
	spacing float64
}

// NewRings returns the family that covers a disc, with knots about spacing apart.
func NewRings(radius, spacing float64) Rings {
	intervals := math.Ceil(radius / spacing)
	return Rings{int(intervals) + 2, radius / intervals}
}

// Len returns the number of coefficients.
func (r Rings) Len() int { return r.n }

// At returns the function at a radius.
func (r Rings) At(coefficients []float64, radius float64) float64 {
	i, b := quadratic(radius/r.spacing, r.n)
	return coefficients[i]*float64(b[0]) + coefficients[i+1]*float64(b[1]) + coefficients[i+2]*float64(b[2])
}

// Average sets each coefficient to the mean of the values under its spline, which is near enough to a fit for a step
// of an iteration. It returns each spline's share of the places.
func (r Rings) Average(coefficients, radii, values []float64) (shares []float64) {
	clear(coefficients)
	shares = make([]float64, r.n)
	for n, radius := range radii {
		i, basis := quadratic(radius/r.spacing, r.n)
		for k, b := range basis {
			coefficients[i+k], shares[i+k] = coefficients[i+k]+float64(b)*values[n], shares[i+k]+float64(b)
		}
	}
	for i := range shares {
		coefficients[i], shares[i] = coefficients[i]/max(shares[i], 1), shares[i]/float64(len(radii))
	}
	return shares
}

// quadratic returns the first of the three B-splines, out of n, that are not zero at t knots, and their values.
func quadratic(t float64, n int) (int, [3]float32) {
	t = min(max(t, 0), float64(n-2)-1e-9)
	a := float32(t - math.Floor(t))
	return int(t), [3]float32{(1 - a) * (1 - a) / 2, 0.5 + a*(1-a), a * a / 2}
}

// Add is the transpose of At: it shares a value out among the coefficients that matter at a radius.
func (r Rings) Add(coefficients []float64, radius, value float64) {
	i, basis := quadratic(radius/r.spacing, r.n)
	for k, b := range basis {
		coefficients[i+k] += float64(b) * value
	}
}
