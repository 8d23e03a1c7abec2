package quadrature

import (
	"math"
	"testing"
)

func TestEveryOrderIntegratesItsFringe(t *testing.T) {
	for turn := 0.5; turn < 210; turn += 0.5 {
		var sum float64
		rules{turn, map[int]rule{}}.each(0, 1, 1, func(at, weight float64) { sum += weight * (1 + math.Cos(turn*at)) })
		if want := 1 + math.Sin(turn)/turn; math.Abs(sum-want) > 1e-3 {
			t.Errorf("a fringe of %g radians integrates to %.6f, want %.6f", turn, sum, want)
		}
	}
}
