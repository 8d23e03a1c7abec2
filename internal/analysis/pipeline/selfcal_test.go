package pipeline_test

import (
	"flag"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/fit"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/simulate"
	"github.com/radio-holography/holo/nearfield"
	"github.com/radio-holography/holo/raster"
)

var draws = flag.Int("draws", 2, "how many dishes and nights TestSigmaIsHonestOnBadNights draws of each kind")

// drifting is tower with a drifting receiver.
func drifting() config.Config {
	cfg := tower()
	cfg.Simulate.DriftRad, cfg.Simulate.SNR = 1, 5000
	return cfg
}

func windy() simulate.Weather {
	return simulate.Weather{PhaseDeg: 4, GainPercent: 3, PointingArcsec: 3, PhaseTimeS: 0.5, GainTimeS: 0.5, PointingTimeS: 0.5}
}

func causes(budget []nearfield.BudgetLine) (list []fit.Cause) {
	for _, line := range budget {
		if !slices.Contains([]fit.Cause{fit.Noise, fit.Detail, fit.Drift}, line.Cause) {
			list = append(list, line.Cause)
		}
	}
	slices.Sort(list)
	return list
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4g, want %.4g within %.2g", what, got, want, tolerance)
	}
}

func nearRay(t *testing.T, rays []fit.Ray, db, degrees, x, y float64) {
	t.Helper()
	if len(rays) != 1 {
		t.Fatalf("found %+v, want one", rays)
	}
	near(t, "its strength in dB", 20*math.Log10(cmplx.Abs(rays[0].Amplitude)), db, 0.5)
	near(t, "its distance from its place", math.Hypot(rays[0].Place.X-x, rays[0].Place.Y-y), 0, 0.03)
	if !math.IsNaN(degrees) {
		near(t, "its phase", cmplx.Phase(rays[0].Amplitude)/unit.Degree, degrees, 3)
	}
}

// Each disturbance alone is found with its size and sign, costs the moves little, and spoils them with its key off.
func TestEachDisturbanceIsMeasuredAndRemoved(t *testing.T) {
	for cause, c := range map[fit.Cause]struct {
		add   func(*simulate.Settings)
		check func(*testing.T, *nearfield.Night)
	}{
		fit.Phase: {
			func(s *simulate.Settings) { s.Weather = simulate.Weather{PhaseDeg: 4, PhaseTimeS: 0.5} },
			func(t *testing.T, n *nearfield.Night) { near(t, "the rms in degrees", n.Phase.RMS/unit.Degree, 4, 1.2) },
		},
		fit.Gain: {
			func(s *simulate.Settings) { s.Weather = simulate.Weather{GainPercent: 5, GainTimeS: 0.5} },
			func(t *testing.T, n *nearfield.Night) { near(t, "the rms", n.Gain.RMS, 0.05, 0.015) },
		},
		fit.Pointing: {
			func(s *simulate.Settings) { s.Weather = simulate.Weather{PointingArcsec: 3, PointingTimeS: 0.5} },
			func(t *testing.T, n *nearfield.Night) {
				near(t, "the rms in arcseconds", math.Hypot(n.PointingU.RMS, n.PointingV.RMS)/math.Sqrt2/unit.Arcsecond, 3, 0.9)
			},
		},
		fit.Echo: {
			func(s *simulate.Settings) {
				s.Echo = simulate.Rays{LevelDB: []float64{-26}, XM: []float64{0.7}, YM: []float64{-3}, PhaseDeg: []float64{40}}
			},
			func(t *testing.T, n *nearfield.Night) { nearRay(t, n.Echoes, -26, 40, 0.7, -3) },
		},
		fit.Stray: {
			func(s *simulate.Settings) {
				s.Stray = simulate.Rays{LevelDB: []float64{-45}, XM: []float64{-2}, YM: []float64{3}}
			},
			func(t *testing.T, n *nearfield.Night) { nearRay(t, n.Strays, -45, math.NaN(), -2, 3) },
		},
		fit.Compression: {
			func(s *simulate.Settings) { s.CompressionDB, s.CompressionDeg = 0.5, 3 },
			func(t *testing.T, n *nearfield.Night) {
				near(t, "the gain in dB", 20*math.Log10(cmplx.Abs(1+n.Compression)), -0.5, 0.05)
				near(t, "the phase", cmplx.Phase(1+n.Compression)/unit.Degree, 3, 0.3)
			},
		},
		fit.Image: {
			func(s *simulate.Settings) { s.IQImageDB, s.IQImageDeg = new(-30.0), 70 },
			func(t *testing.T, n *nearfield.Night) {
				near(t, "β's distance from its value", cmplx.Abs(n.Image-cmplx.Rect(0.0316, 70*unit.Degree)), 0, 0.002)
			},
		},
	} {
		t.Run(string(cause), func(t *testing.T) {
			t.Parallel()
			cfg := drifting()
			c.add(&cfg.Simulate)
			tr := record(t, cfg)
			result := tr.within(t, 1.5)
			c.check(t, result.Transform.Night)
			if found := causes(result.Transform.Budget); !slices.Equal(found, []fit.Cause{cause}) {
				t.Fatalf("found %v", found)
			}

			var err error
			tr.cfg, err = config.Load(config.Sources{Base: &tr.cfg, Overrides: []config.Override{{Key: "selfcal.enabled", Value: "false"}}})
			if err != nil {
				t.Fatal(err)
			}
			plain := tr.reduce(t)
			line := result.Transform.Budget[slices.IndexFunc(result.Transform.Budget, func(l nearfield.BudgetLine) bool { return l.Cause == cause })]
			with, without := rms(tr.errorsUM(t, result)), rms(tr.errorsUM(t, plain))
			t.Logf("%.2f µm with, %.2f without, of which the budget says %.2f", with, without, 1e6*line.Cost)
			if causes(plain.Transform.Budget) != nil || without < 2*with || 1e6*line.Cost < without/3 || 1e6*line.Cost > 3*without {
				t.Errorf("with the fit turned off it found %v", causes(plain.Transform.Budget))
			}
		})
	}
}

