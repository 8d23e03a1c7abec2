package simulate_test

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/simulate"
	"github.com/radio-holography/holo/raster"
)

// record scans the shallow dish, in rows unless the settings say otherwise.
func record(s simulate.Settings) []raster.Sample {
	s.Scan, s.Beamwidths = cmp.Or(s.Scan, "rows"), 6
	return must(s.Record(shallow())).Samples
}

func TestEachDisturbanceFollowsItsFormula(t *testing.T) {
	axis := record(simulate.Settings{})[0].Value
	beam := func(u, v float64) complex128 { return axis * complex(airy(3, math.Hypot(u, v)+1e-12)/(9*math.Pi), 0) }
	rays := simulate.Rays{LevelDB: []float64{-20, -40}, XM: []float64{1, 0}, YM: []float64{-2, 4}, PhaseDeg: []float64{90, 0}, PathM: []float64{0, 3e-3 / 4}}
	sum := func(u, v float64) complex128 { return 0.1i*cmplx.Rect(1, k*(u-2*v)) - 0.01i*cmplx.Rect(1, 4*k*v) }
	compressed := func(z complex128) complex128 {
		return z * (1 - (1-cmplx.Rect(math.Pow(10, -0.05), 3*unit.Degree))*z*cmplx.Conj(z))
	}
	for name, c := range map[string]struct {
		settings simulate.Settings
		want     func(u, v float64) complex128
	}{
		"echoes":      {simulate.Settings{Echo: rays}, func(u, v float64) complex128 { return beam(u, v) / (1 + sum(u, v)) }},
		"both":        {simulate.Settings{Echo: rays, Stray: rays}, func(u, v float64) complex128 { return (beam(u, v) + sum(u, v)) / (1 + sum(u, v)) }},
		"leakage":     {simulate.Settings{LeakageDB: new(-40.0), LeakageDeg: -90}, func(u, v float64) complex128 { return beam(u, v) - 0.01i }},
		"compression": {simulate.Settings{CompressionDB: 1, CompressionDeg: 3}, func(u, v float64) complex128 { return compressed(beam(u, v)) }},
		"image of compression": {simulate.Settings{CompressionDB: 1, CompressionDeg: 3, IQImageDB: new(-20.0), IQImageDeg: 90}, func(u, v float64) complex128 {
			return compressed(beam(u, v)) + 0.1i*cmplx.Conj(compressed(beam(u, v)))
		}},
	} {
		for _, s := range record(c.settings) {
			near(t, name, s.Value, c.want(s.X, s.Y), 2e-5)
		}
	}
	for _, scan := range []string{"rows", "columns"} {
		samples := slices.DeleteFunc(record(simulate.Settings{Scan: scan, BacklashArcsec: 10}), func(s raster.Sample) bool { return s.Kind == raster.Boresight })
		for i, s := range samples {
			trail := 5 * unit.Arcsecond * float64(1-2*(i/8%2)) // legs of 8 samples, the first toward +u or +v
			want := map[string]complex128{"rows": beam(s.X-trail, s.Y), "columns": beam(s.X, s.Y-trail)}
			near(t, "backlash in "+scan, s.Value, want[scan], 2e-5)
		}
	}
}

func TestStandingWave(t *testing.T) {
	ratio := func(ghz, focusMM float64) complex128 {
		a, m := &antenna.Antenna{Diameter: 6, FocalLength: 3}, raster.Measurement{FrequencyGHz: &ghz, DefocusMM: &focusMM}
		s := simulate.Settings{EdgeTaperDB: new(0.0)}
		clean := must(s.Dish(a, m)).Beam(0.005).At(0, 0)
		s.StandingWaveDB, s.StandingWaveRadiusM = new(-20.0), 3
		return must(s.Dish(a, m)).Beam(0.005).At(0, 0)/clean - 1
	}
	const period, size = unit.SpeedOfLight / 6 / unit.Gigahertz, 0.1 * (1 - 1/math.E) // the Gaussian's mean over the dish
	near(t, "at a whole number of periods", ratio(2000*period, 0), size, 1e-6)
	near(t, "a quarter period higher", ratio(2000.25*period, 0), -1i*size, 1e-6)
	near(t, "with the feed out by λ/4", ratio(2000*period, 0.75), -size, 0.1*size) // the defocus weights the aperture a little
}

