package pipeline_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/simulate"
	"github.com/radio-holography/holo/raster"
)

func TestLagIsFoundAndRemoved(t *testing.T) {
	for _, c := range []struct {
		scan string
		lag  float64
	}{{"rows", 0}, {"rows", 1}, {"rows", 20}, {"rows", -20}, {"rows", 70}, {"radial", 20}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			cfg := tower()
			cfg.Simulate.Scan, cfg.Simulate.LagMS = c.scan, c.lag
			if found := 1e3 * record(t, cfg).within(t, 1).Transform.Beam.Lag; math.Abs(found-c.lag) > 0.1 {
				t.Errorf("found a lag of %.3f ms", found)
			}
		})
	}
}

func TestScansAndDrift(t *testing.T) {
	for name, change := range map[string]func(*config.Config){
		"oblong":        func(c *config.Config) { c.Simulate.Beamwidths, c.Simulate.BeamwidthsV = 56, 32 },
		"radial":        func(c *config.Config) { c.Simulate.Scan = "radial" },
		"spiral":        func(c *config.Config) { c.Simulate.Scan = "spiral" },
		"through north": func(c *config.Config) { c.Measurement.SourceAzDeg = new(0.1) },
		"high source":   func(c *config.Config) { c.Measurement.SourceElDeg = new(75.0) },
		"drift":         func(c *config.Config) { c.Simulate.DriftRad = 5 },
		"wander":        func(c *config.Config) { c.Simulate.WanderBeamwidths = 0.12 },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cfg := tower()
			change(&cfg)
			if counts := record(t, cfg).within(t, 1).Transform.Beam.Counts; counts.Spikes > 0 || counts.Stray > counts.Read/100 {
				t.Errorf("good samples were dropped: %+v", counts)
			}
		})
	}
}

