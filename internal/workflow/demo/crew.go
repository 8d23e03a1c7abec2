package demo

import (
	"math"

	"github.com/radio-holography/holo/internal/present/report"
	"github.com/radio-holography/holo/internal/workflow/rounds"
)

// A move is made with an error of this size, and another in proportion to it.
const (
	handError = 3e-6
	handShare = 0.08
)

// adjust issues an order, and has the crew carry it out and sign it all off.
func (s *site) adjust() error {
	issued, err := rounds.Issue(s.campaign, rounds.Request{})
	if err != nil || issued.Order == 0 {
		return err
	}
	s.Say("  Order %d asks for %s on %s, expecting %s.", issued.Order, report.Count(issued.Moves, "move"), report.Count(issued.Panels, "panel"), rounds.Length(issued.ExpectedUM))
	state, err := s.campaign.State()
	if err != nil {
		return err
	}
	panels, order := s.antenna.Layout.Panels, state.Current()
	blunder := -1
	if issued.Order == 1 { // on the panel that had furthest to go
		sums := make([]float64, len(panels))
		for _, m := range order.Moves {
			sums[m.Panel] += m.Amount
		}
		for p, sum := range sums {
			if blunder < 0 || math.Abs(sum) > math.Abs(sums[blunder]) {
				blunder = p
			}
		}
		s.Blunder = panels[blunder].Label
		s.Say("  The crew signs off every move. [Each is a little out, and panel %s went the wrong way.]", s.Blunder)
	} else {
		s.Say("  The crew signs off every move. [Each is a little out.]")
	}
	for _, m := range order.Moves {
		amounts := make([]float64, len(panels[m.Panel].Adjusters))
		amounts[m.Adjuster] = m.Amount*(1+handShare*s.random.NormFloat64()) + handError*s.random.NormFloat64()
		if m.Panel == blunder {
			amounts[m.Adjuster] *= -1
		}
		s.surface.Move(m.Panel, amounts)
	}
	_, err = rounds.Record(s.campaign, rounds.Report{All: true})
	return err
}
