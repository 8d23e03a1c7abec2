package pipeline

import (
	"math"
	"testing"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/num/unit"
)

func TestFeedPatternOnASquareGrid(t *testing.T) {
	a, err := antenna.Spec{DiameterM: 3, FocalLengthM: 1.2}.Build()
	if err != nil {
		t.Fatal(err)
	}
	phase := func(x, y float64) float64 { return 170 + 0.05*(x*x+y*y) + 0.4*x + 1e-4*x*y*y } // degrees, of degrees
	grid := func(step float64) (rows []config.FeedPhaseRow) {
		for i := range 31 * 31 {
			x, y := step*float64(i%31-15), step*float64(i/31-15)
			rows = append(rows, config.FeedPhaseRow{AngleDeg: math.Hypot(x, y), CutDeg: math.Atan2(y, x) / unit.Degree, PhaseDeg: math.Remainder(phase(x, y), 360)})
		}
		return rows
	}
	pattern, err := feedPattern(a, grid(4.5))
	if err != nil {
		t.Fatal(err)
	}
	for r := 0.0; r < 1.5; r += 0.03 {
		sin, cos := math.Sincos(40 * r)
		angle := 2 * math.Atan(r/2.4) / unit.Degree
		if got, want := pattern(r*cos, r*sin)/unit.Degree, phase(angle*cos, angle*sin); math.Abs(got-want) > 0.2 {
			t.Errorf("at %.2f m the phase is %.2f°, want %.2f°", r, got, want)
		}
	}
	if _, err := feedPattern(a, grid(2)); err == nil {
		t.Error("a grid that stops short of the rim was accepted")
	}
}
