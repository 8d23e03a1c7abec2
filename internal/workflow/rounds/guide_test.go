package rounds

import (
	"math"
	"strings"
	"testing"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/testkit/campaigntest"
)

// A site is a campaign and the dish that it is about.
type site struct {
	testing.TB
	*campaigntest.Dish
	c *campaign.Campaign
}

// newSite returns a campaign with one map.
func newSite(t testing.TB, cfg config.Config) site {
	d := campaigntest.NewDish(t, cfg, 7)
	s := site{t, d, d.Start(t)}
	s.measure()
	return s
}

func (s site) measure()               { s.AddMap(s, s.c) }
func (s site) state() *campaign.State { return campaigntest.State(s, s.c) }

func (s site) ok(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s site) refused(err error, text string) {
	s.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		s.Errorf("got error %v, want one with %q", err, text)
	}
}

func (s site) near(what string, got, want, tolerance float64) {
	s.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		s.Errorf("%s is %.5g, want %.5g ± %.2g", what, got, want, tolerance)
	}
}

func (s site) issue(r Request) *Issued {
	s.Helper()
	issued, err := Issue(s.c, r)
	s.ok(err)
	return issued
}

// turn makes the current order's moves on the dish, times a factor, and records nothing.
func (s site) turn(factor float64) {
	amounts := map[int]float64{}
	for _, m := range s.state().Current().Moves {
		amounts[actuator(s.Antenna.Layout, m.Panel, m.Adjuster)] = factor * m.Amount
	}
	s.Move(byRow(s.Antenna.Layout, amounts))
}

func (s site) record(r Report) {
	s.Helper()
	_, err := Record(s.c, r)
	s.ok(err)
}

// round issues an order, has it carried out and recorded, and measures again.
func (s site) round(r Request) *Issued {
	s.Helper()
	issued := s.issue(r)
	s.turn(1)
	s.record(Report{All: true})
	s.measure()
	return issued
}

func (s site) status(want Step) *Status {
	s.Helper()
	status, err := NewStatus(s.c, s.state())
	s.ok(err)
	if status.Step != want {
		s.Errorf("the next step is %q, want %q: %s", status.Step, want, status.Advice)
	}
	return status
}
