package rounds

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/present/output"
)

// A Request asks for a work order.
type Request struct {
	Choice
	Rigging *float64 // the elevation at which the dish is to be best; nil for that of the last map
	Note    string
	Replace bool // an open order's moves that are not on record were not made
	Force   bool // in spite of doubts
	DryRun  bool
}

// Issued describes a work order.
type Issued struct {
	Order      int           `json:"order"` // 0 if none was issued
	Maps       []int         `json:"maps"`
	Panels     int           `json:"panels"`
	Moves      int           `json:"moves"`
	LargestUM  output.Number `json:"largest_um"`
	BeforeUM   output.Number `json:"rms_normal_um"`
	ExpectedUM output.Number `json:"expected_rms_normal_um"`
	Files      []string      `json:"files,omitempty"`
	Warnings   []string      `json:"warnings,omitempty"`
}

// Issue works out an order from the maps since the last adjustment, records it and writes its papers.
// If no move is worth making, it issues nothing.
func Issue(c *campaign.Campaign, r Request) (*Issued, error) {
	s, err := c.State()
	if err != nil {
		return nil, err
	}
	rounds := s.Rounds()
	switch open := s.Current(); {
	case s.Antenna.Layout == nil:
		return nil, errNoPanels
	case len(rounds) == 0:
		return nil, errNoMaps
	case open != nil && open.Done() < len(open.Moves) && !r.Replace && !r.DryRun:
		return nil, fmt.Errorf("order %d still has %d moves that are not on record, and a new order would ask for them again: record what was done, then give --replace if the rest were not made",
			open.Number, len(open.Moves)-open.Done())
	}
	var e *estimate
	if r.Rigging != nil {
		e, _, err = atRigging(s, *r.Rigging)
	} else {
		e, err = average(s, rounds[len(rounds)-1], math.NaN())
	}
	if err != nil {
		return nil, err
	}
	review, err := Review(c, s)
	if err != nil {
		return nil, err
	}
	doubts := e.findings.Doubts()
	for _, doubt := range review.Doubts {
		if !slices.Contains(doubts, doubt) {
			doubts = append(doubts, doubt)
		}
	}
	if len(doubts) > 0 && !r.Force {
		return nil, fmt.Errorf("no order was issued. %s To issue one all the same, give --force", strings.Join(doubts, " "))
	}
	e.catchUp(s)
	p, err := e.choose(s.Adjusters, s.Moved(0, len(s.Maps)+1), r.Choice)
	if err != nil {
		return nil, err
	}
	issued := &Issued{
		Maps: numbers(e.maps), Panels: p.panels, Moves: len(p.moves), BeforeUM: um(e.RMS.Normal), ExpectedUM: um(p.expected),
		Warnings: slices.Concat(doubts, e.findings.Warnings(), p.warnings()),
	}
	for _, move := range p.moves {
		issued.LargestUM = max(issued.LargestUM, um(math.Abs(move.Amount)))
	}
	if len(p.moves) == 0 || r.DryRun {
		return issued, nil
	}
	if s, err = c.Issue(s, campaign.Order{Note: r.Note, Maps: issued.Maps, Before: e.RMS.Normal, Expected: p.expected, Moves: p.moves, Flags: p.flags}); err != nil {
		return nil, err
	}
	issued.Order = len(s.Orders)
	if issued.Files, err = Papers(c, s, issued.Order); err != nil {
		return nil, fmt.Errorf("order %d is on record, but its files are not written (write them with --reprint %[1]d): %w", issued.Order, err)
	}
	return issued, nil
}

// catchUp adds to the surface the moves that have been made since the last map.
func (e *estimate) catchUp(s *campaign.State) {
	last := s.MapsAfter(0)
	since := s.Moved(last[len(last)-1], len(s.Maps)+1)
	if floats.Norm(since, 1) == 0 {
		return
	}
	e.Error = floats.AddTo(make([]float64, e.Len()), e.Error, adjusters.Effect(s.Antenna.Layout, e.Grid, since))
	e.measured = e.RMS
	e.RMS = e.Measure(e.antenna, e.Error)
	e.Targets = nil
	e.findings.Add(finding.UnconfirmedMoves())
}
