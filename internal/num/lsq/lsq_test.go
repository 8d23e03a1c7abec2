package lsq

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// gonum solves by QR and inverts by LU, so it shares no step with the normal equations.
func TestAgreesWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 10; n++ {
		design, values, normal := mat.NewDense(4*n, n, nil), mat.NewVecDense(4*n, nil), New(n)
		for i := range 4 * n {
			value, weight := random.NormFloat64(), 0.1+random.Float64()
			row := design.RawRowView(i)
			for j := range row {
				row[j] = random.NormFloat64()
			}
			normal.Add(row, value, weight)
			floats.Scale(math.Sqrt(weight), row)
			values.SetVec(i, math.Sqrt(weight)*value)
		}
		var want mat.VecDense
		var covariance mat.Dense
		covariance.Mul(design.T(), design)
		if want.SolveVec(design, values) != nil || covariance.Inverse(&covariance) != nil {
			t.Fatal("gonum finds no solution")
		}
		if got := normal.Solve(); !floats.EqualApprox(got, want.RawVector().Data, 1e-12) || !mat.EqualApprox(normal.Inverse(), &covariance, 1e-12) {
			t.Errorf("%d unknowns: solution %g, want %g, or the covariance differs", n, got, want.RawVector().Data)
		}
	}
}

func TestUnitsOfTheUnknownsDoNotMatter(t *testing.T) {
	normal := New(2)
	for x := range 5 {
		normal.Add([]float64{1e-15, 1e15 * float64(x)}, 2+3*float64(x), 1)
	}
	if got := normal.Solve(); got == nil || math.Abs(got[0]/2e15-1) > 1e-12 || math.Abs(got[1]/3e-15-1) > 1e-12 {
		t.Errorf("got %g, want 2e15 and 3e-15", got)
	}
}

func TestRemoveLeavesWhatIsOrthogonal(t *testing.T) {
	// 2 + 3x plus the second difference 1, −2, 1, and a wild value that has no weight.
	values := []float64{0, 0, 6, 100}
	fitted, ok := Remove(values, []float64{1, 1, 1, 0}, []float64{-1, 0, 1, 2})
	if !ok || !floats.EqualApprox(fitted, []float64{2, 3}, 1e-12) || !floats.EqualApprox(values, []float64{1, -2, 1, 92}, 1e-12) {
		t.Errorf("fitted %g and left %g", fitted, values)
	}
}

func TestAFailedFitIsNeverZero(t *testing.T) {
	for name, c := range map[string]struct{ values, weight, shape []float64 }{
		"no weight":          {[]float64{1, 2, 4}, []float64{0, 0, 0}, []float64{1, 2, 3}},
		"one point":          {[]float64{1, 2, 4}, []float64{0, 1, 0}, []float64{1, 2, 3}},
		"a repeated shape":   {[]float64{1, 2, 4}, []float64{1, 1, 1}, []float64{5, 5, 5}},
		"a value is missing": {[]float64{1, math.NaN(), 4}, []float64{1, 1, 1}, []float64{1, 2, 3}},
	} {
		fitted, ok := Remove(c.values, c.weight, c.shape)
		if ok || floats.Count(math.IsNaN, fitted) != 2 || floats.Count(math.IsNaN, c.values) != 3 {
			t.Errorf("%s: ok %t, fitted %g, left %g", name, ok, fitted, c.values)
		}
	}
}
