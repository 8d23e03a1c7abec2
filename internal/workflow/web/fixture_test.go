package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/testkit/campaigntest"
)

// A site is a campaign with one order, and its handler.
type site struct {
	*testing.T
	dish     *campaigntest.Dish
	campaign *campaign.Campaign
	order    *campaign.Order
	handler  http.Handler
}

func newSite(t *testing.T, cfg config.Config) *site {
	s := &site{T: t, dish: campaigntest.NewDish(t, cfg, 1)}
	s.campaign = s.dish.Start(t)
	s.order = s.dish.IssueAll(t, s.campaign)
	s.restart()
	return s
}

func (s *site) restart() { s.handler = Handler(s.reopen(), Access{}) }

func (s *site) reopen() *campaign.Campaign {
	c, err := campaign.Open(s.campaign.Dir())
	if err != nil {
		s.Fatal(err)
	}
	return c
}

// onDisk reads the campaign afresh.
func (s *site) onDisk() *campaign.State { return campaigntest.State(s.T, s.reopen()) }

// work returns the journal's records of work.
func (s *site) work() string {
	var records []string
	for _, e := range s.onDisk().Entries {
		if _, what, found := strings.Cut(e.What, "order 1: "); found {
			records = append(records, what)
		}
	}
	return strings.Join(records, "; ")
}

// asOrdered is the journal's record of the order's nth move.
func (s *site) asOrdered(n int) string {
	m := s.order.Moves[n]
	panel := s.dish.Antenna.Layout.Panels[m.Panel]
	return fmt.Sprintf("%s:%s moved %+.1f µm", panel.Label, panel.Adjusters[m.Adjuster].Name, m.Amount*1e6)
}

// request calls the handler directly. The headers are names and values in turn.
func (s *site) request(method, target, body string, headers ...string) *httptest.ResponseRecorder {
	r, w := httptest.NewRequest(method, target, strings.NewReader(body)), httptest.NewRecorder()
	r.Host = "127.0.0.1:8315"
	r.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		if r.Header.Set(headers[i], headers[i+1]); headers[i] == "Host" {
			r.Host = headers[i+1]
		}
	}
	s.handler.ServeHTTP(w, r)
	return w
}

// body spells a tick of adjuster 1-1:1, with any further fields.
func (s *site) body(id, fields string) string {
	return fmt.Sprintf(`{"id": %q, "order": %q, "panel": "1-1", "adjuster": "1", "done": true%s}`, id, orderID(s.onDisk(), s.order), fields)
}

func (s *site) tick(id, fields string, status int) outcome {
	s.Helper()
	w := s.request("POST", "/api/tick", s.body(id, fields))
	if w.Code != status {
		s.Fatalf("tick %s%s: status %d, want %d: %s", id, fields, w.Code, status, w.Body)
	}
	var answer outcome
	if status == http.StatusOK {
		s.decode(w, &answer)
	}
	return answer
}

func (s *site) decode(w *httptest.ResponseRecorder, value any) {
	s.Helper()
	if err := json.Unmarshal(w.Body.Bytes(), value); err != nil {
		s.Fatalf("%v: %s", err, w.Body)
	}
}

func (s *site) wantWork(want ...string) {
	s.Helper()
	if got := s.work(); got != strings.Join(want, "; ") {
		s.Fatalf("the journal has %q, want %q", got, want)
	}
}