func TestSpoiledSamples(t *testing.T) {
	t.Parallel()
	cfg := tower()
	cfg.Measurement.SourceAzDeg = nil // direction cosines, in which rows are easy to find
	clean := record(t, cfg)
	step := 0.8 * cfg.Measurement.Wavelength() / 12
	inRow := func(s raster.Sample, row float64) bool { return s.Kind == raster.Map && math.Abs(s.Y/step-row) < 0.3 }
	fresh := func() []raster.Sample { return slices.Clone(clean.raster.Samples) }

	t.Run("NaN", func(t *testing.T) {
		samples, lost := fresh(), 0
		for i := 3; i < len(samples); i += 37 {
			samples[i].Value, lost = cmplx.NaN(), lost+1
		}
		if got := clean.withSamples(samples).within(t, 1).Transform.Beam.Counts.Invalid; got != lost {
			t.Errorf("%d counted of %d", got, lost)
		}
	})
	for name, rows := range map[string][]float64{"outer rows": {-17.5, 8.5, 20.5}, "a row through the beam": {0.5}, "two rows together": {11.5, 12.5}} {
		t.Run("missing "+name, func(t *testing.T) {
			samples := slices.DeleteFunc(fresh(), func(s raster.Sample) bool {
				return slices.ContainsFunc(rows, func(row float64) bool { return inRow(s, row) })
			})
			if got := clean.withSamples(samples).within(t, 1).Transform.Sampling.MissingRows; got != len(rows) {
				t.Errorf("%d counted of %d", got, len(rows))
			}
		})
	}
	t.Run("repeated points", func(t *testing.T) {
		samples := fresh()
		for _, s := range clean.raster.Samples {
			if inRow(s, 0.5) || inRow(s, 6.5) {
				s.Time += 1e-3
				samples = append(samples, s)
			}
		}
		if got := clean.withSamples(samples).within(t, 1).Transform.Beam.Counts; got.Repeated+got.Stray != 100 || got.Stray > 4 { // a pause at the end of a row is a turn-round
			t.Errorf("%+v counted of 100", got)
		}
	})
	t.Run("lead-in and turn-round", func(t *testing.T) {
		samples, added := fresh(), 0
		for n := range 150 { // a slew in from far away, with the receiver not yet locked
			samples, added = append(samples, raster.Sample{Time: -20 + 0.05*float64(n), X: (-480 + 3*float64(n)) * step, Y: (-330 + 2*float64(n)) * step, Value: 0.01}), added+1
		}
		for i, s := range clean.raster.Samples {
			if next := i + 1; s.Kind == raster.Map && next < len(clean.raster.Samples) && clean.raster.Samples[next].Time-s.Time > 1 {
				for n := 1.0; n <= 4; n++ { // creeping to the next row, and smeared
					samples, added = append(samples, raster.Sample{Time: s.Time + 0.05*n, X: s.X, Y: s.Y + n*step/5, Value: 0.003i}), added+1
				}
			}
		}
		if got := clean.withSamples(samples).within(t, 1).Transform.Beam.Counts.Stray; got != added {
			t.Errorf("%d counted of %d", got, added)
		}
	})
	t.Run("a burst of interference", func(t *testing.T) {
		samples, struck := fresh(), 0
		for i, s := range samples {
			if inRow(s, 9.5) && math.Abs(s.X/step-8) < 3 {
				samples[i].Value, struck = s.Value+cmplx.Rect(0.05, float64(i*i)), struck+1
			}
		}
		if got := clean.withSamples(samples).within(t, 1).Transform.Beam.Counts.Spikes; got != struck {
			t.Errorf("%d dropped of %d", got, struck)
		}
	})
	t.Run("barely any signal", func(t *testing.T) {
		weak := clean.withSamples(fresh())
		simulate.Settings{SNR: 30}.Spoil(weak.raster)
		result := weak.reduce(t)
		if missed := rms(weak.errorsUM(t, result)); !(missed < 1.4*statedUM(result)) {
			t.Errorf("moves are out by %.0f µm, but said to be good to %.0f", missed, statedUM(result))
		}
		simulate.Settings{Seed: 1, SNR: 13}.Spoil(weak.raster)
		mentions(t, weak.reduce(t).Findings.Doubts(), "mostly noise")
	})
	for seed := range 4 {
		t.Run(fmt.Sprint("spikes ", seed), func(t *testing.T) {
			spiked := clean.withSamples(fresh())
			simulate.Settings{Seed: seed, Spikes: 25}.Spoil(spiked.raster)
			struck := 0
			for i, s := range spiked.raster.Samples {
				if s.Kind == raster.Map && s.Value != clean.raster.Samples[i].Value {
					struck++
				}
			}
			if got := spiked.within(t, 1).Transform.Beam.Counts.Spikes; got != struck {
				t.Errorf("%d dropped of %d", got, struck)
			}
		})
	}
}

func TestFeedManyWavelengthsOut(t *testing.T) {
	t.Parallel()
	cfg := dish(25, 12.2, 0)
	cfg.Simulate.FeedXMM, cfg.Simulate.FeedZMM, cfg.Simulate.Beamwidths = 90, -160, 56
	result := record(t, cfg).within(t, systematic(cfg))
	mentions(t, result.Findings.Warnings(), "defocus_mm")
}

func TestABeamThatFillsTheRasterIsStillABeam(t *testing.T) {
	t.Parallel()
	cfg := dish(8, 94, 0)
	cfg.Simulate.FeedZMM = 34
	mentions(t, record(t, cfg).within(t, 1).Findings.Warnings(), "defocus_mm")
}

func TestVisitsFarDownTheBeamAreWarnedOf(t *testing.T) {
	t.Parallel()
	cfg := tower()
	cfg.Measurement.DistanceM, cfg.Measurement.DefocusMM = nil, nil
	cfg.Simulate.FeedXMM, cfg.Simulate.DriftRad, cfg.Simulate.Beamwidths = 8, 2, 28
	mentions(t, record(t, cfg).reduce(t).Findings.Warnings(), "below its peak")
}

