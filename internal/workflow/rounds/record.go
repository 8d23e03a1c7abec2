package rounds

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/unit"
)

// A Report says what the crew did. Each field overrides those above it. A place is a panel's label, or panel:adjuster.
type Report struct {
	Order int // 0 for the one that File names, or else the latest

	All     bool     // every move that is not on record yet was made as issued,
	Except  []string // but for these places
	File    string   // a returned table
	Done    []string // places whose moves were made as issued
	Scale   *float64 // every move that is done, so far, was really this multiple of the move issued
	Made    []string // each as place=micrometres, positive for RAISE
	NotDone []string

	BeforeMap int  // the work came before this map
	Now       bool // the work came after every map
	Note      string
}

// Recorded describes a record of work.
type Recorded struct {
	Entry    int      `json:"entry"` // 0 if it was all on record already
	Order    int      `json:"order"`
	Done     int      `json:"done"`
	Moves    int      `json:"moves"`
	Warnings []string `json:"warnings,omitempty"`
}

// Record records a report as one entry.
func Record(c *campaign.Campaign, r Report) (*Recorded, error) {
	s, err := c.State()
	if err != nil {
		return nil, err
	}
	recorded, w := &Recorded{}, campaign.Work{Order: r.Order}
	if r.File != "" && len(s.Orders) > 0 {
		if w, recorded.Warnings, err = readReturned(s, r.File, r.Order); err != nil {
			return nil, err
		}
	}
	o, err := findOrder(s, w.Order)
	if err != nil {
		return nil, err
	}
	w.Order, w.Note = o.Number, strings.Trim(r.Note+"; "+w.Note, "; ")
	if w.Moves, err = r.moves(s.Antenna.Layout, o, w.Moves); err != nil {
		return nil, err
	}
	switch {
	case r.Now:
		w.AfterMap = len(s.Maps)
	case r.BeforeMap > len(s.Maps):
		return nil, fmt.Errorf("there is no map %d yet: give --now for work done since the last map", r.BeforeMap)
	case r.BeforeMap != 0 && r.BeforeMap <= o.AfterMap:
		return nil, fmt.Errorf("order %d was issued after map %d, so it cannot have been carried out before map %d", o.Number, o.AfterMap, r.BeforeMap)
	case r.BeforeMap != 0:
		w.AfterMap = r.BeforeMap - 1
	}
	after, err := c.Record(w)
	if later := s.MapsAfter(o.AfterMap); errors.Is(err, campaign.ErrStale) && len(later) > 0 {
		return nil, fmt.Errorf("map %d was added after order %d was issued: give --before-map %[1]d if the work came before that map, or --now if it came after the last", later[0], o.Number)
	} else if err != nil {
		return nil, err
	}
	o = &after.Orders[o.Number-1]
	recorded.Order, recorded.Done, recorded.Moves = o.Number, o.Done(), len(o.Moves)
	if len(after.Entries) > len(s.Entries) {
		recorded.Entry = len(after.Entries)
	}
	return recorded, nil
}

