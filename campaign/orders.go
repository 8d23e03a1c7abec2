package campaign

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path"
	"path/filepath"
	"slices"

	"github.com/radio-holography/holo/internal/format/summary"
)

// ErrStale reports a write that was worked out from a state that has since changed in a way that matters.
var ErrStale = errors.New("the campaign has changed")

// Work is a record of what the crew did about some moves of an order. A record of a move replaces any earlier one,
// so sending it twice does no harm.
type Work struct {
	Order int
	// Moves need only Panel, Adjuster, Done and Made. One that is not Done takes back the record of it. One that the
	// order lacks is added to it as made unasked.
	Moves []Move
	Note  string
	// AfterMap is the number of maps that had been measured when the work was done. It may be 0, for all of them,
	// unless maps have been added since the order was issued. A correction to a move that is done keeps its place.
	AfterMap int
}

// Issue records a work order, which takes the place of any earlier one. Of o it uses Note, Maps, Before, Expected,
// Flags, and the Panel, Adjuster and Amount of each move. From is the state it was worked out from: if anything has
// been recorded since, the error matches [ErrStale].
func (c *Campaign) Issue(from *State, o Order) (*State, error) {
	return c.commit(func(s *State) (*entry, error) {
		if len(s.Entries) != len(from.Entries) {
			return nil, fmt.Errorf("%w while the order was being worked out: issue it again", ErrStale)
		}
		if len(o.Moves) == 0 || len(s.Maps) == 0 {
			return nil, errors.New("an order needs a map and at least one move")
		}
		thread := s.Adjusters.Thread
		issued := &orderEntry{
			Settings: path.Join(settingsFolder, filepath.Base(s.Settings)),
			Maps:     o.Maps, BeforeUM: summary.Number(micrometres(o.Before)), ExpectedUM: summary.Number(micrometres(o.Expected)),
			PitchMM: math.Round(thread.Pitch*1e12) / 1e9, LeftHand: thread.LeftHand, FromFront: thread.FromFront,
		}
		for _, m := range o.Moves {
			move, err := s.name(m, m.Amount)
			if err != nil {
				return nil, err
			}
			issued.Moves = append(issued.Moves, move)
		}
		for _, f := range o.Flags {
			at, err := s.name(Move{Panel: f.Panel, Adjuster: f.Adjuster}, 0)
			if err != nil {
				return nil, err
			}
			issued.Flags = append(issued.Flags, flagEntry{at.Panel, at.Adjuster, f.Status})
		}
		return &entry{Note: o.Note, Order: issued}, nil
	})
}

// longestMove is more than any adjuster travels, so a move beyond it is in the wrong unit.
const longestMove = 0.1

// name returns a move as the journal has it.
func (s *State) name(m Move, amount float64) (moveEntry, error) {
	layout := s.Antenna.Layout
	if layout == nil || m.Panel < 0 || m.Panel >= len(layout.Panels) || m.Adjuster < 0 || m.Adjuster >= len(layout.Panels[m.Panel].Adjusters) {
		return moveEntry{}, fmt.Errorf("the antenna has no adjuster of index %d on the panel of index %d", m.Adjuster, m.Panel)
	}
	panel := &layout.Panels[m.Panel]
	e := moveEntry{Panel: panel.Label, Adjuster: panel.Adjusters[m.Adjuster].Name, MoveUM: micrometres(amount)}
	if !(math.Abs(amount) <= longestMove) {
		return e, fmt.Errorf("a move of %g µm at %s:%s is more than any adjuster travels: check its unit", e.MoveUM, e.Panel, e.Adjuster)
	}
	return e, nil
}

// Record records work, all of it or none. What is on record already is left out, and if that is everything and there
// is no new note, no entry is added. If AfterMap is needed and missing, the error matches [ErrStale].
func (c *Campaign) Record(w Work) (*State, error) {
	return c.commit(func(s *State) (*entry, error) {
		if w.Order < 1 || w.Order > len(s.Orders) {
			return nil, fmt.Errorf("there is no order %d: the campaign has %d", w.Order, len(s.Orders))
		}
		o := &s.Orders[w.Order-1]
		if o.Cancelled {
			return nil, fmt.Errorf("order %d was cancelled, so nothing can be recorded against it", w.Order)
		}
		changes, fresh, err := s.changes(o, w)
		if err != nil || len(changes) == 0 {
			return nil, err
		}
		if later := s.MapsAfter(o.AfterMap); w.AfterMap == 0 && fresh && len(later) > 0 {
			return nil, fmt.Errorf("%w: map %d was added after order %d was issued, so the record must say which came first, the work or the map", ErrStale, later[0], w.Order)
		}
		w.AfterMap = cmp.Or(w.AfterMap, len(s.Maps))
		return &entry{Note: w.Note, Work: &workEntry{Order: w.Order, AfterMap: w.AfterMap, Moves: changes}}, nil
	})
}

// changes returns the part of the work that is news, and whether any of that is a move that was not done before.
func (s *State) changes(o *Order, w Work) (changes []moveEntry, fresh bool, err error) {
	actuator := func(m Move) int { return s.Antenna.Layout.Panels[m.Panel].Adjusters[m.Adjuster].Actuator }
	recorded := make(map[int]Move, len(o.Moves))
	for _, m := range o.Moves {
		recorded[actuator(m)] = m
	}
	given := map[int]moveEntry{}
	for _, m := range w.Moves {
		if !m.Done {
			m.Made = 0
		}
		e, err := s.name(m, m.Made)
		if err != nil {
			return nil, false, err
		}
		e.Undone = !m.Done
		if other, twice := given[actuator(m)]; twice && (other.MoveUM != e.MoveUM || other.Undone != e.Undone) {
			return nil, false, fmt.Errorf("%s:%s and %s:%s are one adjuster, and are given different moves: keep one", other.Panel, other.Adjuster, e.Panel, e.Adjuster)
		} else if twice {
			continue
		}
		given[actuator(m)] = e
		old := recorded[actuator(m)]
		noted := len(w.Moves) == 1 && w.Note != "" && (old.Entry == 0 || s.Entries[old.Entry-1].Note != w.Note)
		if old.Done != m.Done || micrometres(old.Made) != e.MoveUM || noted {
			changes, fresh = append(changes, e), fresh || m.Done && !old.Done
		}
	}
	return changes, fresh, nil
}

// Undo adds an entry that makes an earlier one void: it withdraws a map, cancels an order on which no work is
// recorded, takes back a record of work, returns to the analysis before, or restores what another undid.
// No file is removed.
func (c *Campaign) Undo(number int, note string) (*State, error) {
	return c.commit(func(s *State) (*entry, error) {
		switch {
		case number == 1:
			return nil, errors.New("entry 1 started the campaign and cannot be undone")
		case number < 1 || number > len(s.Entries):
			return nil, fmt.Errorf("there is no entry %d: the journal has %d", number, len(s.Entries))
		case s.Entries[number-1].Undone:
			return nil, fmt.Errorf("entry %d (%s) is undone already", number, s.Entries[number-1].What)
		}
		e := &entry{Number: len(c.entries) + 1, Note: note, Undo: &number}
		after, err := c.replay(append(slices.Clip(c.entries), e))
		if err != nil {
			return nil, fmt.Errorf("entry %d cannot be undone: %w", number, err)
		}
		for _, o := range after.Orders {
			if o.Cancelled && o.Done() > 0 {
				return nil, fmt.Errorf("that would leave order %d cancelled with %d of its moves recorded as made: an order with work on record must stand", o.Number, o.Done())
			}
		}
		return e, nil
	})
}
