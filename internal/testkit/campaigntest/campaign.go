package campaigntest

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/present/output"
)

// Start returns an empty campaign for the dish, in a folder that is removed after the test.
func (d *Dish) Start(t testing.TB) *campaign.Campaign {
	t.Helper()
	settings, err := json.Marshal(d.Config)
	if err != nil {
		t.Fatal(err)
	}
	c, err := campaign.Create(filepath.Join(t.TempDir(), "campaign"), settings, "")
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// AddMap measures the dish and adds the map, with no report and with a token for its input.
func (d *Dish) AddMap(t testing.TB, c *campaign.Campaign) *pipeline.Result {
	t.Helper()
	r, token := d.Measure(t), fmt.Append(nil, d.Random.Uint64())
	file := output.NewInput(filepath.Join(t.TempDir(), "token.txt"), token)
	if err := os.WriteFile(file.Path, token, 0o666); err != nil {
		t.Fatal(err)
	}
	source := campaign.Source{Kind: "token", Inputs: []campaign.Input{campaign.Input(file)}}
	_, err := c.Add(State(t, c), source, func(results string) error {
		_, err := output.Job{Dir: results, Command: source.Kind, Inputs: []output.Input{file}, Config: d.Config, NoReport: true}.Write(r)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// IssueAll adds a map and issues an order for every move that it gives.
func (d *Dish) IssueAll(t testing.TB, c *campaign.Campaign) *campaign.Order {
	t.Helper()
	r, s := d.AddMap(t, c), State(t, c)
	o := campaign.Order{Maps: []int{len(s.Maps)}, Before: r.Map.RMS.Normal, Expected: r.Setting.RMS.Normal}
	for _, m := range r.Setting.Moves {
		if !math.IsNaN(m.Amount) && m.Amount != 0 && m.Status != adjusters.Shared {
			o.Moves = append(o.Moves, campaign.Move{Panel: m.Panel, Adjuster: m.Adjuster, Amount: m.Amount})
		}
		if m.Status != adjusters.OK && m.Status != adjusters.Shared {
			o.Flags = append(o.Flags, campaign.Flag{Panel: m.Panel, Adjuster: m.Adjuster, Status: m.Status})
		}
	}
	s, err := c.Issue(s, o)
	if err != nil {
		t.Fatal(err)
	}
	return s.Current()
}

// State returns the campaign's state.
func State(t testing.TB, c *campaign.Campaign) *campaign.State {
	t.Helper()
	s, err := c.State()
	if err != nil {
		t.Fatal(err)
	}
	return s
}
