package beam_test

import (
	"math"
	"slices"
	"testing"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/beam"
	"github.com/radio-holography/holo/surface"
)

func TestOneRowOfPixelsHasNoBestPlane(t *testing.T) {
	d := beam.Dish{Antenna: &antenna.Antenna{Diameter: 12, FocalLength: 4.8, Magnification: 1}, Grid: surface.NewGrid(6, 0.5)}
	d.Error = slices.Repeat([]float64{math.NaN()}, d.Grid.Len())
	clear(d.Error[5*d.Grid.N:][:d.Grid.N])
	if _, err := d.Budget(0.003); err == nil || !math.IsNaN(d.RMS()) {
		t.Errorf("error %v and rms %g, want a refusal and NaN", err, d.RMS())
	}
}
