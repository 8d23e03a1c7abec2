package robust_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/internal/testkit/property"
)

func TestSelectAgreesWithSorting(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64Range(-2, 2), 1, 60).Draw(t, "values")
		k := rapid.IntRange(0, len(values)-1).Draw(t, "k")
		if want := slices.Sorted(slices.Values(values))[k]; robust.Select(values, k) != want {
			t.Fatalf("want %g", want)
		}
	})
}

func TestScalesOfNormalNoiseWithOutliers(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	values, magnitudes := []float64{1e9, -1e9}, []float64{1e9}
	for range 20000 {
		values, magnitudes = append(values, 5+3*random.NormFloat64()), append(magnitudes, 3*math.Hypot(random.NormFloat64(), random.NormFloat64()))
	}
	if spread, rayleigh := robust.Spread(values), robust.Rayleigh(magnitudes); math.Abs(spread-3) > 0.06 || math.Abs(rayleigh-3) > 0.06 {
		t.Errorf("got %g and %g, want 3", spread, rayleigh)
	}
}