// An inversion that runs on into the noise piles it up at the rim, where it winds panels through turns of phase.
func TestAFaintTransmitterGivesNoWildPanel(t *testing.T) {
	t.Parallel()
	cfg := tower()
	cfg.Simulate.SNR, cfg.Simulate.WanderBeamwidths, cfg.Reduce.Method = 90, 0.005, "series"
	tr := record(t, cfg)
	result := tr.reduce(t)
	if missed, brightest := rms(tr.errorsUM(t, result)), slices.Max(result.Map.Amplitude); missed > 40 || brightest > 1.6 {
		t.Errorf("the moves are out by %.1f µm, and the field reaches %.1f times the illumination's peak", missed, brightest)
	}
}

func TestAJumpInPhaseIsDoubted(t *testing.T) {
	t.Parallel()
	cfg := tower()
	cfg.Simulate.DriftRad, cfg.Simulate.Beamwidths = 1, 40
	tr := record(t, cfg)
	for i := len(tr.raster.Samples) * 47 / 100; i < len(tr.raster.Samples); i++ {
		tr.raster.Samples[i].Value *= cmplx.Rect(1, 1.2)
	}
	mentions(t, tr.reduce(t).Findings.Doubts(), "phase jumped")
}

func TestNoLagIsFoundInACoarseScanWithoutOne(t *testing.T) {
	t.Parallel()
	for seed := range 2 {
		cfg := tower()
		cfg.Simulate.Seed, cfg.Simulate.StepBeamwidths, cfg.Simulate.Beamwidths, cfg.Simulate.SNR = seed, 0.95, 30, 1000
		if lag := record(t, cfg).reduce(t).Transform.Beam.Lag; lag != 0 {
			t.Errorf("seed %d: found a lag of %.3f ms", seed, 1e3*lag)
		}
	}
}

// A panel is either right or flagged: never out by half a wavelength in silence.
func TestLargePanelErrorsUnwrapOrAreFlagged(t *testing.T) {
	for name, change := range map[string]func(*config.Config){
		"single panels": func(c *config.Config) { c.Simulate.Shims = []string{"2-5:850", "3-17:-1000", "1-3:700", "2-6:-700"} },
		"rough":         func(c *config.Config) { c.Simulate.PanelErrorUM = new(300.0) },
		"very rough":    func(c *config.Config) { c.Simulate.PanelErrorUM, c.Simulate.Seed = new(450.0), 2 },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cfg := dish(12, 79, 26)
			change(&cfg)
			tr := record(t, cfg)
			result := tr.reduce(t)
			var trusted []float64
			for n, e := range tr.errorsUM(t, result) {
				if move := result.Setting.Moves[n]; move.Status != adjusters.Ambiguous {
					trusted = append(trusted, e)
				}
			}
			if len(trusted) < 200 || rms(trusted) > 15 {
				t.Errorf("%d of 240 moves are unflagged, and out by %.1f µm rms", len(trusted), rms(trusted))
			}
		})
	}
}

func TestDeformationOfSeveralTurnsUnwrapsAcrossLegs(t *testing.T) {
	t.Parallel()
	cfg := dish(12, 79, 0)
	cfg.Antenna.Legs.WidthM, cfg.Simulate.Beamwidths = 0.5, 56
	tr := record(t, cfg, func(d *simulate.Dish) {
		d.Surface.Smooth = func(x, y float64) float64 { return 2.5e-3 * (x*x*x - 3*x*y*y) / 216 } // a trefoil of ±1.3 turns
	})
	result := tr.reduce(t)
	m := result.Map
	for _, p := range [][2]float64{{5.5, 0}, {-5.5, 0}, {2.75, 4.76}, {-2.75, -4.76}} {
		if got, want := m.Interpolate(m.Error, p[0], p[1]), tr.dish.Surface.Smooth(p[0], p[1]); math.Abs(got-want) > 150e-6 {
			t.Errorf("at %v the map has %.0f µm, want %.0f", p, 1e6*got, 1e6*want)
		}
	}
}

