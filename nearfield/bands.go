package nearfield

import (
	"math"
	"slices"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/fit"
	"github.com/radio-holography/holo/internal/num/robust"
)

// firstSurface returns the surface from which the fit starts, and the largest error that the rasters tell from its
// aliases, which is 0 if that is a quarter wavelength as for any one raster.
//
// One frequency gives a panel's height only to within half a wavelength. With several, each panel takes the height
// within that reach on which their first maps best agree.
func firstSurface(all []*reduction) (surface func(x, y float64) float64, unambiguous float64) {
	r, layout := all[0], all[0].Antenna.Layout
	plain := func(x, y float64) float64 { return r.first.Interpolate(r.first.Error, x, y) }
	if layout == nil {
		return plain, 0
	}
	reach := clearTurns(all)
	if reach == 0 {
		return plain, 0
	}
	heights := make([][]float64, len(all))
	for n, each := range all {
		heights[n] = each.panelHeights()
	}
	turns := make([]float64, len(layout.Panels))
	for p, panel := range layout.Panels {
		least := math.Inf(1)
		for turn := -reach; turn <= reach; turn++ {
			height := heights[0][p] + float64(turn)*r.period(panel.Centre.X, panel.Centre.Y)
			if math.Abs(height) > (float64(reach)+1)/2*r.period(panel.Centre.X, panel.Centre.Y) {
				continue
			}
			var worst float64
			for n, each := range all {
				worst = max(worst, math.Abs(math.Remainder((height-heights[n][p])/each.period(panel.Centre.X, panel.Centre.Y), 1)))
			}
			if worst < least { // never, if a map lacks the panel
				least, turns[p] = worst, float64(turn)
			}
		}
	}
	return func(x, y float64) float64 {
		if p := layout.PanelAt(x, y); p >= 0 && turns[p] != 0 {
			return plain(x, y) + turns[p]*r.period(x, y)
		}
		return plain(x, y)
	}, (float64(reach) + 1) / 2 * r.period(0, 0)
}

// period returns the surface error at a place that turns the phase once round.
func (r *reduction) period(x, y float64) float64 {
	return 2 * math.Pi / r.measured.Sensitivity(r.Antenna, x, y)
}

const (
	// A wrong height must leave some other raster's phase this many turns out to be told from the right one. A first map's
	// panels are good to a few hundredths of a turn.
	leastMismatch = 0.15
	mostTurns     = 12
)

// clearTurns returns for how many whole turns of the first raster's phase, counting up from one, some other raster
// would show the difference.
func clearTurns(all []*reduction) int {
	for turns := 1; turns <= mostTurns; turns++ {
		var worst float64
		for _, each := range all {
			worst = max(worst, math.Abs(math.Remainder(float64(turns)*each.K/all[0].K, 1)))
		}
		if worst < leastMismatch {
			return turns - 1
		}
	}
	return mostTurns
}

// panelHeights returns the median error of each panel on the first map.
func (r *reduction) panelHeights() []float64 {
	layout := r.Antenna.Layout
	errors := make([][]float64, len(layout.Panels))
	for i, e := range r.first.Error {
		if p := layout.PanelAt(r.first.XY(i)); p >= 0 && !math.IsNaN(e) {
			errors[p] = append(errors[p], e)
		}
	}
	heights := make([]float64, len(errors))
	for p := range heights {
		heights[p] = robust.Median(errors[p])
	}
	return heights
}

// A raster of a joint fit disagrees with the rest on a panel that stands this many standard deviations from the common
// surface, and this many wavelengths. A raster at another focus or frequency may differ by more, through the standing
// wave between the feed and the dish.
const (
	disagreementSigmas  = 6
	disagreementSpreads = 2 // the further uncertainty grows with the disagreement itself
	sameSetupLimit      = 1.0 / 500
	otherSetupLimit     = 1.0 / 150
)

// checkAgreement doubts a raster that shows some panels elsewhere than the joint fit has them.
func (r *reduction) checkAgreement(all []*reduction, at *lit, dish *fit.Aperture, number int, rest remainder) {
	layout := r.Antenna.Layout
	if layout == nil {
		return
	}
	type tally struct{ sum, weight, spread float64 }
	tallies, side := make([]tally, len(layout.Panels)), at.grid.Pixel/r.Sampling.Resolution // of a pixel, in cells
	for i, e := range rest.error {
		if p := layout.PanelAt(at.x[i], at.y[i]); p >= 0 {
			signal := side * dish.Amplitude[number][i] * rest.sensitivity[i] / r.fieldNoise
			weight := signal * signal
			e += dish.Departure[number][i] / rest.sensitivity[i]
			tallies[p] = tally{tallies[p].sum + weight*e, tallies[p].weight + weight, dish.Spread[i]}
		}
	}
	least := sameSetupLimit * 2 * math.Pi / r.K
	if slices.ContainsFunc(all, func(other *reduction) bool { return other.K != r.K || other.Defocus != r.Defocus }) {
		least *= otherSetupLimit / sameSetupLimit
	}
	var labels []string
	var largest float64
	for p, t := range tallies {
		if apart := math.Abs(t.sum / t.weight); apart > max(least, disagreementSigmas/math.Sqrt(t.weight), disagreementSpreads*t.spread) {
			labels, largest = append(labels, layout.Panels[p].Label), max(largest, apart)
		}
	}
	if labels != nil {
		r.add(finding.RastersDisagree(labels, largest))
	}
}
