package nearfield

import (
	"bytes"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/fit"
	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/internal/testkit/need"
	"github.com/radio-holography/holo/raster"
)

func smaBeam(b *testing.B) (*antenna.Antenna, *raster.Beam) {
	read := func(name string) *bytes.Buffer {
		data, err := os.ReadFile(need.Shared(b, "data/sma-6m/"+name))
		need.NoError(b, err)
		return bytes.NewBuffer(data)
	}
	r, err := raster.ReadPair(read("ampout.dat"), read("phaseout.dat"), raster.ReadOptions{})
	need.NoError(b, err)
	r.Measurement = raster.Measurement{FrequencyGHz: new(232.4), DistanceM: new(202.0), DefocusMM: new(34.6), StepArcsec: new(33.26)}
	beam, err := raster.Calibrate(r)
	need.NoError(b, err)
	a, err := antenna.Spec{
		DiameterM: 6, FocalLengthM: 2.52, Magnification: 33.8, BlockageRadiusM: 0.175,
		Legs:   antenna.LegsSpec{Count: 4, AngleDeg: 37.5, WidthM: 0.06},
		Panels: antenna.PanelsSpec{RingRadiiM: []float64{0.175, 0.974, 1.679, 2.356, 3}, PerRing: []int{12, 12, 24, 24}, StartDeg: -7.5, InsetM: 0.05},
	}.Build()
	need.NoError(b, err)
	return a, beam
}

// BenchmarkHeldOutRows fits a measured raster without every eighth row, and reports how well those rows are predicted:
// the rms miss as a percentage of their own rms, overall and as the median over the samples.
func BenchmarkHeldOutRows(b *testing.B) {
	const side, every = 96, 8
	everything := []Cause{fit.Drift, fit.Gain, fit.Phase, fit.Pointing, fit.Lag, fit.Backlash, fit.Echo, fit.Stray, fit.Compression, fit.Image}
	for name, without := range map[string][]Cause{"selfcal": nil, "none": everything} {
		b.Run(name, func(b *testing.B) {
			a, beam := smaBeam(b)
			for j := range beam.U {
				beam.Weight = append(beam.Weight, 1)
				if j/side%every == every/2 {
					beam.Weight[j] = 1e-9
				}
			}
			for b.Loop() {
				r, err := transform(a, beam, Options{Method: Exact})
				need.NoError(b, err)
				start, _ := firstSurface([]*reduction{r})
				o := r.observation()
				solution, err := fit.Solve(b.Context(), fit.Problem{Observations: []fit.Observation{o}, Surface: start, Model: "rigid", Without: without})
				need.NoError(b, err)
				var miss, signal float64
				var ratios []float64
				for k, residual := range solution.Fits[0].Residual {
					if o.Precision[k] < 1 {
						residual = phasor.Scale(residual, 1/o.Precision[k])
						miss += phasor.Norm(residual)
						signal += phasor.Norm(o.Value[k])
						ratios = append(ratios, phasor.Norm(residual)/phasor.Norm(o.Value[k]))
					}
				}
				slices.Sort(ratios)
				b.ReportMetric(100*math.Sqrt(miss/signal), "%rms")
				b.ReportMetric(100*math.Sqrt(ratios[len(ratios)/2]), "%median")
			}
		})
	}
}
