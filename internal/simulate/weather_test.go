package simulate

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/raster"
)

func TestWeatherHasItsAutocovariance(t *testing.T) {
	times := make([]float64, 60000)
	for i := range times {
		times[i] = float64(i) * interval
	}
	lags := func(t float64) float64 { return (1 + t/0.3) * math.Exp(-t/0.3) }
	// Von Kármán's correlation is 2^(1/6)/Γ(5/6) · x^(5/6) K(5/6, x), with Bessel's K found from its integral.
	karman := func(t float64) (sum float64) {
		x := max(t/0.3, 1e-6)
		for s := 0.005; s < 20; s += 0.01 {
			sum += 0.01 * math.Exp(-x*math.Cosh(s)) * math.Cosh(5*s/6)
		}
		return math.Pow(2, 1.0/6) / math.Gamma(5.0/6) * math.Pow(x, 5.0/6) * sum
	}
	ringing := func(t float64) float64 {
		decay, omega := 0.2*math.Pi, 2*math.Pi*math.Sqrt(0.99)
		return math.Exp(-decay*t) * (math.Cos(omega*t) + decay/omega*math.Sin(omega*t))
	}
	for name, c := range map[string]struct {
		weather Weather
		part    int
		want    func(float64) float64
	}{
		"gain":       {Weather{GainPercent: 1, GainTimeS: 0.3}, 0, lags},
		"phase":      {Weather{PhaseDeg: 1, PhaseTimeS: 0.3}, 1, lags},
		"pointing":   {Weather{PointingArcsec: 1, PointingTimeS: 0.3}, 2, lags},
		"kolmogorov": {Weather{PointingArcsec: 1, PointingTimeS: 0.3, Spectrum: "kolmogorov"}, 3, karman},
		"shake":      {Weather{ShakeArcsec: 1, ShakeHz: 1}, 3, ringing},
	} {
		gain, pointing := Settings{Weather: c.weather}.weather(raster.Measurement{FrequencyGHz: new(80.0)}, times)
		series := make([]float64, len(times))
		for i, g := range gain {
			series[i] = [4]float64{100 * math.Log(cmplx.Abs(g)), cmplx.Phase(g) / unit.Degree, real(pointing[i]) / unit.Arcsecond, imag(pointing[i]) / unit.Arcsecond}[c.part]
		}
		for _, lag := range []int{0, 3, 10, 20} {
			var got float64
			for i, x := range series[lag:] {
				got += x * series[i] / float64(len(series))
			}
			if want := c.want(times[lag]); !(math.Abs(got-want) < 0.08) { // over three standard errors
				t.Errorf("%s: the covariance at %g s is %.3f, want %.3f", name, times[lag], got, want)
			}
		}
	}
}

func TestWeatherMovesTheBeamButNotTheLogOrTheLeakage(t *testing.T) {
	s := Settings{Scan: "rows", Beamwidths: 4, LeakageDB: new(-20.0), Weather: Weather{PhaseDeg: 20, GainPercent: 10, PointingArcsec: 5}}
	d := Dish{Antenna: &antenna.Antenna{Diameter: 6, FocalLength: 3}, Measurement: raster.Measurement{FrequencyGHz: new(100.0)}}
	r, err := s.Record(d)
	if err != nil {
		t.Fatal(err)
	}
	var times []float64
	for _, sample := range r.Samples {
		times = append(times, sample.Time)
	}
	gain, pointing := s.weather(d.Measurement, times)
	beam := d.Beam(0.003)
	for i, sample := range r.Samples {
		want := gain[i]*beam.At(sample.X+real(pointing[i]), sample.Y+imag(pointing[i])) + 0.1
		if !(cmplx.Abs(sample.Value-want) < 1e-3) { // the strongest sample, which sets the leakage, is a little off the peak
			t.Fatalf("sample %d is %.4f, want %.4f", i, sample.Value, want)
		}
	}
}
