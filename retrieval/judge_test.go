package retrieval

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/antenna"
)

// A fault spoils a measurement before it is made, its maps afterward, or the options.
type fault struct {
	want    string
	measure func(*trial)
	spoil   func([]Map) []Map
	options Options
}

func (f fault) retrieve(t *testing.T, tr trial) (*Result, error) {
	if f.measure != nil {
		f.measure(&tr)
	}
	maps, dish := tr.record(t)
	if f.spoil != nil {
		maps = f.spoil(maps)
	}
	return Retrieve(t.Context(), dish.Antenna, maps, f.options)
}

func eachMap(change func(m Map)) func([]Map) []Map {
	return func(maps []Map) []Map {
		for _, m := range maps {
			change(m)
		}
		return maps
	}
}

func lastMap(change func(m Map)) func([]Map) []Map {
	return func(maps []Map) []Map { change(maps[len(maps)-1]); return maps }
}

func TestRefusals(t *testing.T) {
	for _, f := range []fault{
		{want: "needs 2 to 16 maps", spoil: func(maps []Map) []Map { return maps[:1] }},
		{want: "defocus values are equal", measure: func(tr *trial) { tr.defocusMM = []float64{5, 5} }},
		{want: "map 2 does not state its defocus", spoil: lastMap(func(m Map) { m.Beam.Measurement.DefocusMM = nil })},
		{want: "must share one frequency", spoil: lastMap(func(m Map) { m.Beam.Measurement.FrequencyGHz = new(101.0) })},
		{want: "differ in distance_m", spoil: lastMap(func(m Map) { m.Beam.Measurement.DistanceM = new(300.0) })},
		{want: "map 2: the frequency is not stated", spoil: lastMap(func(m Map) { m.Beam.Measurement.FrequencyGHz = nil })},
		{want: "hold the same samples", spoil: func(maps []Map) []Map { maps[1].Beam.Value = maps[0].Beam.Value; return maps }},
		{want: "undersampled", measure: func(tr *trial) { tr.Beamwidths, tr.StepBeamwidths = 14, 1.2 }},
		{want: "signal-to-noise ratio is too low", measure: func(tr *trial) { tr.SNR = 0.5 }},
		{want: "no beam above its noise", spoil: eachMap(func(m Map) { clear(m.Beam.Value) })},
		{want: "only 64 samples", measure: func(tr *trial) { tr.Beamwidths = 4 }},
		{want: "retrieve.method", options: Options{Method: "guess"}},
		{want: "retrieve.order", options: Options{Order: 13}},
		{want: "retrieve.starts", options: Options{Starts: 1}},
		{want: "retrieve.source_diameter_arcsec", options: Options{SourceDiameter: 0.01}},
		{want: "has no times", spoil: eachMap(func(m Map) { m.Beam.Time, m.Beam.Measurement.LagMS = nil, new(5.0) })},
		{want: "reduce.pixel_m", options: Options{Pixel: 3}},
	} {
		tr := smoothTrial()
		tr.Beamwidths, tr.defocusMM = 8, []float64{-3, 3}
		if _, err := f.retrieve(t, tr); err == nil || !strings.Contains(err.Error(), f.want) {
			t.Errorf("got %v, want an error with %q", err, f.want)
		}
	}
}

func TestDoubts(t *testing.T) {
	for _, f := range []fault{
		{want: "is undersampled", measure: func(tr *trial) { tr.StepBeamwidths = 0.9 }},
		{want: "too little to fix the phase", measure: func(tr *trial) { tr.defocusMM = []float64{-0.2, 0.2} }},
		{want: "signal-to-noise ratio is", measure: func(tr *trial) { tr.SNR = 8 }},
		{want: "of the beam's power", measure: func(tr *trial) { tr.Beamwidths, tr.defocusMM = 8, []float64{-12, 12} }},
		{want: "0.50 times the stated defocus", spoil: eachMap(func(m Map) { *m.Beam.Measurement.DefocusMM *= 2 })},
		{want: "does not reproduce", spoil: eachMap(func(m Map) {
			for j, power := range m.Beam.Value {
				m.Beam.Value[j] = complex(10*math.Log10(real(power)), 0)
			}
		})},
		{want: "does not reproduce", measure: func(tr *trial) { tr.defocusMM = []float64{-5, 0, 5} }, spoil: func(maps []Map) []Map {
			maps[0].Beam.Value, maps[1].Beam.Value = maps[1].Beam.Value, maps[0].Beam.Value
			return maps
		}},
		{want: "too rough", measure: func(tr *trial) { tr.PanelErrorUM, tr.SNR = new(700.0), 300 }},
	} {
		tr := smallTrial()
		tr.Beamwidths, f.options = 14, quick
		got := must[*Result](t)(f.retrieve(t, tr))
		if !slices.ContainsFunc(got.Doubts, func(doubt string) bool { return strings.Contains(doubt, f.want) }) {
			t.Errorf("doubts %q, want one with %q", got.Doubts, f.want)
		}
	}
}

func TestShadowsLeftOutAreDoubted(t *testing.T) {
	tr := smallTrial()
	tr.spec.Legs.WidthM = 0.25
	maps, _ := tr.record(t)
	tr.spec.Legs = antenna.LegsSpec{}
	got := must[*Result](t)(Retrieve(t.Context(), must[*antenna.Antenna](t)(tr.spec.Build()), maps, quick))
	if !slices.ContainsFunc(got.Doubts, func(doubt string) bool { return strings.Contains(doubt, "check the legs") }) {
		t.Errorf("uncertain by %.1f µm, with doubts %q and warnings %q", 1e6*got.Uncertainty, got.Doubts, got.Warnings)
	}
}

func TestStallsAreDoubted(t *testing.T) {
	r := &retrieval{Result: &Result{Starts: []Start{{}, {Stuck: true}, {Stuck: true}}}}
	r.judgeStarts()
	if doubts := r.findings.Doubts(); len(doubts) != 2 || !strings.Contains(doubts[0], "stalled") || !strings.Contains(doubts[1], "Only one of 3 starts") {
		t.Errorf("doubts %q", doubts)
	}
}

func TestCancel(t *testing.T) {
	maps, dish := smoothTrial().record(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := Retrieve(ctx, dish.Antenna, maps, Options{Progress: func(int, int) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
