package retrieval

import (
	"github.com/radio-holography/holo/internal/num/lsq"
)

// removeModes takes the weighted least-squares fit of a constant and the shapes off values, and returns its coefficients.
func removeModes(values, weight []float64, shapes ...[]float64) []float64 {
	normal, row := lsq.New(1+len(shapes)), make([]float64, 1+len(shapes))
	row[0] = 1
	for i, value := range values {
		for t, shape := range shapes {
			row[1+t] = shape[i]
		}
		normal.Add(row, value, weight[i])
	}
	fitted := normal.Solve()
	if fitted == nil {
		return make([]float64, len(row))
	}
	for i := range values {
		values[i] -= fitted[0]
		for t, shape := range shapes {
			values[i] -= fitted[1+t] * shape[i]
		}
	}
	return fitted
}
