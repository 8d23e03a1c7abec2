package campaign

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/surface"
)

// A replay builds a state from the journal's entries.
type replay struct {
	*State
	dir    string
	panels map[string]int // by label
	rows   []map[int]int  // for each order, the index in its Moves of each actuator
}

// An entryError says which entry the others cannot be squared with.
type entryError struct {
	number int
	error
}

func (c *Campaign) replay(entries []*entry) (*State, error) {
	undone := make([]bool, len(entries)+1)
	settings := ""
	for _, e := range slices.Backward(entries) {
		switch {
		case undone[e.Number]:
		case e.Undo != nil:
			undone[*e.Undo] = true
		case e.Analysis != nil && settings == "":
			settings = e.Analysis.Settings
		}
	}
	state, err := c.blankState(settings)
	if err != nil {
		return nil, err
	}
	r := replay{State: &state, dir: c.dir, panels: map[string]int{}}
	if layout := state.Antenna.Layout; layout != nil {
		for p, panel := range layout.Panels {
			r.panels[panel.Label] = p
		}
	}
	r.Entries = make([]Entry, len(entries))
	for i, e := range entries {
		what, err := r.apply(e, undone[e.Number])
		if err != nil {
			return nil, entryError{e.Number, err}
		}
		r.Entries[i] = Entry{Number: e.Number, Time: e.Time, What: what, Note: e.Note, Undone: undone[e.Number]}
	}
	r.numberRounds()
	return r.State, nil
}

func (r *replay) apply(e *entry, undone bool) (what string, err error) {
	switch {
	case e.Map != nil:
		r.addMap(e, undone)
		return fmt.Sprintf("map %d added", len(r.Maps)), nil
	case e.Order != nil:
		return fmt.Sprintf("order %d issued", len(r.Orders)+1), r.addOrder(e, undone)
	case e.Work != nil:
		if !undone {
			err = r.addWork(e)
		}
		return e.Work.String(), err
	case e.Undo != nil:
		return fmt.Sprintf("entry %d undone", *e.Undo), nil
	case e.Number == 1:
		return "campaign started", nil
	}
	for _, reduction := range e.Analysis.Reductions {
		if reduction.Map < 1 || reduction.Map > len(r.Maps) {
			return "", fmt.Errorf("there is no map %d", reduction.Map)
		}
		if m := &r.Maps[reduction.Map-1]; !undone {
			m.Earlier, m.Reduction = append(m.Earlier, m.Reduction), r.reduction(reduction)
		}
	}
	return "reanalysed with " + e.Analysis.Settings, nil
}

func (r *replay) path(stored string) string { return filepath.Join(r.dir, filepath.FromSlash(stored)) }

func (r *replay) reduction(e reductionEntry) Reduction {
	return Reduction{
		Results: r.path(e.Folder), Method: e.Method, Doubted: e.Doubted,
		RMS:      surface.RMS{Normal: float64(e.NormalUM) / micro, HalfPath: float64(e.HalfPathUM) / micro, Weighted: float64(e.WeightedUM) / micro},
		Expected: float64(e.ExpectedUM) / micro, Elevation: float64(e.ElevationDeg) * unit.Degree,
	}
}

func (r *replay) addMap(e *entry, withdrawn bool) {
	m := Map{
		Number: len(r.Maps) + 1, Round: 1, Time: e.Time, Reduction: r.reduction(e.Map.Reduction),
		Source: Source{Kind: e.Map.Kind, Overrides: e.Map.Overrides, NewRound: e.Map.NewRound, Note: e.Note},
	}
	if withdrawn {
		m.Round = 0
	}
	for _, file := range e.Map.Inputs {
		m.Inputs = append(m.Inputs, Input{Path: r.path(file.Path), SHA256: file.SHA256})
	}
	r.Maps = append(r.Maps, m)
}

// find returns a move that has only its Panel and Adjuster, and the number of its actuator.
func (r *replay) find(e moveEntry) (Move, int, error) {
	if p, found := r.panels[e.Panel]; found {
		all := r.Antenna.Layout.Panels[p].Adjusters
		if n := slices.IndexFunc(all, func(a antenna.Adjuster) bool { return a.Name == e.Adjuster }); n >= 0 {
			return Move{Panel: p, Adjuster: n}, all[n].Actuator, nil
		}
	}
	return Move{}, 0, fmt.Errorf("the antenna in %s has no adjuster %q on panel %q", r.Settings, e.Adjuster, e.Panel)
}

