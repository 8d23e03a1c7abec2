package output

import (
	"math"
	"strings"
	"testing"

	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/fit"
)

func TestEveryCauseHasARemedy(t *testing.T) {
	for _, cause := range append(config.SelfCal{Enabled: new(false)}.Without(), fit.Noise, fit.Detail) {
		if finding.Cause(cause).Remedy() == "" {
			t.Errorf("%s has none", cause)
		}
	}
}

func TestBudgetAddsInQuadrature(t *testing.T) {
	b := storeBudget([]fit.BudgetLine{{Cause: fit.Pointing, Cost: 12e-6, Left: 4e-6}, {Cause: fit.Noise, Cost: 5e-6, Left: 3e-6}})
	const want = "5.0 µm rms; the largest part is 4.0 µm from pointing jitter"
	if b.Text() != want || math.Abs(float64(b.total().CostUM)-13) > 1e-9 {
		t.Errorf("got %q and a cost of %g µm", b.Text(), b.total().CostUM)
	}
}

func TestWithoutTimesCorrelationIsInSamples(t *testing.T) {
	night := storeNight(&fit.Night{Gain: fit.Fluctuation{RMS: 0.02, CorrelationTime: 7}, BacklashV: math.Pi / 180 / 3600}, false)
	var rows []string
	for _, row := range night.table().Rows {
		rows = append(rows, row...)
	}
	const want = "Gain|2.00 % rms|correlated over 7.0 samples|Backlash along v|1.00″|the full play"
	if got := strings.Join(rows, "|"); got != want || night.Gain.Seconds != 0 {
		t.Errorf("got %q from %+v", got, night)
	}
}
