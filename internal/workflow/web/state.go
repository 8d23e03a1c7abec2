package web

import (
	"fmt"
	"net/http"
	"time"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/route"
)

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
