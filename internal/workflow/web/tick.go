package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"mime"
	"net/http"
	"slices"
	"time"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/route"
)

// A tick says what has become of one adjuster. It states the whole move and not a further one, so it can be sent any
// number of times.
type tick struct {
	ID       string   `json:"id"` // made up by the page, and the same each time it is sent
	Order    string   `json:"order"`
	Panel    string   `json:"panel"`
	Adjuster string   `json:"adjuster"`
	Done     bool     `json:"done"`
	MadeUM   *float64 `json:"made_um"` // nil for the move that was ordered
	Note     string   `json:"note"`
	// Seen is the Entry of the adjuster's mark when the tick was made, or 0. A tick that comes late must not overwrite
	// what someone has recorded meanwhile.
	Seen int `json:"seen"`
}

// An outcome confirms that a tick is on disk.
type outcome struct {
	Entry int `json:"entry"` // of the adjuster's mark after it
	// Twice says that the same was recorded by someone else first, so the screw may have been turned twice.
	Twice bool `json:"twice"`
}

const (
	longestTick   = 8 << 10 // bytes
	longestMoveUM = 1e5     // as the journal allows
)

func (s *server) serveTick(w http.ResponseWriter, r *http.Request, _ *campaign.State) error {
	// A form on another site cannot send this type.
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		return refuse(http.StatusUnsupportedMediaType, "A tick must be sent as application/json.")
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, longestTick))
	if _, long := errors.AsType[*http.MaxBytesError](err); long {
		return refuse(http.StatusRequestEntityTooLarge, "The tick is too long: shorten its note.")
	} else if err != nil {
		return err // it was cut off on the way, and is worth sending again
	}
	var t tick
	if err := json.Unmarshal(body, &t); err != nil {
		return refuse(http.StatusBadRequest, "The tick cannot be read: %v.", err)
	}
	switch {
	case t.ID == "" || len(t.ID) > 64:
		return refuse(http.StatusBadRequest, "A tick needs an id of up to 64 characters.")
	case t.MadeUM != nil && math.Abs(*t.MadeUM) > longestMoveUM:
		return refuse(http.StatusBadRequest, "%g µm is more than any adjuster travels.", *t.MadeUM)
	}
	s.ticking.Lock()
	defer s.ticking.Unlock()
	answer, answered := s.answers[t.ID]
	if !answered {
		if answer, err = s.record(t); err != nil {
			return err
		}
		s.answers[t.ID] = answer
	}
	return sendJSON(w, answer)
}

// record puts a tick in the journal, unless it says the same already.
func (s *server) record(t tick) (outcome, error) {
	state, err := s.campaign.State()
	if err != nil {
		return outcome{}, err
	}
	o, old, err := find(state, t)
	if err != nil {
		return outcome{}, err
	}
	move := campaign.Move{Panel: old.Panel, Adjuster: old.Adjuster, Done: t.Done}
	if t.Done && t.MadeUM != nil {
		move.Made = *t.MadeUM * unit.Micrometre
	} else if move.Made = old.Amount; t.Done && old.Amount == 0 {
		return outcome{}, refuse(http.StatusBadRequest, "No move was ordered there: give the amount.")
	}
	same := old.Done == move.Done && (!move.Done || sameAmount(old.Made, move.Made))
	overtaken, closed := old.Entry != t.Seen, refuse(http.StatusConflict, "Order %d is closed. Record this with holo campaign record --order %[1]d.", o.Number)
	switch {
	case o != state.Current() && (!same || o.Cancelled):
		return outcome{}, closed
	case overtaken && !same:
		return outcome{}, refuse(http.StatusConflict, "Someone else has recorded it as %s. Agree on what was done, and enter that.", describe(old, o))
	}
	// Even a repeat goes to Record, which waits for another process that has written the line but not yet synced it.
	state, err = s.campaign.Record(campaign.Work{Order: o.Number, Moves: []campaign.Move{move}, Note: t.Note})
	if errors.Is(err, campaign.ErrStale) {
		return outcome{}, closed
	} else if err != nil {
		return outcome{}, err
	}
	_, now, err := find(state, t)
	return outcome{Entry: now.Entry, Twice: overtaken && move.Done}, err
}

