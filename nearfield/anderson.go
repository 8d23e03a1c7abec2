package nearfield

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/num/lsq"
)

// anderson speeds up the iteration x ← x + step(x) by mixing the last few iterates so that their steps most nearly
// cancel. Small panels and gaps in the scan make the plain iteration crawl; this does for it what GMRES does for a
// linear one.
type anderson struct {
	scale        []float64   // makes the elements of a step comparable
	steps, lands [][]float64 // scaled steps, and where they led
}

const andersonMemory = 12

// advance moves x on, given the plain step from it.
func (a *anderson) advance(x, step []float64) {
	floats.Add(x, step)
	a.steps, a.lands = append(a.steps, floats.MulTo(make([]float64, len(x)), step, a.scale)), append(a.lands, slices.Clone(x))
	if len(a.steps) > andersonMemory {
		a.steps, a.lands = a.steps[1:], a.lands[1:]
	}
	for last := len(a.steps) - 1; last > 0; last-- {
		normal, row := lsq.New(last), make([]float64, last)
		for i, newest := range a.steps[last] {
			for k := range row {
				row[k] = newest - a.steps[k][i]
			}
			normal.Add(row, newest, 1)
		}
		if shares := normal.Solve(); shares != nil {
			for k, share := range shares {
				floats.AddScaled(x, share, a.lands[k])
				floats.AddScaled(x, -share, a.lands[last])
			}
			return
		}
		a.steps, a.lands = a.steps[1:], a.lands[1:] // the oldest adds nothing new
	}
}
