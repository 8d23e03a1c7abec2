package adjusters

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/model/panelfit"
	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/surface"
)

// Solve fits each panel of the antenna to the map and returns the moves that bring it onto the best-fit paraboloid.
func Solve(a *antenna.Antenna, m *surface.Map, o Options) (*Setting, error) {
	if a.Layout == nil {
		return nil, errors.New("the antenna has no panels: describe them under [antenna.panels]")
	}
	rules, err := newRules(a.Layout, o)
	if err != nil {
		return nil, err
	}
	data := newData(m)
	fits := panelfit.Prepare(a.Layout.Geometry(), panelfit.Model(a.Layout.Model), &data.Points)
	if data.allowForMisfit(fits) {
		fits = panelfit.Again(a.Layout.Geometry(), panelfit.Model(a.Layout.Model), &data.Points, fits)
	}
	var common *bow
	if m.Sharp { // in any other map the blur of the panels' edges would swamp it
		common = data.removeBow(a.Geometry(), fits, m.RMS.Normal)
	}
	byPanel := make([][]Move, len(fits))
	parallel.For(len(fits), func(p int) {
		moves := data.measure(&fits[p], &a.Layout.Geometry().Panels[p], a.Layout.Model)
		for n, adjuster := range a.Layout.Panels[p].Adjusters {
			moves[n].Panel, moves[n].Adjuster = p, n
			moves[n].Ideal -= common.at(&fits[p], p, adjuster.X, adjuster.Y)
			if moves[n].Status != NoData && slices.Contains(m.Ambiguous, p) {
				moves[n].Status = Ambiguous
			}
		}
		byPanel[p] = moves
	})
	s := &Setting{Moves: slices.Concat(byPanel...)}
	if err := rules.apply(s.Moves, fits, &data.Points); err != nil {
		return nil, err
	}

	amounts := make([]float64, len(s.Moves))
	for n := range s.Moves {
		amounts[n] = s.Moves[n].Amount
		if !math.IsNaN(amounts[n]) {
			s.Moves[n].Turns = o.Thread.Turns(amounts[n])
		}
	}
	s.Expected = Effect(a.Layout, m.Grid, amounts)
	floats.Add(s.Expected[:len(m.Error)], m.Error)
	s.RMS = m.Measure(a, s.Expected)
	return s, nil
}

// Effect returns the change in ε on a grid when the adjusters are moved by amounts, one for each adjuster of each
// panel in the layout's order. NaN counts as no move. A panel with more adjusters than its model has freedom takes
// the shape nearest to them all.
func Effect(layout *antenna.Layout, grid surface.Grid, amounts []float64) []float64 {
	shapes, coefficients := make([]panelfit.Shape, len(layout.Panels)), make([][]float64, len(layout.Panels))
	for p := range layout.Panels {
		shapes[p] = panelfit.NewShape(&layout.Geometry().Panels[p], panelfit.Model(layout.Model))
		coefficients[p] = shapes[p].Through(amounts)
		amounts = amounts[len(layout.Panels[p].Adjusters):]
	}
	change := make([]float64, grid.Len())
	parallel.Chunks(len(change), 2048, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			x, y := grid.XY(i)
			if p := layout.PanelAt(x, y); p >= 0 {
				change[i] = shapes[p].At(coefficients[p], x, y)
			}
		}
	})
	return change
}