func (r *replay) addOrder(e *entry, cancelled bool) error {
	o := Order{
		Number: len(r.Orders) + 1, Time: e.Time, Note: e.Note, Maps: e.Order.Maps, AfterMap: len(r.Maps), Cancelled: cancelled,
		Before: float64(e.Order.BeforeUM) / micro, Expected: float64(e.Order.ExpectedUM) / micro,
		Thread: adjusters.Thread{Pitch: e.Order.PitchMM / 1e3, LeftHand: e.Order.LeftHand, FromFront: e.Order.FromFront},
		Moves:  make([]Move, 0, len(e.Order.Moves)), Outdated: r.path(e.Order.Settings) != r.Settings,
	}
	rows := make(map[int]int, len(e.Order.Moves))
	for _, issued := range e.Order.Moves {
		move, actuator, err := r.find(issued)
		if err != nil && cancelled {
			continue
		} else if err != nil {
			return err
		}
		if _, twice := rows[actuator]; twice && !cancelled {
			return fmt.Errorf("order %d moves adjuster %s of panel %s twice", o.Number, issued.Adjuster, issued.Panel)
		}
		move.Amount = issued.MoveUM / micro
		rows[actuator], o.Moves = len(o.Moves), append(o.Moves, move)
	}
	for _, f := range e.Order.Flags {
		// Later settings may drop a panel that was never moved, and its flags go with it.
		if at, _, err := r.find(moveEntry{Panel: f.Panel, Adjuster: f.Adjuster}); err == nil {
			o.Flags = append(o.Flags, Flag{at.Panel, at.Adjuster, f.Status})
		}
	}
	r.Orders, r.rows = append(r.Orders, o), append(r.rows, rows)
	return nil
}

func (r *replay) addWork(e *entry) error {
	w := e.Work
	if w.Order < 1 || w.Order > len(r.Orders) {
		return fmt.Errorf("there is no order %d", w.Order)
	}
	o, rows := &r.Orders[w.Order-1], r.rows[w.Order-1]
	if w.AfterMap < o.AfterMap || w.AfterMap > len(r.Maps) {
		return fmt.Errorf("order %d cannot have been carried out after map %d", w.Order, w.AfterMap)
	}
	for _, made := range w.Moves {
		move, actuator, err := r.find(made)
		if err != nil {
			return err
		}
		if _, found := rows[actuator]; !found {
			rows[actuator], o.Moves = len(o.Moves), append(o.Moves, move)
		}
		m := &o.Moves[rows[actuator]]
		if !m.Done {
			m.AfterMap = w.AfterMap
		}
		m.Done = !made.Undone
		m.Made = made.MoveUM / micro
		m.Entry = e.Number
	}
	return nil
}

func (w *workEntry) String() string {
	if len(w.Moves) != 1 {
		return fmt.Sprintf("order %d: %d moves recorded", w.Order, len(w.Moves))
	}
	m := w.Moves[0]
	if m.Undone {
		return fmt.Sprintf("order %d: %s:%s not done", w.Order, m.Panel, m.Adjuster)
	}
	return fmt.Sprintf("order %d: %s:%s moved %+.1f µm", w.Order, m.Panel, m.Adjuster, m.MoveUM)
}

// numberRounds starts a round at each map before which the dish changed, and drops unasked moves that were taken back.
func (r *replay) numberRounds() {
	changed := make([]bool, len(r.Maps)+1) // after each map
	for i := range r.Orders {
		o := &r.Orders[i]
		o.Moves = slices.DeleteFunc(o.Moves, func(m Move) bool { return m.Amount == 0 && !m.Done })
		for _, m := range o.Moves {
			changed[m.AfterMap] = changed[m.AfterMap] || m.Done && m.Made != 0
		}
	}
	round, due := 0, true
	for i := range r.Maps {
		m := &r.Maps[i]
		if due = due || changed[i] || m.NewRound && m.Round > 0; m.Round > 0 {
			if due {
				round, due = round+1, false
			}
			m.Round = round
		}
	}
}