func TestShadowsWiderThanConfigured(t *testing.T) {
	a, m := panelled(), raster.Measurement{FrequencyGHz: new(80.0)}
	got := must(simulate.Settings{LegExtraWidthM: 0.2, LegExtraFromM: 2.5}.Dish(a, m)).Beam(0.002)
	a = panelled()
	a.Legs.Widths, a.Legs.Steps = []float64{0.1, 0.3}, []float64{2.5}
	near(t, "the beam", got.At(0.001, 0), must(simulate.Settings{}.Dish(a, m)).Beam(0.002).At(0.001, 0), 1e-12)
}

func TestBlotchesHaveTheirRMS(t *testing.T) {
	light := must(simulate.Settings{BlotchPercent: 5, EdgeTaperDB: new(0.0)}.Dish(panelled(), shallow().Measurement)).Illumination
	var square float64
	for i := range 10000 {
		blotch := light.At(6, float64(i%100), float64(i/100)) - 1
		square += blotch * blotch / 10000
	}
	near(t, "the rms", complex(math.Sqrt(square), 0), 0.05, 0.003)
}

func TestSeedsKeepTheDishAndTheNightApart(t *testing.T) {
	s := simulate.Settings{Seed: 3, PanelErrorUM: new(30.0), WavinessUM: 5, BlotchPercent: 5}
	first := must(s.Dish(panelled(), raster.Measurement{FrequencyGHz: new(80.0)}))
	s.NoiseSeed, s.Scan = new(9), "columns"
	second := must(s.Dish(panelled(), raster.Measurement{FrequencyGHz: new(104.0), DefocusMM: new(3.0)}))
	at := func(d simulate.Dish) complex128 {
		return complex(d.Surface.Error(d.Antenna.Layout.PanelAt(3, 2), 3, 2), d.Illumination.At(6, 3, 2))
	}
	near(t, "the dish", at(second), at(first), 0)

	for _, night := range []simulate.Settings{{SNR: 100}, {Weather: simulate.Weather{PhaseDeg: 2}}} {
		usual := record(night)
		if night.NoiseSeed = new(1); slices.Equal(record(night), usual) {
			t.Errorf("noise_seed does not change %+v", night)
		}
	}
	// Weather draws nothing from the noise's stream.
	faint := record(simulate.Settings{SNR: 100, Weather: simulate.Weather{GainPercent: 1e-6}})
	for i, s := range record(simulate.Settings{SNR: 100}) {
		near(t, "the noisy value", faint[i].Value, s.Value, 1e-6)
	}
}

func TestImpossibleNightsAreRefused(t *testing.T) {
	for key, s := range map[string]simulate.Settings{
		"echo.level_db":   {Echo: simulate.Rays{LevelDB: []float64{30}}},
		"stray.level_db":  {Stray: simulate.Rays{XM: []float64{1}}},
		"compression_db":  {CompressionDB: 4},
		"leakage_db":      {LeakageDB: new(45.0)},
		"iq_image_db":     {Power: true, IQImageDB: new(-30.0)},
		"shake_hz":        {Weather: simulate.Weather{ShakeHz: 10}},
		"pointing_arcsec": {Weather: simulate.Weather{PointingArcsec: 1e5}},
		"blotch_period_m": {BlotchPeriodM: 1e-3},
		"antenna.legs":    {LegExtraWidthM: 0.1},
	} {
		d, err := s.Dish(shallow().Antenna, shallow().Measurement)
		if err == nil {
			_, err = s.Record(d)
		}
		if err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("got %v, want an error that names %s", err, key)
		}
	}
}
