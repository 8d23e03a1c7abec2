package rig

import (
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/radio-holography/holo/internal/config"
)

// configure returns the small test dish with some keys set, each as KEY, VALUE.
func configure(t testing.TB, keys ...string) config.Config {
	t.Helper()
	sources := config.Sources{File: "../../../testdata/measuring.toml"}
	for i := 0; i < len(keys); i += 2 {
		sources.Overrides = append(sources.Overrides, config.Override{Key: keys[i], Value: keys[i+1]})
	}
	cfg, err := config.Load(sources)
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

func TestBeamTableMatchesDirectSums(t *testing.T) {
	for name, keys := range map[string][]string{
		"tower":      {"simulate.pointing_u_arcsec", "90"},
		"wide angle": {"measurement.frequency_ghz", "5", "measurement.distance_m", "12", "measurement.reference_z_m", "-0.6"},
	} {
		cfg := configure(t, keys...)
		a, _ := cfg.Antenna.Build()
		dish, err := cfg.Simulate.Dish(a, cfg.Measurement)
		if err != nil {
			t.Fatal(err)
		}
		table, err := newBeamTable(t.Context(), dish, 10)
		if err != nil {
			t.Fatal(err)
		}
		reach := 10 * cfg.Measurement.Wavelength() / a.Diameter
		direct := dish.Beam(3 * reach)
		scale, random, worst := table.at(0, 0)/direct.At(0, 0), rand.New(rand.NewPCG(1, 2)), 0.0
		for range 200 {
			u, v := reach*(2*random.Float64()-1), reach*(2*random.Float64()-1)
			worst = max(worst, cmplx.Abs(table.at(u, v)-scale*direct.At(u, v)))
		}
		if t.Logf("%s: %.2g", name, worst); !(worst < 2e-5) {
			t.Errorf("%s: the table is out by %.2g of the peak", name, worst)
		}
		if far := table.at(5*reach, 0); far != 0 {
			t.Errorf("%s: beyond its reach the table gives %v", name, far)
		}
	}
}
