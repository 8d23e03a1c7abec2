package compare_test

import (
	"context"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/analysis/compare"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/simulate"
	"github.com/radio-holography/holo/internal/testkit/campaigntest"
	"github.com/radio-holography/holo/nearfield"
	"github.com/radio-holography/holo/raster"
)

// The series method leaves panel edges blurred, so it sees only part of each move and some of it next door.
func TestCheckOfBlurredMaps(t *testing.T) {
	cfg := campaigntest.Small()
	cfg.Measurement, cfg.Reduce.Method = raster.Measurement{FrequencyGHz: new(90.0)}, nearfield.Series
	d := campaigntest.NewDish(t, cfg, 0)
	d.Surface.Warp(10e-6, d.Random)
	measure := func() *pipeline.Result {
		scan := simulate.Settings{Beamwidths: 24, SNR: 5000, Seed: d.Random.IntN(1000)}
		dish, err := scan.Dish(d.Antenna, cfg.Measurement)
		if err != nil {
			t.Fatal(err)
		}
		dish.Surface = d.Surface
		beam, err := scan.Record(dish)
		if err != nil {
			t.Fatal(err)
		}
		r, err := pipeline.Reduce(context.Background(), beam, cfg)
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	before := measure()
	s := &shift{recorded: compare.Amounts(before.Setting)}
	expect := func(want ...compare.Finding) {
		audit, err := compare.Check(d.Antenna, before.Map, measure().Map, s.recorded)
		if err != nil {
			t.Fatal(err)
		}
		for i := range audit.Findings {
			audit.Findings[i].Size = 0
		}
		if !slices.Equal(audit.Findings, want) {
			t.Errorf("found %v with gain %.2f, want %v", audit.Findings, audit.Gain, want)
		}
	}
	d.Move(s.recorded)
	expect()
	p := s.large()
	d.Surface.Move(p, floats.ScaleTo(make([]float64, 4), -2, of(s.recorded, p)))
	expect(compare.Finding{compare.WrongWay, p, -1, -1, 0})
}