// find returns the order that a tick is for, and its move of that actuator, which is blank if it has none.
func find(s *campaign.State, t tick) (*campaign.Order, campaign.Move, error) {
	i := slices.IndexFunc(s.Orders, func(o campaign.Order) bool { return orderID(s, &o) == t.Order })
	if i < 0 || s.Antenna.Layout == nil {
		return nil, campaign.Move{}, refuse(http.StatusNotFound, "The campaign that is being served has no such order.")
	}
	o, place := &s.Orders[i], campaign.Move{Panel: s.Antenna.Layout.Labelled(t.Panel), Adjuster: -1}
	if place.Panel >= 0 {
		place.Adjuster = slices.IndexFunc(s.Antenna.Layout.Panels[place.Panel].Adjusters, func(a antenna.Adjuster) bool { return a.Name == t.Adjuster })
	}
	if place.Adjuster < 0 {
		return nil, place, refuse(http.StatusBadRequest, "The antenna has no adjuster %q on panel %q.", t.Adjuster, t.Panel)
	}
	for _, m := range o.Moves {
		if actuator(s, m) == actuator(s, place) {
			return o, m, nil
		}
	}
	return o, place, nil
}

// sameAmount allows for the journal, which keeps nanometres.
func sameAmount(a, b float64) bool { return math.Abs(a-b) < 1e-9 }

func describe(m campaign.Move, o *campaign.Order) string {
	switch words := route.Spell(m.Made, o.Thread); {
	case !m.Done:
		return "not done"
	case m.Made == 0:
		return "not moved"
	default:
		return words.Direction + " " + words.Size
	}
}

// A snapshot is the work on record.
type snapshot struct {
	Revision string `json:"revision"`       // changes with every entry in the journal
	Plan     *plan  `json:"plan,omitempty"` // left out if the page has it
	Marks    []mark `json:"marks"`
}

// A mark is the latest record about an actuator.
type mark struct {
	Actuator int       `json:"actuator"`
	Entry    int       `json:"entry"`
	Done     bool      `json:"done"`
	Other    *other    `json:"other,omitempty"` // the move made, if it is not the one ordered
	Time     time.Time `json:"time"`
	Note     string    `json:"note,omitempty"`
}

type other struct {
	MadeUM float64 `json:"made_um"`
	route.Words
}

// serveState sends the snapshot, or nothing if the page says that it has this revision.
func (s *server) serveState(w http.ResponseWriter, r *http.Request, state *campaign.State) error {
	p := s.planFor(state)
	now := snapshot{Revision: fmt.Sprintf("%s-%d", p.Key, len(state.Entries)), Marks: []mark{}}
	if r.FormValue("revision") == now.Revision {
		w.WriteHeader(http.StatusNoContent)
		return nil
	}
	if r.FormValue("plan") != p.Key {
		now.Plan = p
	}
	if o := state.Current(); o != nil {
		for _, m := range o.Moves {
			if m.Entry > 0 {
				now.Marks = append(now.Marks, newMark(state, o, m))
			}
		}
	}
	return sendJSON(w, now)
}

func newMark(s *campaign.State, o *campaign.Order, m campaign.Move) mark {
	entry := s.Entries[m.Entry-1]
	out := mark{Actuator: actuator(s, m), Entry: m.Entry, Done: m.Done, Time: entry.Time, Note: entry.Note}
	if m.Done && (m.Amount == 0 || !sameAmount(m.Made, m.Amount)) {
		out.Other = &other{m.Made / unit.Micrometre, route.Spell(m.Made, o.Thread)}
	}
	return out
}

func actuator(s *campaign.State, m campaign.Move) int {
	return s.Antenna.Layout.Panels[m.Panel].Adjusters[m.Adjuster].Actuator
}
