package surface

import (
	"math"
	"slices"
)

// A guide is the phase of a smoothed field, on the whole grid.
type guide struct {
	phase    []float64
	quality  []float64 // the smoothed field's amplitude
	vortices int
}

// newGuide takes a smoothed field, and a more broadly smoothed one that stands in where the first does not reach.
func newGuide(d *disc, cos, sin, broadCos, broadSin []float64) guide {
	g := guide{phase: make([]float64, len(cos)), quality: make([]float64, len(cos))}
	for i := range cos {
		if g.quality[i] = math.Sqrt(cos[i]*cos[i] + sin[i]*sin[i]); g.quality[i] > 1e-6 {
			g.phase[i] = math.Atan2(sin[i], cos[i])
		} else {
			g.phase[i] = math.Atan2(broadSin[i], broadCos[i])
		}
	}
	kept, n := make([]bool, len(cos)+d.field.N+1), d.field.N
	for _, i := range d.pixels {
		kept[i] = true
	}
	for _, i := range d.pixels {
		if kept[i+1] && kept[i+n] && kept[i+n+1] {
			a, b, c, e := g.phase[i], g.phase[i+1], g.phase[i+n+1], g.phase[i+n]
			if math.Abs(wrap(b-a)+wrap(c-b)+wrap(e-c)+wrap(a-e)) > math.Pi {
				g.vortices++
			}
		}
	}
	return g
}

// unwrapped floods the grid from its best pixel, always going on from the best pixel reached so far, so that shadows
// are crossed last and at their narrowest.
func (g guide) unwrapped(grid Grid) []float64 {
	const levels = 64
	var waiting [levels][]int
	best := slices.Max(g.quality)
	result, reached := slices.Clone(g.phase), make([]bool, len(g.phase))
	top := 0
	reach := func(i, from int) {
		if reached[i] {
			return
		}
		reached[i], result[i] = true, result[from]+wrap(g.phase[i]-g.phase[from])
		level := 0
		if g.quality[i] > 0 {
			level = int(g.quality[i] / best * (levels - 1))
		}
		waiting[level], top = append(waiting[level], i), max(top, level)
	}
	start := slices.Index(g.quality, best)
	reach(start, start)
	for top >= 0 {
		if len(waiting[top]) == 0 {
			top--
			continue
		}
		i := waiting[top][0]
		waiting[top] = waiting[top][1:]
		if i%grid.N > 0 {
			reach(i-1, i)
		}
		if i%grid.N < grid.N-1 {
			reach(i+1, i)
		}
		if i >= grid.N {
			reach(i-grid.N, i)
		}
		if i+grid.N < len(result) {
			reach(i+grid.N, i)
		}
	}
	return result
}