// In rows 0.8 beamwidths apart, this ray is an alias of the one above.
func TestAStrayRayBeyondTheDishIsNotTakenForItsAlias(t *testing.T) {
	cfg := drifting()
	cfg.Simulate.Stray = simulate.Rays{LevelDB: []float64{-45}, XM: []float64{-2}, YM: []float64{-12}}
	nearRay(t, record(t, cfg).within(t, 1.5).Transform.Night.Strays, -45, math.NaN(), -2, -12)
}

func TestOneKeyTurnsOffOneTerm(t *testing.T) {
	t.Parallel()
	cfg := drifting()
	cfg.Simulate.LeakageDB, cfg.Simulate.LagMS, cfg.SelfCal.Lag = new(-40.0), 0.3, new(false)
	if got := record(t, cfg).reduce(t).Transform; got.Beam.Lag != 0 || len(got.Night.Strays) != 1 {
		t.Errorf("the lag is %g, and the stray rays %+v", got.Beam.Lag, got.Night.Strays)
	}
}

func TestBacklashIsToldFromLag(t *testing.T) {
	t.Parallel()
	cfg := drifting()
	cfg.Simulate.Scan, cfg.Simulate.BacklashArcsec, cfg.Simulate.LagMS = "radial", 6, 10
	night := record(t, cfg).within(t, 1).Transform.Night
	near(t, "the lag in ms", night.Lag/unit.Millisecond, 10, 0.5)
	near(t, "the backlash in u", night.BacklashU/unit.Arcsecond, 6, 0.6)
	near(t, "the backlash in v", night.BacklashV/unit.Arcsecond, 6, 0.6)
}

func TestACalmNightShowsNoDisturbance(t *testing.T) {
	for name, change := range map[string]func(*simulate.Settings){
		"true panels":         func(*simulate.Settings) {},
		"very wavy panels":    func(s *simulate.Settings) { s.WavinessUM = 25 },
		"blotchy and rippled": func(s *simulate.Settings) { s.BlotchPercent, s.Ripple = 10, 0.1 },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cfg := drifting()
			change(&cfg.Simulate)
			if found := causes(record(t, cfg).within(t, 1+cfg.Simulate.WavinessUM/4).Transform.Budget); found != nil {
				t.Errorf("found %v", found)
			}
		})
	}
}

