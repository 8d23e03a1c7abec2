package rounds

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/analysis/compare"
	"github.com/radio-holography/holo/internal/model/panelfit"
)

var errNoPanels = errors.New("the antenna has no panels: describe them under [antenna.panels], with holo campaign reanalyse --config")

// A Choice says which moves go into an order. The zero value takes every panel that is worth moving, in full.
type Choice struct {
	Panels   int     // at most this many, those that gain most; 0 for no limit
	Fraction float64 // of each move; 0 for the whole
	All      bool    // include the moves that are not significant, or too slight to be worth making
}

// A plan is the moves chosen for a surface.
type plan struct {
	moves            []campaign.Move
	flags            []campaign.Flag
	measured, panels int     // the adjusters that have a move at all, and the panels chosen
	expected, floor  float64 // rms along the normal after the moves chosen, and after every move
	limited, unclear []string
}

// choose returns the moves to make on the surface, given each adjuster's travel so far.
func (e *estimate) choose(o adjusters.Options, travel []float64, choice Choice) (*plan, error) {
	a, m := e.antenna, e.Map
	// Solve judges by the rms how much the best-fit paraboloid took up, and later moves have not changed that.
	fitted := *m
	fitted.RMS, o.Travel = cmp.Or(e.measured, m.RMS), travel
	setting, err := adjusters.Solve(a, &fitted, o)
	if err != nil {
		return nil, err
	}
	worths := slices.DeleteFunc(compare.Worths(a, m, setting), func(w compare.Worth) bool { return !choice.All && !w.Wanted() })
	layout, first := a.Layout, firstRows(a.Layout)
	p := &plan{floor: setting.RMS.Normal}
	amounts := map[int]float64{}
	for _, w := range worths {
		panel := &layout.Panels[w.Panel]
		own := setting.Moves[first[w.Panel]:][:len(panel.Adjusters)]
		if slices.ContainsFunc(own, func(m adjusters.Move) bool { return m.Status == adjusters.Ambiguous }) && !choice.All {
			p.unclear = append(p.unclear, panel.Label)
			continue
		}
		if choice.Panels > 0 && p.panels == choice.Panels {
			continue
		}
		// Where adjusters outnumber a panel's freedom, leaving one out would strain it.
		shape := panelfit.NewShape(&layout.Geometry().Panels[w.Panel], panelfit.Model(layout.Model))
		independent, moved := shape.Len() == len(own), false
		for _, move := range own {
			amount := move.Amount
			if choice.Fraction > 0 {
				amount *= choice.Fraction
			}
			noise := independent && !choice.All && math.Abs(move.Amount) < move.Noise
			if math.Abs(amount) >= max(o.DeadBand, 1e-9) && !noise {
				amounts[actuator(layout, move.Panel, move.Adjuster)], moved = amount, true
			}
			if move.Status == adjusters.Limited {
				p.limited = append(p.limited, panel.Label+":"+panel.Adjusters[move.Adjuster].Name)
			}
		}
		if moved {
			p.panels++
		}
	}
	after := adjusters.Effect(layout, m.Grid, byRow(layout, amounts))
	floats.Add(after, m.Error)
	rms, err := compare.Remeasure(a, m, after)
	if err != nil {
		return nil, err
	}
	p.expected = rms.Normal
	// A shared actuator is listed once, under the first panel that rests on it.
	for _, move := range setting.Moves {
		if !math.IsNaN(move.Ideal) {
			p.measured++
		}
		id := actuator(layout, move.Panel, move.Adjuster)
		if choice.flags(move.Status, amounts[id]) {
			p.flags = append(p.flags, campaign.Flag{Panel: move.Panel, Adjuster: move.Adjuster, Status: move.Status})
		}
		if amounts[id] != 0 {
			p.moves = append(p.moves, campaign.Move{Panel: move.Panel, Adjuster: move.Adjuster, Amount: amounts[id]})
			delete(amounts, id)
		}
	}
	return p, nil
}

// flags reports whether the crew should be told the status of an adjuster that is to move by amount.
func (c Choice) flags(status adjusters.Status, amount float64) bool {
	switch status {
	case adjusters.Locked, adjusters.Excluded, adjusters.NoData:
		return true
	case adjusters.PistonFit, adjusters.RigidFit, adjusters.Ambiguous:
		return amount != 0
	case adjusters.Limited: // a part of the move stops short of the limit
		return amount != 0 && (c.Fraction == 0 || c.Fraction == 1)
	}
	return false
}

func (p *plan) warnings() []string {
	var warnings []string
	if len(p.limited) > 0 {
		warnings = append(warnings, fmt.Sprintf("Cut short at the end of the adjuster's travel: %s.", some(p.limited)))
	}
	if len(p.unclear) > 0 {
		warnings = append(warnings, fmt.Sprintf("Left out, because each may be half a wavelength out the other way: %s. Check them by hand; --all includes them.", some(p.unclear)))
	}
	return warnings
}
