package simulate_test

import (
	"fmt"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/simulate"
	"github.com/radio-holography/holo/raster"
)

func panelled() *antenna.Antenna {
	a := must(antenna.Spec{DiameterM: 12, FocalLengthM: 4.8, Panels: antenna.PanelsSpec{RingRadiiM: []float64{0.4, 3, 6}, PerRing: []int{12, 24}}}.Build())
	a.AxisToVertex, a.BlockageRadius, a.Legs = 2, 0.4, antenna.Legs{Count: 4, Widths: []float64{0.1}}
	return a
}

func TestSampleAgreesWithTheDirectSum(t *testing.T) {
	for name, c := range map[string]struct {
		m             raster.Measurement
		width, height float64
	}{
		"far":       {raster.Measurement{FrequencyGHz: new(80.0)}, 0.015, 0.015},
		"tower":     {raster.Measurement{FrequencyGHz: new(80.0), DistanceM: new(315.0), DefocusMM: new(96.0), ReferenceZM: new(5.3)}, 0.015, 0.005},
		"near wide": {raster.Measurement{FrequencyGHz: new(1.0), DistanceM: new(35.0), ReferenceZM: new(-2.0)}, 1, 1},
		"one row":   {raster.Measurement{FrequencyGHz: new(80.0)}, 0.015, 0},
	} {
		d := must(simulate.Settings{WavinessUM: 20, FeedXMM: 2, PointingUArcsec: 100}.Dish(panelled(), c.m))
		random := rand.New(rand.NewPCG(1, 1))
		u, v := make([]float64, 3000), make([]float64, 3000)
		for i := 1; i < len(u); i++ {
			u[i], v[i] = c.width*(random.Float64()-0.5), c.height*(random.Float64()-0.5)
		}
		beam := d.Beam(0.7 * c.width)
		var peak, worst float64
		for i, got := range beam.Sample(u, v) {
			if peak = max(peak, cmplx.Abs(got)); i%20 == 0 {
				worst = max(worst, cmplx.Abs(got-beam.At(u[i], v[i])))
			}
		}
		if t.Logf("%s: %.2g of the peak", name, worst/peak); !(worst > 0 && worst < 1e-6*peak) { // 0 would be the direct sum itself
			t.Fail()
		}
	}
}

func BenchmarkRecord(b *testing.B) {
	for _, width := range []float64{64, 202, 404} {
		b.Run(fmt.Sprint(width, "beamwidths"), func(b *testing.B) {
			s := simulate.Settings{Scan: "rows", Beamwidths: width, WanderBeamwidths: 0.03}
			d := must(s.Dish(panelled(), raster.Measurement{FrequencyGHz: new(80.0), DistanceM: new(315.0), DefocusMM: new(96.0)}))
			for b.Loop() {
				must(s.Record(d))
			}
		})
	}
}
