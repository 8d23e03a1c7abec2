package web

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/testkit/campaigntest"
)

func TestTickSentAgainIsRecordedOnce(t *testing.T) {
	s := newSite(t, campaigntest.Small())
	first := s.tick("a", "", http.StatusOK)
	s.wantWork(s.asOrdered(0))
	if again := s.tick("a", "", http.StatusOK); again != first || first.Twice {
		t.Errorf("answers %+v and %+v", first, again)
	}
	s.restart()
	s.tick("a", "", http.StatusOK)
	s.wantWork(s.asOrdered(0))
}

func TestLateTickOverwritesNothing(t *testing.T) {
	s := newSite(t, campaigntest.Small())
	seen := s.tick("a", "", http.StatusOK).Entry
	if !s.tick("b", "", http.StatusOK).Twice {
		t.Error("a second person's tick of the same screw is not pointed out")
	}
	s.tick("c", `, "made_um": -30`, http.StatusConflict)
	seen = s.tick("d", fmt.Sprintf(`, "made_um": -30, "seen": %d`, seen), http.StatusOK).Entry
	s.tick("e", fmt.Sprintf(`, "done": false, "seen": %d`, seen), http.StatusOK)
	s.tick("a", "", http.StatusOK)
	s.restart()
	s.tick("a", "", http.StatusConflict)
	s.wantWork(s.asOrdered(0), "1-1:1 moved -30.0 µm", "1-1:1 not done")
}

func TestTickThatCannotBeWrittenIsNotConfirmed(t *testing.T) {
	s := newSite(t, campaigntest.Small())
	lock := filepath.Join(s.campaign.Dir(), ".lock")
	if err := os.Remove(lock); err != nil {
		t.Fatal(err)
	}
	if err := os.Mkdir(lock, 0o777); err != nil {
		t.Fatal(err)
	}
	s.tick("a", "", http.StatusInternalServerError)
	s.wantWork()
	if err := os.Remove(lock); err != nil {
		t.Fatal(err)
	}
	s.tick("a", "", http.StatusOK)
	s.wantWork(s.asOrdered(0))
}

func TestTicksAtOnceThroughTwoServers(t *testing.T) {
	s := newSite(t, campaigntest.Small())
	other := *s
	other.restart()
	var crew sync.WaitGroup
	for panel := 1; panel <= 12; panel++ {
		for _, server := range []*site{s, s, &other} {
			body := s.body(fmt.Sprint(panel), fmt.Sprintf(`, "panel": "1-%d"`, panel))
			crew.Go(func() {
				if w := server.request("POST", "/api/tick", body); w.Code != http.StatusOK {
					t.Errorf("status %d: %s", w.Code, w.Body)
				}
			})
		}
	}
	crew.Wait()
	if done, work := s.onDisk().Current().Done(), s.work(); done != 12 || strings.Count(work, "moved") != 12 {
		t.Errorf("%d are done: %s", done, work)
	}
}

func TestClosedOrderTakesOnlyRepeats(t *testing.T) {
	s := newSite(t, campaigntest.Small())
	s.tick("a", "", http.StatusOK)
	s.dish.IssueAll(t, s.campaign)
	s.restart()
	s.tick("a", "", http.StatusOK)
	s.tick("b", `, "adjuster": "2"`, http.StatusConflict)
	s.wantWork(s.asOrdered(0))
	if done := s.onDisk().Current().Done(); done != 0 {
		t.Errorf("%d ticks went to the new order", done)
	}
}

func TestBadTicksAreRefused(t *testing.T) {
	cfg := campaigntest.Small()
	cfg.Adjusters.Exclude = []string{"2-2"}
	s := newSite(t, cfg)
	for fields, status := range map[string]int{
		`, "panel": "9-9"`: 400, `, "adjuster": "9"`: 400, `, "id": ""`: 400, `, "made_um": 1e6`: 400, `, "made_um": 1e999`: 400,
		`, "made_um": "3"`: 400, `}`: 400, `, "panel": "2-2"`: 400, `, "order": "1-0123"`: 404,
		`, "note": "` + strings.Repeat("x", 9000) + `"`: 413,
	} {
		s.tick("a", fields, status)
	}
	s.wantWork()
	s.tick("a", `, "panel": "2-2", "made_um": 12`, http.StatusOK)
	s.wantWork("2-2:1 moved +12.0 µm")
}

func TestStateFollowsOtherWriters(t *testing.T) {
	cfg := campaigntest.Small()
	cfg.Antenna.Panels.InsetM = 0
	s := newSite(t, cfg)
	var before, after snapshot
	s.decode(s.request("GET", "/api/state", ""), &before)
	poll := "/api/state?revision=" + before.Revision + "&plan=" + before.Plan.Key
	if w := s.request("GET", poll, ""); w.Code != http.StatusNoContent {
		t.Errorf("status %d with nothing changed", w.Code)
	}
	// Adjuster 1 of panel 1-2 is the actuator that is listed as adjuster 2 of 1-1.
	if _, err := s.campaign.Record(campaign.Work{Order: 1, Note: "stiff", Moves: []campaign.Move{{Panel: 1, Adjuster: 0, Done: true, Made: -125e-6}}}); err != nil {
		t.Fatal(err)
	}
	s.decode(s.request("GET", poll, ""), &after)
	if after.Plan != nil || len(after.Marks) != 1 {
		t.Fatalf("%+v", after)
	}
	listed, m := before.Plan.Panels[0].Adjusters[1], after.Marks[0]
	if !listed.Ordered || m.Actuator != listed.Actuator || m.Note != "stiff" || m.Other.Direction != "LOWER" || m.Other.Turns != "0.25 turn CCW (90°)" {
		t.Errorf("%+v, %+v for %+v", m, m.Other, listed)
	}
}