func TestTheOrderOfAGridStandsInForItsTimes(t *testing.T) {
	t.Parallel()
	cfg := drifting()
	cfg.Simulate.Scan, cfg.Simulate.Weather = "grid", simulate.Weather{PhaseDeg: 4, PhaseTimeS: 0.5}
	tr := record(t, cfg)
	near(t, "the rms in degrees", tr.within(t, 2).Transform.Night.Phase.RMS/unit.Degree, 4, 1.2)

	jumbled := make([]raster.Sample, len(tr.raster.Samples))
	for j := range jumbled {
		jumbled[j] = tr.raster.Samples[j*397%len(jumbled)]
	}
	if night := tr.withSamples(jumbled).reduce(t).Transform.Night; night.Time != nil || night.Phase.Values != nil {
		t.Error("samples in no order were taken as a scan")
	}
}

func TestSamplesCountAsTheirWeightsSay(t *testing.T) {
	t.Parallel()
	tr := record(t, drifting())
	noisy := tr.withSamples(tr.raster.Samples)
	simulate.Settings{SNR: 100}.Spoil(noisy.raster)
	samples := slices.Clone(tr.raster.Samples)
	for j := range samples {
		if samples[j].Weight = 2500; j%5 == 0 && samples[j].Kind == raster.Map {
			samples[j].Value, samples[j].Weight = noisy.raster.Samples[j].Value, 1
		}
	}
	tr.cfg.Reduce.KeepSpikes = true
	if stated := statedUM(tr.withSamples(samples).within(t, 1)); stated > 1 {
		t.Errorf("the stated error is %.1f µm", stated)
	}
}

func TestSigmaIsHonestOnBadNights(t *testing.T) {
	everything := func(s *simulate.Settings) {
		s.Weather, s.CompressionDB, s.CompressionDeg, s.IQImageDB, s.LeakageDB, s.LagMS = windy(), 0.4, 2, new(-34.0), new(-45.0), 5
		s.Echo = simulate.Rays{LevelDB: []float64{-28}, YM: []float64{-2.5}, PhaseDeg: []float64{float64(70 * s.Seed)}}
	}
	for name, change := range map[string]func(*config.Config){
		"everything": func(c *config.Config) { everything(&c.Simulate) },
		"everything in the far field": func(c *config.Config) {
			c.Measurement.DistanceM, c.Measurement.DefocusMM = nil, nil
			everything(&c.Simulate)
		},
		"other spectra": func(c *config.Config) {
			c.Simulate.Weather = windy()
			c.Simulate.Weather.Spectrum, c.Simulate.Weather.ShakeArcsec = "kolmogorov", 2
		},
		"wavy panels": func(c *config.Config) { c.Simulate.WavinessUM = 10 },
		"wavy panels in weather": func(c *config.Config) {
			c.Simulate.WavinessUM, c.Simulate.BlotchPercent, c.Simulate.Weather = 10, 5, windy()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var errors, sigmas []float64
			for seed := range *draws {
				cfg := drifting()
				cfg.Simulate.Seed = seed + 1
				change(&cfg)
				tr := record(t, cfg)
				result := tr.reduce(t)
				errors, sigmas = append(errors, rms(tr.errorsUM(t, result))), append(sigmas, statedUM(result))
			}
			ratio := rms(errors) / rms(sigmas)
			if t.Logf("error %.2f µm, which is %.2f times that stated: %.1f against %.1f", rms(errors), ratio, errors, sigmas); ratio < 0.7 || ratio > 1.4 {
				t.Error("it should lie between 0.7 and 1.4")
			}
		})
	}
}

// joint reduces trials of one dish together, under the first's configuration.
func joint(t *testing.T, trials ...trial) (*pipeline.Result, error) {
	var rasters []pipeline.Named
	for n, tr := range trials {
		rasters = append(rasters, pipeline.Named{Name: fmt.Sprint("raster ", n+1), Raster: tr.raster})
	}
	return pipeline.Joint(t.Context(), rasters, trials[0].cfg, nil)
}

