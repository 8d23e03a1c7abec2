package campaign_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/testkit/campaigntest"
)

// ordered returns a campaign with one map and an order for every adjuster.
func ordered(t testing.TB) (*campaigntest.Dish, *campaign.Campaign, *campaign.Order) {
	dish := campaigntest.NewDish(t, campaigntest.Small(), 1)
	c := dish.Start(t)
	return dish, c, dish.IssueAll(t, c)
}

func made(m campaign.Move, amount float64) campaign.Work {
	m.Done, m.Made = true, amount
	return campaign.Work{Order: 1, Moves: []campaign.Move{m}}
}

func must(t testing.TB) func(*campaign.State, error) *campaign.State {
	return func(s *campaign.State, err error) *campaign.State {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}

func rounds(s *campaign.State) []int {
	var list []int
	for _, m := range s.Maps {
		list = append(list, m.Round)
	}
	return list
}

func TestAnotherProcessSeesARecord(t *testing.T) {
	_, c, o := ordered(t)
	other, err := campaign.Open(c.Dir())
	if err != nil {
		t.Fatal(err)
	}
	before := must(t)(other.State())
	if must(t)(other.State()) != before {
		t.Error("an unchanged campaign gave a new state")
	}
	w := made(o.Moves[5], -12e-6)
	w.Note = "stiff\n\"<b>\""
	must(t)(c.Record(w))
	after := must(t)(other.State())
	if m := after.Current().Moves[5]; !m.Done || m.Made != -12e-6 || after.Entries[m.Entry-1].Note != w.Note {
		t.Errorf("the other process sees %+v", m)
	}
	if before.Current().Done() != 0 {
		t.Error("an old state changed")
	}
	if again := must(t)(other.Record(w)); again != after {
		t.Error("the same record made a second entry")
	}
}

func TestRoundsFollowTheMovesMade(t *testing.T) {
	dish, c, o := ordered(t)
	dish.AddMap(t, c)
	w := made(o.Moves[0], 10e-6)
	if _, err := c.Record(w); !errors.Is(err, campaign.ErrStale) {
		t.Fatalf("work on either side of map 2 was placed by guess: %v", err)
	}
	w.AfterMap = 1
	s := must(t)(c.Record(w))
	if !slices.Equal(rounds(s), []int{1, 2}) || s.Current() != nil {
		t.Errorf("rounds are %v, and the current order %v", rounds(s), s.Current())
	}

	dish.AddMap(t, c)
	s = must(t)(c.Record(made(o.Moves[0], 30e-6)))
	if !slices.Equal(rounds(s), []int{1, 2, 2}) || s.Moved(1, 2)[0] != 30e-6 || s.Moved(2, 4)[0] != 0 {
		t.Errorf("a correction moved the work: rounds %v", rounds(s))
	}
	s = must(t)(c.Undo(len(s.Entries), ""))
	if s.Moved(0, 4)[0] != 10e-6 {
		t.Errorf("undoing a correction left %g", s.Moved(0, 4)[0])
	}
	s = must(t)(c.Record(campaign.Work{Order: 1, Moves: o.Moves[:1]}))
	if !slices.Equal(rounds(s), []int{1, 1, 1}) {
		t.Errorf("with no move made, rounds are %v", rounds(s))
	}
}

func TestUndo(t *testing.T) {
	_, c, o := ordered(t) // entries: start, map, order
	must(t)(c.Record(made(o.Moves[0], 1e-5)))
	_, err := c.Undo(3, "")
	wantError(t, err, "an order with work on record must stand")
	must(t)(c.Undo(4, ""))
	if s := must(t)(c.Undo(3, "")); s.Current() != nil || !s.Orders[0].Cancelled {
		t.Error("the order was not cancelled")
	}
	_, err = c.Record(made(o.Moves[0], 1e-5))
	wantError(t, err, "cancelled")
	if s := must(t)(c.Undo(6, "")); s.Current() == nil {
		t.Error("undoing the undo did not restore the order")
	}
	if s := must(t)(c.Undo(2, "")); len(s.Rounds()) != 0 || len(s.Maps) != 1 {
		t.Error("the map was not withdrawn")
	}
	for number, text := range map[int]string{0: "no entry 0", 1: "cannot be undone", 2: "undone already", 99: "no entry 99"} {
		_, err := c.Undo(number, "")
		wantError(t, err, text)
	}
}

func TestBadWorkIsRefusedWhole(t *testing.T) {
	_, c, o := ordered(t)
	good := made(o.Moves[0], 1e-5).Moves[0]
	for text, bad := range map[string]campaign.Move{
		"no adjuster of index 9": {Adjuster: 9, Done: true},
		"panel of index -1":      {Panel: -1, Done: true},
		"NaN":                    {Panel: 1, Done: true, Made: math.NaN()},
		"check its unit":         {Panel: 1, Done: true, Made: 35},
		"different moves":        {Done: true, Made: 2e-5},
	} {
		_, err := c.Record(campaign.Work{Order: 1, Moves: []campaign.Move{good, bad}})
		wantError(t, err, text)
	}
	_, err := c.Record(campaign.Work{Order: 2})
	wantError(t, err, "no order 2")
	_, err = c.Record(campaign.Work{Order: 1, Moves: []campaign.Move{good}, AfterMap: 2})
	wantError(t, err, "after map 2")
	if s := must(t)(c.State()); len(s.Entries) != 3 {
		t.Errorf("refused work left %d entries", len(s.Entries))
	}
}

func TestSharedActuatorMovesOnce(t *testing.T) {
	cfg := campaigntest.Small()
	cfg.Antenna.Panels.InsetM = 0
	dish := campaigntest.NewDish(t, cfg, 1)
	c := dish.Start(t)
	dish.IssueAll(t, c)
	// Adjuster 2 of the first panel is adjuster 1 of the second.
	must(t)(c.Record(made(campaign.Move{Panel: 0, Adjuster: 1}, 1e-5)))
	s := must(t)(c.Record(made(campaign.Move{Panel: 1, Adjuster: 0}, 2e-5)))
	if moved := s.Moved(0, 2); s.Current().Done() != 1 || moved[1] != 2e-5 || moved[4] != 2e-5 {
		t.Errorf("%d done, with travel %v", s.Current().Done(), moved[:8])
	}
}

func TestStaleOrderIsRefused(t *testing.T) {
	_, c, o := ordered(t)
	s := must(t)(c.State())
	must(t)(c.Record(made(o.Moves[0], 1e-5)))
	if _, err := c.Issue(s, *o); !errors.Is(err, campaign.ErrStale) {
		t.Errorf("got %v", err)
	}
}
