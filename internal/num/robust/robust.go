// Package robust has statistics that a few wild values do not move.
package robust

import (
	"math"
	"slices"
)

// Quantile returns the value that has the fraction p of the others below it, or NaN if there are none.
// It takes linear time and leaves values as they are.
func Quantile(values []float64, p float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return Select(slices.Clone(values), int(p*float64(len(values)-1)+0.5))
}

// Select returns the value that would be v[k] if v were sorted. It reorders v.
func Select(v []float64, k int) float64 {
	lo, hi := 0, len(v)-1
	for lo < hi {
		pivot, i, j := v[k], lo, hi
		for i <= j {
			for v[i] < pivot {
				i++
			}
			for v[j] > pivot {
				j--
			}
			if i <= j {
				v[i], v[j] = v[j], v[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			lo = i
		}
		if k < i {
			hi = j
		}
	}
	return v[k]
}

// Median returns the middle value, or the upper of the middle two.
func Median(values []float64) float64 { return Quantile(values, 0.5) }

// NormalMedian is the median size of a normal variable, in standard deviations.
const NormalMedian = 0.6745

// Spread returns the standard deviation of normally distributed values, from their median absolute deviation.
func Spread(values []float64) float64 {
	centre, deviations := Median(values), make([]float64, len(values))
	for i, v := range values {
		deviations[i] = math.Abs(v - centre)
	}
	return Median(deviations) / NormalMedian
}

// Rayleigh returns the standard deviation of one component of complex noise, from the median of its magnitudes.
func Rayleigh(magnitudes []float64) float64 { return Median(magnitudes) / math.Sqrt(2*math.Ln2) }
