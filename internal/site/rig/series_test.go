package rig_test

import (
	"math"
	"math/cmplx"
	"path/filepath"
	"slices"
	"testing"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/site/rig"
	"github.com/radio-holography/holo/internal/testkit/need"
)

func newSeries(t *testing.T, keys ...string) *rig.Series {
	t.Helper()
	sources := config.Sources{File: filepath.Join(need.Root(t), "testdata", "measuring.toml")}
	for pair := range slices.Chunk(keys, 2) {
		sources.Overrides = append(sources.Overrides, config.Override{Key: pair[0], Value: pair[1]})
	}
	cfg, err := config.Load(sources)
	need.NoError(t, err)
	series, err := rig.NewSeries(cfg)
	need.NoError(t, err)
	return series
}

func TestEchoesCancelOverASeries(t *testing.T) {
	for name, c := range map[string]struct {
		keys []string
		maps int
		path func(defocus float64) float64
	}{
		"a ground echo":                  {[]string{"scan.series", "frequencies", "scan.echo_path_m", "2.2", "scan.frequencies", "5"}, 5, func(float64) float64 { return 2.2 }},
		"the standing wave by frequency": {[]string{"scan.series", "frequencies"}, 4, func(float64) float64 { return 2 * 1.2 }},
		"the standing wave by focus":     {[]string{"scan.series", "focus,columns"}, 2, func(z float64) float64 { return 2 * (1.2 + z) }},
		"the standing wave by both":      {[]string{"scan.series", "focus,frequencies", "scan.echo_path_m", "50"}, 8, func(z float64) float64 { return 2 * (1.2 + z) }},
	} {
		maps := newSeries(t, c.keys...).Maps
		var mean complex128
		for _, m := range maps {
			at := m.Plan.Measurement
			mean += cmplx.Rect(1/float64(len(maps)), 2*math.Pi*c.path(at.Defocus())/at.Wavelength())
		}
		if len(maps) != c.maps || cmplx.Abs(mean) > 0.003 { // settings are rounded to 1 µm, of a wavelength of 3 mm
			t.Errorf("%s: %.2g is left over %d maps", name, cmplx.Abs(mean), len(maps))
		}
	}
}

func TestTheRadioFollowsTheFrequencyAndTheSimulatedDishDoesNot(t *testing.T) {
	// Two frequencies for 1.49896229 m are 100 MHz apart.
	for ratio, want := range map[string][2]float64{"": {950, 1050}, "-1": {1050, 950}, "0": {1000, 1000}} {
		s := newSeries(t, "scan.series", "frequencies", "scan.frequencies", "2", "scan.echo_path_m", "1.49896229", "receiver.soapy.tune_mhz", "1000", "scan.tune_ratio", ratio)
		var moves [2][]float64
		for i, m := range s.Maps {
			if got := m.Config.Receiver.Soapy.TuneMHz; math.Abs(got-want[i]) > 1e-6 || s.Retuned != (ratio != "0") {
				t.Errorf("with a ratio of %q, map %d is tuned to %g MHz", ratio, i+1, got)
			}
			dish, err := m.Config.Simulate.Dish(m.Plan.Antenna, m.Config.Measurement)
			need.NoError(t, err)
			moves[i] = dish.Surface.Moves()
		}
		if !slices.Equal(moves[0], moves[1]) {
			t.Error("the simulated surface changed with the frequency")
		}
	}
}

func TestTheSecondMapRunsUpAndDown(t *testing.T) {
	for i, m := range newSeries(t, "scan.series", "columns").Maps {
		var across, up float64
		var from acquisition.Waypoint
		for to := range m.Plan.Timetable() {
			if from.Activity == acquisition.Mapping {
				across, up = across+math.Abs(to.Az-from.Az), up+math.Abs(to.El-from.El)
			}
			from = to
		}
		if astray := []float64{up / across, across / up}[i]; !(astray < 0.01) {
			t.Errorf("map %d goes %g across and %g up", i+1, across, up)
		}
	}
}