func TestTwoBandsSettlePanelsThatAreFarOut(t *testing.T) {
	t.Parallel()
	low := drifting()
	low.Simulate.PanelErrorUM, low.Simulate.Shims = new(40.0), []string{"1-3:1300", "2-7:-2100", "3-11:1750"}
	high := low
	high.Measurement.FrequencyGHz, high.Simulate.NoiseSeed, high.Simulate.FeedXMM, high.Simulate.FeedZMM = new(104.0), new(9), 1, -0.5
	trials := []trial{record(t, low), record(t, high)}
	if alone := rms(trials[0].errorsUM(t, trials[0].reduce(t))); alone < 300 {
		t.Fatalf("one band should be misled, but is out by only %.0f µm", alone)
	}
	result, err := joint(t, trials...)
	if err != nil {
		t.Fatal(err)
	}
	doubtful := slices.ContainsFunc(result.Setting.Moves, func(m adjusters.Move) bool { return m.Status != adjusters.OK })
	if missed := rms(trials[0].errorsUM(t, result)); missed > 1 || doubtful || result.Findings.Doubts() != nil {
		t.Errorf("the moves are out by %.2f µm: %q", missed, result.Findings.Doubts())
	}
}

func TestRowsAndColumnsTogetherBeatEither(t *testing.T) {
	t.Parallel()
	rows := drifting()
	rows.Simulate.Weather = windy()
	columns := rows
	columns.Simulate.Scan, columns.Simulate.NoiseSeed = "columns", new(9)
	trials := []trial{record(t, rows), record(t, columns)}
	result, err := joint(t, trials...)
	if err != nil {
		t.Fatal(err)
	}
	alone, missed := rms(trials[0].errorsUM(t, trials[0].reduce(t))), rms(trials[0].errorsUM(t, result))
	if t.Logf("%.2f µm alone, %.2f together, %.2f stated", alone, missed, statedUM(result)); missed > 0.8*alone || missed > 1.4*statedUM(result) {
		t.Fail()
	}
}

func TestAPairAtTwoFocusSettingsCancelsTheStandingWave(t *testing.T) {
	t.Parallel()
	var trials []trial
	for n, eighths := range []float64{-1, 1} {
		cfg := drifting()
		cfg.Measurement.DefocusMM = new(*cfg.Measurement.DefocusMM + eighths*wavelengthUM(cfg)/8e3)
		cfg.Simulate.StandingWaveDB, cfg.Simulate.StandingWaveRadiusM, cfg.Simulate.NoiseSeed = new(-26.0), 2, &n
		trials = append(trials, record(t, cfg))
	}
	result, err := joint(t, trials...)
	if err != nil {
		t.Fatal(err)
	}
	alone, missed := rms(trials[0].errorsUM(t, trials[0].reduce(t))), rms(trials[0].errorsUM(t, result))
	if t.Logf("%.2f µm alone, %.2f together", alone, missed); missed > alone/2 || result.Findings.Doubts() != nil {
		t.Error(result.Findings.Doubts())
	}
}

func TestRastersOfDifferentSurfacesAreDoubted(t *testing.T) {
	t.Parallel()
	before := drifting()
	after := before
	after.Simulate.Shims, after.Simulate.NoiseSeed = []string{"2-5:80"}, new(9)
	result, err := joint(t, record(t, before), record(t, after))
	if err != nil {
		t.Fatal(err)
	}
	mentions(t, result.Findings.Doubts(), "2-5")
}

func TestAJointFitNamesTheRasterAtFault(t *testing.T) {
	t.Parallel()
	tr := record(t, drifting())
	if _, err := joint(t, tr, tr.withSamples(tr.raster.Samples[:200])); err == nil || !strings.HasPrefix(err.Error(), "raster 2: ") {
		t.Errorf("got %v", err)
	}
	tr.cfg.Reduce.Method = nearfield.Series
	if _, err := joint(t, tr, tr); err == nil || !strings.Contains(err.Error(), "reduce.method") {
		t.Errorf("got %v", err)
	}
}
