package compare

import (
	"math"
	"slices"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/model/panelfit"
	"github.com/radio-holography/holo/surface"
)

// A support is one adjuster of one panel.
type support struct {
	*observation
	adjuster int
}

// An influence is what a unit move at a support adds to the coefficients of a panel.
type influence struct {
	*observation
	coefficients []float64
}

// blurred reports whether the maps show a step between panels as a finite raster does.
func (u *auditor) blurred() bool { return !u.Change.Sharp && u.Change.Wavelength > 0 }

// influences returns every effect of a move at a support. Blurred maps show only part of it on its own panel, and some
// on the neighbours.
func (u *auditor) influences(at support) []influence {
	if !u.blurred() {
		return []influence{{at.observation, at.response[at.adjuster]}}
	}
	if known, found := u.knownInfluences[at]; found {
		return known
	}
	m, panels := u.Change, u.antenna.Layout.Panels
	own := &panels[at.index]
	unit := make([]float64, len(own.Adjusters))
	unit[at.adjuster] = 1
	shape := panelfit.NewShape(&u.antenna.Layout.Geometry().Panels[at.index], panelfit.Model(u.antenna.Layout.Model))
	coefficients := shape.Through(unit)

	// Only a window round the panel is filtered.
	window := surface.NewGrid(reach(own)+4*m.Resolution, m.Pixel)
	left, bottom := int(math.Round(own.Centre.X/m.Pixel))+m.N/2-window.N/2, int(math.Round(own.Centre.Y/m.Pixel))+m.N/2-window.N/2
	moved, places := slices.Repeat([]float64{math.NaN()}, window.Len()), map[int]int{}
	for n := range moved {
		column, row := left+n%window.N, bottom+n/window.N
		if i := row*m.N + column; min(column, row) >= 0 && max(column, row) < m.N && !math.IsNaN(m.Error[i]) {
			moved[n], places[i] = 0, n
		}
	}
	for _, i := range at.Members {
		x, y := m.XY(i)
		moved[places[i]] = shape.At(coefficients, x, y)
	}
	seen, image := filter(window, moved, window, max(m.Resolution, m.Pixel)), make([]float64, m.Len())
	for i, n := range places {
		if !math.IsNaN(seen[n]) {
			image[i] = seen[n]
		}
	}
	var list []influence
	for _, w := range u.observations {
		if near(own, &panels[w.index]) {
			list = append(list, influence{w, w.Solve(image)})
		}
	}
	u.knownInfluences[at] = list
	return list
}

// reach returns how far a panel extends from its centre.
func reach(p *antenna.Panel) (r float64) {
	for _, corner := range p.Outline {
		r = max(r, math.Hypot(corner.X-p.Centre.X, corner.Y-p.Centre.Y))
	}
	return r
}

// near reports whether two panels touch, or nearly.
func near(a, b *antenna.Panel) bool {
	return math.Hypot(a.Centre.X-b.Centre.X, a.Centre.Y-b.Centre.Y) < 1.05*(reach(a)+reach(b))
}

// dropCrosstalk takes out the findings that are only a much larger one next door, spread by the blur of the maps.
func (u *auditor) dropCrosstalk() {
	const dominance = 3 // blur puts less than a third of a move on the next panel
	panels, all := u.antenna.Layout.Panels, slices.Clone(u.Findings)
	u.Findings = slices.DeleteFunc(u.Findings, func(g Finding) bool {
		return g.Kind == Unexplained && slices.ContainsFunc(all, func(f Finding) bool {
			beside := near(&panels[f.Panel], &panels[g.Panel]) || f.Other >= 0 && near(&panels[f.Other], &panels[g.Panel])
			return beside && math.Abs(f.Size) > dominance*math.Abs(g.Size)
		})
	})
}
