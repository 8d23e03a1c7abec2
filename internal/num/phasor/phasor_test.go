package phasor

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/radio-holography/holo/internal/num/simd"
)

func randomPhases(n int, limit float64) []float64 {
	rng := rand.New(rand.NewPCG(1, uint64(n)))
	phase := make([]float64, n)
	for i := range phase {
		phase[i] = limit * (2*rng.Float64() - 1)
	}
	return phase
}

func TestFillMatchesSincos(t *testing.T) {
	simd.EachPath(func(path string) {
		for _, limit := range []float64{0, 1e-9, 4, 1e3, 1e6, 1e8} {
			for _, n := range []int{0, 1, 7, 8, 9, 5003} {
				phase, got := randomPhases(n, limit), make([]complex128, n+1)
				Fill(got, phase)
				for i, p := range phase {
					if e := cmplx.Abs(got[i] - cmplx.Rect(1, p)); !(e < 1e-14) {
						t.Fatalf("%s: phase %v is off by %g", path, p, e)
					}
				}
				if got[n] != 0 {
					t.Fatalf("%s: wrote past %d values", path, n)
				}
			}
		}
	})
}

func TestNonFinitePhaseGivesNaN(t *testing.T) {
	simd.EachPath(func(path string) {
		got := make([]complex128, 8)
		Fill(got, []float64{math.NaN(), math.Inf(1), math.Inf(-1), 7: 0})
		if !cmplx.IsNaN(got[0]) || !cmplx.IsNaN(got[1]) || !cmplx.IsNaN(got[2]) || got[3] != 1 {
			t.Errorf("%s: got %v", path, got[:4])
		}
	})
}

func BenchmarkFill1000(b *testing.B) {
	phase, dst := randomPhases(1000, 1e4), make([]complex128, 1000)
	simd.EachPath(func(path string) {
		b.Run(path, func(b *testing.B) {
			for b.Loop() {
				Fill(dst, phase)
			}
		})
	})
	b.Run("math.Sincos", func(b *testing.B) {
		for b.Loop() {
			for i, p := range phase {
				dst[i] = cmplx.Rect(1, p)
			}
		}
	})
}