func TestContradictionsNameTheKey(t *testing.T) {
	t.Parallel()
	cfg := tower()
	cfg.Antenna.Legs.WidthM = 0.15
	tr := record(t, cfg)
	for _, c := range []struct {
		key    string
		change func(*config.Config)
	}{
		{"measurement.conjugate", func(c *config.Config) { c.Measurement.Conjugate = new(true) }},
		{"measurement.distance_m", func(c *config.Config) { c.Measurement.DistanceM = new(280.0) }},
		{"measurement.distance_m", func(c *config.Config) { c.Measurement.DistanceM = new(400.0) }},
		{"antenna.legs.angle_deg", func(c *config.Config) { c.Antenna.Legs.AngleDeg = 45 }},
		{"measurement.flip_u", func(c *config.Config) { c.Measurement.FlipU = new(true) }},
		{"measurement.frequency_ghz", func(c *config.Config) { c.Measurement.FrequencyGHz = new(88.0) }},
		{"measurement.frequency_ghz", func(c *config.Config) { c.Measurement.FrequencyGHz = new(70.0) }},
		{"antenna.diameter_m", func(c *config.Config) { c.Antenna.DiameterM = 14 }},
	} {
		wrong := tr
		c.change(&wrong.cfg)
		mentions(t, wrong.reduce(t).Findings.Doubts(), c.key)
	}
	for _, defocus := range []float64{80, 110, 60, 0} {
		wrong := tr
		wrong.cfg.Measurement.DefocusMM = &defocus
		result := wrong.reduce(t)
		mentions(t, slices.Concat(result.Findings.Doubts(), result.Findings.Warnings()), "measurement.defocus_mm")
	}
}

func TestAWrongRangeIsNamedEvenOnARoughDish(t *testing.T) {
	t.Parallel()
	cfg := dish(8, 94, 110)
	cfg.Simulate.PanelErrorUM = new(60.0)
	tr := record(t, cfg)
	if said := tr.reduce(t).Findings.Warnings(); len(said) > 0 {
		t.Errorf("with the right range: %q", said)
	}
	tr.cfg.Measurement.DistanceM = new(1.1 * *cfg.Measurement.DistanceM)
	result := tr.reduce(t)
	mentions(t, slices.Concat(result.Findings.Doubts(), result.Findings.Warnings()), "measurement.distance_m")
}

func TestUnusableRastersAreRefused(t *testing.T) {
	t.Parallel()
	tr := record(t, tower())
	each := func(change func(*raster.Sample)) trial {
		samples := slices.Clone(tr.raster.Samples)
		for i := range samples {
			change(&samples[i])
		}
		return tr.withSamples(samples)
	}
	noise := each(func(s *raster.Sample) {
		if s.Kind == raster.Map {
			s.Value = 0
		}
	})
	simulate.Settings{SNR: 100}.Spoil(noise.raster)
	aliased, noFrequency, power := tr, tr.withSamples(tr.raster.Samples), tr.withSamples(tr.raster.Samples)
	aliased.cfg.Measurement.FrequencyGHz = new(110.0)
	noFrequency.cfg.Measurement.FrequencyGHz, noFrequency.raster.Measurement.FrequencyGHz = nil, nil
	power.raster.Quantity = raster.Power
	for want, trials := range map[string][]trial{
		"no usable map samples": {tr.withSamples(nil), each(func(s *raster.Sample) { s.Value = cmplx.Inf() })},
		"cut off":               {tr.withSamples(tr.raster.Samples[:20]), tr.withSamples(tr.raster.Samples[:60]), tr.withSamples(tr.raster.Samples[:800]), tr.withSamples(tr.raster.Samples[:1600])},
		"no main beam":          {noise, each(func(s *raster.Sample) { s.Value = 1 }), each(func(s *raster.Sample) { s.Value = 0 })},
		"alias":                 {aliased},
		"frequency_ghz":         {noFrequency},
		"holo retrieve":         {power},
	} {
		for i, bad := range trials {
			if _, err := bad.try(); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s %d: got %v", want, i, err)
			}
		}
	}
}