// moves returns one move for each actuator that the report speaks of.
func (r Report) moves(layout *antenna.Layout, o *campaign.Order, returned []campaign.Move) ([]campaign.Move, error) {
	id := func(m campaign.Move) int { return actuator(layout, m.Panel, m.Adjuster) }
	issued, said := map[int]campaign.Move{}, map[int][]campaign.Move{}
	var sequence []int
	say := func(m campaign.Move, done bool, made float64) {
		m.Done, m.Made = done, made
		said[id(m)], sequence = []campaign.Move{m}, append(sequence, id(m))
	}
	for _, m := range o.Moves {
		if issued[id(m)] = m; r.All && !m.Done {
			say(m, true, m.Amount)
		}
	}
	// each acts on the order's moves at some places.
	each := func(places []string, do func(campaign.Move)) error {
		for _, place := range places {
			all, err := findPlace(layout, place)
			if err != nil {
				return err
			}
			if all = slices.DeleteFunc(all, func(m campaign.Move) bool { _, found := issued[id(m)]; return !found }); len(all) == 0 {
				return fmt.Errorf("order %d has no move for %s: if it was turned all the same, give the amount with --made", o.Number, place)
			}
			for _, m := range all {
				do(issued[id(m)])
			}
		}
		return nil
	}
	if err := each(r.Except, func(m campaign.Move) { delete(said, id(m)) }); err != nil {
		return nil, err
	}
	for _, m := range returned {
		delete(said, id(m))
	}
	for _, m := range returned { // the campaign refuses two that disagree
		said[id(m)], sequence = append(said[id(m)], m), append(sequence, id(m))
	}
	if err := each(r.Done, func(m campaign.Move) { say(m, true, m.Amount) }); err != nil {
		return nil, err
	}
	for _, m := range o.Moves {
		if now := append([]campaign.Move{m}, said[id(m)]...); r.Scale != nil && m.Amount != 0 && now[len(now)-1].Done {
			say(m, true, *r.Scale*m.Amount)
		}
	}
	for _, text := range r.Made {
		cut := strings.LastIndex(text, "=")
		amount, ok := table.ParseNumber(text[cut+1:])
		if cut < 0 || !ok {
			return nil, fmt.Errorf("%q is not a move: give panel:adjuster=micrometres, such as %s=-30, positive for RAISE", text, name(layout, campaign.Move{}))
		}
		all, err := findPlace(layout, text[:cut])
		if err != nil {
			return nil, err
		}
		for _, m := range all {
			say(m, true, amount*unit.Micrometre)
		}
	}
	if err := each(r.NotDone, func(m campaign.Move) { say(m, false, 0) }); err != nil {
		return nil, err
	}
	var moves []campaign.Move
	for _, id := range sequence {
		moves = append(moves, said[id]...)
		delete(said, id)
	}
	return moves, nil
}

// findOrder returns an order, or for 0 the latest that stands.
func findOrder(s *campaign.State, number int) (*campaign.Order, error) {
	for i := len(s.Orders) - 1; i >= 0; i-- {
		if o := &s.Orders[i]; o.Number == number || number == 0 && !o.Cancelled {
			return o, nil
		}
	}
	if number == 0 {
		return nil, errors.New("there is no order to record work against: issue one with holo campaign order")
	}
	return nil, fmt.Errorf("there is no order %d: the campaign has %d", number, len(s.Orders))
}

// findPlace returns a move, with only its Panel and Adjuster, for each adjuster at a place.
func findPlace(layout *antenna.Layout, place string) ([]campaign.Move, error) {
	if p := layout.Labelled(strings.TrimSpace(place)); p >= 0 {
		moves := make([]campaign.Move, len(layout.Panels[p].Adjusters))
		for n := range moves {
			moves[n] = campaign.Move{Panel: p, Adjuster: n}
		}
		return moves, nil
	}
	cut := strings.LastIndex(place, ":")
	if p := layout.Labelled(strings.TrimSpace(place[:max(cut, 0)])); p >= 0 {
		if n := findAdjuster(&layout.Panels[p], place[cut+1:]); n >= 0 {
			return []campaign.Move{{Panel: p, Adjuster: n}}, nil
		}
	}
	return nil, fmt.Errorf("the antenna has no %q: give a panel, such as %s, or an adjuster, such as %s", place, layout.Panels[0].Label, name(layout, campaign.Move{}))
}

// findAdjuster returns the index of a panel's adjuster, or −1. A spreadsheet may have written 2 as 2.0.
func findAdjuster(panel *antenna.Panel, text string) int {
	text = strings.TrimSpace(text)
	if n := slices.IndexFunc(panel.Adjusters, func(a antenna.Adjuster) bool { return strings.EqualFold(a.Name, text) }); n >= 0 {
		return n
	}
	number, ok := table.ParseNumber(text)
	return slices.IndexFunc(panel.Adjusters, func(a antenna.Adjuster) bool { return ok && a.Name == fmt.Sprint(number) })
}

// name returns a move's place as panel:adjuster.
func name(layout *antenna.Layout, m campaign.Move) string {
	return layout.Panels[m.Panel].Label + ":" + layout.Panels[m.Panel].Adjusters[m.Adjuster].Name
}
