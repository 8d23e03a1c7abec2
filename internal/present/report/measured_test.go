package report

import (
	"math/rand/v2"
	"testing"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/surface"
)

// measured returns a 264-panel dish whose moves are true ones of the given rms plus noise, in µm.
func measured(t testing.TB, truth, noise float64, seed uint64) *pipeline.Result {
	t.Helper()
	cfg, err := config.Load(config.Sources{Preset: "glt"})
	if err != nil {
		t.Fatal(err)
	}
	a, err := antenna.Preset("glt")
	if err != nil {
		t.Fatal(err)
	}
	m := &surface.Map{Grid: surface.NewGrid(6, 0.25), Wavelength: 0.003}
	m.Error = make([]float64, m.Len())
	r := &pipeline.Result{Config: cfg, Antenna: a, Map: m, Setting: &adjusters.Setting{Expected: m.Error}}
	random := rand.New(rand.NewPCG(seed, 0))
	for p, panel := range a.Layout.Panels {
		for n := range panel.Adjusters {
			amount := (truth*random.NormFloat64() + noise*random.NormFloat64()) * 1e-6
			r.Setting.Moves = append(r.Setting.Moves, adjusters.Move{Panel: p, Adjuster: n, Amount: amount, Ideal: amount, Sigma: noise * 1e-6, Status: adjusters.OK})
		}
	}
	return r
}
