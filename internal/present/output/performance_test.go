package output

import (
	"math"
	"testing"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/surface"
)

// rippled has a uniform field, and a ripple of 50 µm half-path amplitude that the moves halve.
func rippled(t testing.TB) *pipeline.Result {
	a, err := antenna.Spec{DiameterM: 12, FocalLengthM: 4.8}.Build()
	if err != nil {
		t.Fatal(err)
	}
	r := &pipeline.Result{Antenna: a, Map: &surface.Map{Grid: surface.NewGrid(6, 12.0/160)}, Setting: &adjusters.Setting{}}
	m := r.Map
	for i := range m.Len() {
		x, y := m.XY(i)
		e := 50e-6 * math.Cos(7*x+9*y) / a.Obliquity(x, y)
		if !a.Open(x, y) {
			e = math.NaN()
		}
		m.Error, r.Setting.Expected, m.Amplitude = append(m.Error, e), append(r.Setting.Expected, e/2), append(m.Amplitude, 1)
	}
	m.Illumination = m.Amplitude
	m.RMS, r.Setting.RMS = m.Measure(a, m.Error), m.Measure(a, r.Setting.Expected)
	return r
}

// A ripple of phase amplitude p leaves J₀(p)² of the gain.
func TestPerformanceBeforeAndAfter(t *testing.T) {
	p := newPerformance(rippled(t))
	if len(p.Surface) != 5 || math.Abs(float64(p.FittedTaper.EdgeDB)) > 1e-6 {
		t.Fatalf("%+v", p)
	}
	for _, e := range p.Surface {
		phase := 4 * math.Pi * 50e-6 * float64(e.FrequencyGHz) / 0.299792458
		now, after := math.Pow(math.J0(phase), 2), math.Pow(math.J0(phase/2), 2)
		if math.Abs(float64(e.Now)-now) > 3e-3 || math.Abs(float64(*e.After)-after) > 3e-3 {
			t.Errorf("at %g GHz: %.4f then %.4f, want %.4f then %.4f", e.FrequencyGHz, e.Now, *e.After, now, after)
		}
	}
}

// The saddle h·ρ²·cos 2φ has an rms of h/√6, and no move takes it out.
func TestPerformanceCountsFittedAstigmatism(t *testing.T) {
	r := rippled(t)
	for i := range r.Setting.Expected {
		r.Setting.Expected[i] *= 0
	}
	r.Map.Paraboloid.AstigmatismCross, r.Config.Beam.FrequenciesGHz = 100e-6, []float64{100}
	want := math.Exp(-math.Pow(4*math.Pi*100e-6/math.Sqrt(6)/2.99792458e-3, 2))
	if got := float64(*newPerformance(r).Surface[0].After); math.Abs(got-want) > 1e-3 {
		t.Errorf("got %.4f, want %.4f", got, want)
	}
}

func BenchmarkPerformance(b *testing.B) {
	r := rippled(b)
	for b.Loop() {
		newPerformance(r)
	}
}
