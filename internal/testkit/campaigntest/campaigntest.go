// Package campaigntest gives tests cheap maps of a dish whose true surface is known, and campaigns that hold them.
package campaigntest

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/simulate"
	"github.com/radio-holography/holo/internal/testkit/need"
	"github.com/radio-holography/holo/surface"
)

// A Dish is measured by making its aperture field directly, with no beam and no transform.
type Dish struct {
	Config  config.Config
	Antenna *antenna.Antenna
	Surface *simulate.Surface
	Random  *rand.Rand

	Noise      float64 // of ε in a pixel, where the dish is brightest
	Pixel      float64
	Wavelength float64
}

// Small returns the configuration of a 6 m dish with 72 rigid panels in rings of 12, 12, 24 and 24.
func Small() config.Config {
	return config.Config{
		Antenna: antenna.Spec{
			Name: "Test dish", DiameterM: 6, FocalLengthM: 2.5, BlockageRadiusM: 0.3,
			Panels: antenna.PanelsSpec{RingRadiiM: []float64{0.3, 1.1, 1.7, 2.35, 3}, PerRing: []int{12, 12, 24, 24}, StartDeg: 90, InsetM: 0.04},
		},
		Adjusters: adjusters.Spec{PitchMM: 0.5},
	}
}

// NewDish returns a dish whose adjusters are about 60 µm out.
func NewDish(t testing.TB, cfg config.Config, seed uint64) *Dish {
	t.Helper()
	a, err := cfg.Antenna.Build()
	need.NoError(t, err)
	d := &Dish{
		Config: cfg, Antenna: a, Surface: simulate.NewSurface(a), Random: rand.New(rand.NewPCG(seed, 1)),
		Noise: 5e-6, Pixel: a.Diameter / 64, Wavelength: 3e-3,
	}
	d.Surface.Misset(60e-6, d.Random)
	return d
}

// Measure returns a map with fresh noise, taken with a fresh error of pointing and focus.
func (d *Dish) Measure(t testing.TB) *pipeline.Result {
	t.Helper()
	a, grid := d.Antenna, surface.NewGrid(d.Antenna.Radius(), d.Pixel)
	f := &surface.Field{
		Grid: grid, Wavelength: d.Wavelength, Resolution: d.Pixel, Sharp: true, Unwrapped: true,
		Amplitude: make([]float64, grid.Len()), Phase: make([]float64, grid.Len()), Noise: d.Noise * 4 * math.Pi / d.Wavelength,
	}
	f.Illumination = f.Amplitude
	draw := d.Random.NormFloat64
	offsets := surface.Offsets{PointingU: 1e-5 * draw(), PointingV: 1e-5 * draw(), Feed: antenna.Vector{X: 1e-4 * draw(), Z: 1e-4 * draw()}}
	for i := range f.Phase {
		if x, y := grid.XY(i); a.Open(x, y) {
			f.Amplitude[i] = 1 - 0.5*(x*x+y*y)/(a.Radius()*a.Radius())
			f.Phase[i] = f.Sensitivity(a, x, y)*d.truth(x, y) + f.OffsetPhase(a, offsets, x, y) + f.Noise/f.Amplitude[i]*draw()
		}
	}
	r, err := pipeline.New(d.Config)
	if err == nil {
		r.Method = "exact"
		err = r.FitField(f)
	}
	need.NoError(t, err)
	return r
}

// truth returns ε at (x, y).
func (d *Dish) truth(x, y float64) float64 {
	if d.Antenna.Layout == nil {
		return d.Surface.Error(-1, x, y)
	}
	return d.Surface.Error(d.Antenna.Layout.PanelAt(x, y), x, y)
}

// Move raises the adjusters by amounts, one for each adjuster of each panel in the layout's order.
func (d *Dish) Move(amounts []float64) {
	for p, panel := range d.Antenna.Layout.Panels {
		d.Surface.Move(p, amounts[:len(panel.Adjusters)])
		amounts = amounts[len(panel.Adjusters):]
	}
}

// Start returns an empty campaign for the dish, in a folder that is removed after the test.
func (d *Dish) Start(t testing.TB) *campaign.Campaign {
	t.Helper()
	settings, err := json.Marshal(d.Config)
	need.NoError(t, err)
	c, err := campaign.Create(filepath.Join(t.TempDir(), "campaign"), settings, "")
	need.NoError(t, err)
	return c
}

// AddMap measures the dish and adds the map, with no report and with a token for its input.
func (d *Dish) AddMap(t testing.TB, c *campaign.Campaign) *pipeline.Result {
	t.Helper()
	r, token := d.Measure(t), fmt.Append(nil, d.Random.Uint64())
	file := output.NewInput(filepath.Join(t.TempDir(), "token.txt"), token)
	need.NoError(t, os.WriteFile(file.Path, token, 0o666))
	source := campaign.Source{Kind: "token", Inputs: []campaign.Input{campaign.Input(file)}}
	_, err := c.Add(State(t, c), source, func(results string) error {
		_, err := output.Job{Dir: results, Command: source.Kind, Inputs: []output.Input{file}, Config: d.Config, NoReport: true}.Write(r)
		return err
	})
	need.NoError(t, err)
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
	need.NoError(t, err)
	return s.Current()
}

// State returns the campaign's state.
func State(t testing.TB, c *campaign.Campaign) *campaign.State {
	t.Helper()
	s, err := c.State()
	need.NoError(t, err)
	return s
}
