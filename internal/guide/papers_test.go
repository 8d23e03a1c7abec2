package guide

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/campaigntest"
	"github.com/radio-holography/holo/internal/route"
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
