package rounds

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/present/route"
	"github.com/radio-holography/holo/internal/testkit/campaigntest"
)

func TestTheCrewSeesEveryStatusOfTheMap(t *testing.T) {
	cfg := campaigntest.Small()
	cfg.Antenna.Panels.Model = antenna.Twist
	cfg.Reduce.InnerRadiusM, cfg.Reduce.OuterRadiusM = 1.2, 2.5 // none of ring 1, and a sliver of ring 4
	cfg.Adjusters.Locked, cfg.Adjusters.Exclude, cfg.Adjusters.MaxRaiseUM = []string{"2-3:1"}, []string{"3-7"}, 80
	d := campaigntest.NewDish(t, cfg, 1)
	s := site{t, d, d.Start(t)}
	moves := d.AddMap(t, s.c).Setting.Moves
	issued := s.issue(Request{Choice: Choice{All: true}})
	r := route.OfOrder(s.state(), s.state().Current())
	var seen []adjusters.Status
	for _, m := range moves {
		task := r.Tasks[m.Panel][m.Adjuster]
		if seen = append(seen, task.Status); task.Status != m.Status && (task.Amount != 0 || task.Status != adjusters.OK) {
			t.Errorf("%s is %s in the map and %s in the order", r.Name(route.Place{Panel: m.Panel, Adjuster: m.Adjuster}), m.Status, task.Status)
		}
	}
	for _, want := range []adjusters.Status{adjusters.NoData, adjusters.PistonFit, adjusters.Locked, adjusters.Excluded, adjusters.Limited} {
		if !slices.Contains(seen, want) {
			t.Errorf("no adjuster is %s", want)
		}
	}
	if cautions := strings.Join(r.Cautions, " "); !strings.Contains(cautions, "Not measured, so leave alone: 1-1, 1-2,") {
		t.Errorf("cautions: %s", cautions)
	}
	table, err := os.ReadFile(issued.Files[0])
	if s.ok(err); !strings.Contains(string(table), ",piston_fit,") {
		t.Errorf("%s has no status", issued.Files[0])
	}
}

func TestAnOpenOrderIsNotTrustedUnderOtherSettings(t *testing.T) {
	s := newSite(t, campaigntest.Small())
	s.issue(Request{})
	alarm := func() string { return route.OfOrder(s.state(), s.state().Current()).Alarm }
	cfg := s.Config
	cfg.Antenna.Panels.Clockwise = true // every label is now another panel's
	settings, err := encode(cfg)
	s.ok(err)
	_, err = s.c.Reanalyse(s.state(), settings, "", func(m campaign.Map, results string) error { return os.CopyFS(results, os.DirFS(m.Results)) })
	s.ok(err)
	if advice := s.status(StepResolve).Advice; !strings.Contains(advice, "--replace") || alarm() == "" {
		t.Errorf("the advice is %q, and the alarm %q", advice, alarm())
	}
	reanalysis := len(s.state().Entries)
	s.issue(Request{Replace: true})
	if s.status(StepWork); alarm() != "" {
		t.Errorf("a new order has the alarm %q", alarm())
	}
	_, err = s.c.Undo(reanalysis, "")
	s.ok(err)
	s.status(StepResolve)
}

func TestAnOrderWritesThePapersThatItLacks(t *testing.T) {
	s := newSite(t, campaigntest.Small())
	first := s.issue(Request{})
	s.ok(os.RemoveAll(filepath.Join(s.c.Dir(), "orders")))
	again := s.issue(Request{})
	if again.Order != 1 || again.Moves != first.Moves || again.Panels != first.Panels || !slices.Equal(again.Files, first.Files) {
		t.Errorf("got %+v, want %+v", again, first)
	}
	_, err := Issue(s.c, Request{})
	s.refused(err, "--replace")
}
