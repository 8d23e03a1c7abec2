package pipeline_test

import (
	"math"
	"slices"
	"testing"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/nearfield"
	"github.com/radio-holography/holo/raster"
	"github.com/radio-holography/holo/surface"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestTheStagesHonourAPrimeFocusRasterOfACassegrainDish(t *testing.T) {
	cfg := dish(12, 79, 26)
	cfg.Antenna.Magnification, cfg.Measurement.Magnification = 20, new(1.0)
	tr := record(t, cfg)
	want := tr.within(t, 1).Setting

	tr.raster.Measurement = cfg.Measurement.Over(tr.raster.Measurement)
	cassegrain := must(cfg.Antenna.Build())
	field := must(nearfield.Transform(cassegrain, must(raster.Calibrate(tr.raster)), nearfield.Options{})).Field
	got := must(adjusters.Solve(cassegrain, must(surface.Fit(cassegrain, field, surface.Options{})), cfg.Adjusters.Options()))
	for i, move := range got.Moves {
		if other := want.Moves[i]; !(math.Abs(move.Amount-other.Amount) < 1e-9 && math.Abs(move.Sigma-other.Sigma) < 1e-9) {
			t.Fatalf("move %d is %+v, want %+v", i, move, other)
		}
	}
}

func TestFindingsAreGradedAndKeepACallersSentences(t *testing.T) {
	tr := record(t, dish(12, 79, 26))
	tr.raster.Samples[3].Value = complex(math.NaN(), 0)
	tr.raster.Warnings = []string{"It snowed."}
	found := tr.reduce(t).Findings
	dropped := slices.IndexFunc(found, func(f finding.Finding) bool { return f.Kind == "dropped_samples" })
	if dropped < 0 || found[dropped].Severity != finding.Note || !slices.Contains(found[dropped].Figures, finding.Figure{Name: "invalid", Value: 1}) {
		t.Errorf("one lost sample gave %+v", found)
	}
	mentions(t, found.Texts(finding.Warning), "It snowed.")
}
