package rig

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/num/unit"
)

const (
	usualFrequencies = 4   // cancels an echo of the given path, and those of twice and three times that
	widestSet        = 0.1 // of the frequency: over more, the feed's pattern and the echo's strength change too
)

// A Series is the maps that scan.series asks for, which one joint fit takes together.
type Series struct {
	Maps []Map
	// EchoPath is the extra path of the echo that turns once round over the frequencies, which are Spacing apart.
	EchoPath, Spacing float64
	// FocusStep is how far the feed is moved each way: λ/8, so that a round trip differs by λ/2 between the two maps.
	FocusStep float64
	// Retuned says that the receiver follows the frequency unaided.
	Retuned bool
}

// A Map is one scan of a series.
type Map struct {
	Config config.Config
	Plan   *acquisition.Plan // made without the equipment
}

// NewSeries plans every map of a configuration's series. The feed is moved only once, since that is the most work.
// Rows and columns take turns, so columns add a map only if nothing else does.
func NewSeries(cfg config.Config) (*Series, error) {
	single, err := planned(cfg)
	if err != nil {
		return nil, err
	}
	scan, wavelength := cfg.Scan, cfg.Measurement.Wavelength()
	columns := slices.Contains(scan.Series, config.Columns)
	if scan.Power {
		return nil, errors.New("scan.series is for maps with phase: take power maps one at a time, at the settings that holo plan --power gives")
	}
	s := &Series{}
	shifts, moves := []float64{0}, []float64{0}
	if slices.Contains(scan.Series, config.Frequencies) {
		count := cmp.Or(scan.Frequencies, usualFrequencies)
		s.EchoPath = cmp.Or(scan.EchoPathM, 2*single.Antenna.FocalLength)
		s.Spacing = unit.SpeedOfLight / (float64(count) * s.EchoPath)
		if span := float64(count-1) * s.Spacing * wavelength / unit.SpeedOfLight; span > widestSet {
			return nil, fmt.Errorf("an echo with %.3g m of extra path needs frequencies spread over %.0f %%, and they must be within %.0f %%: check scan.echo_path_m, or absorb so near an echo",
				s.EchoPath, 100*span, 100*widestSet)
		}
		shifts = make([]float64, count)
		for i := range shifts {
			shifts[i] = (float64(i) - float64(count-1)/2) * s.Spacing
		}
		s.Retuned = cfg.Receiver.Chosen() == config.Soapy && tuneRatio(cfg) != 0
	}
	if slices.Contains(scan.Series, config.Focus) {
		s.FocusStep = wavelength / 8
		moves = []float64{-s.FocusStep, s.FocusStep}
	}
	if columns && len(shifts)*len(moves) == 1 {
		shifts = []float64{0, 0}
	}
	for _, move := range moves {
		for _, shift := range shifts {
			m := Map{Config: varied(cfg, len(s.Maps), shift, move)}
			m.Config.Scan.InColumns = scan.InColumns != (columns && len(s.Maps)%2 == 1)
			if m.Plan, err = planned(m.Config); err != nil {
				return nil, fmt.Errorf("map %d of the series: %w", len(s.Maps)+1, err)
			}
			s.Maps = append(s.Maps, m)
		}
	}
	return s, nil
}

func planned(cfg config.Config) (*acquisition.Plan, error) {
	request, err := Request(cfg)
	if err != nil {
		return nil, err
	}
	return acquisition.NewPlan(request)
}

func tuneRatio(cfg config.Config) float64 { return *cmp.Or(cfg.Scan.TuneRatio, new(1.0)) }

// varied returns the configuration of a series' map, with the frequency shifted and the feed moved. They are rounded
// to 1 kHz and 1 µm, so that what the operator is asked to set is exactly what the header says.
func varied(cfg config.Config, index int, shift, move float64) config.Config {
	nominal := cfg.Measurement
	if shift != 0 {
		gigahertz := math.Round((*nominal.FrequencyGHz+shift/unit.Gigahertz)*1e6) / 1e6
		cfg.Measurement.FrequencyGHz = &gigahertz
		if cfg.Receiver.Chosen() == config.Soapy {
			cfg.Receiver.Soapy.TuneMHz += tuneRatio(cfg) * (gigahertz - *nominal.FrequencyGHz) * unit.Gigahertz / unit.Megahertz
		}
	}
	cfg.Measurement.DefocusMM = new(nominal.Defocus() / unit.Millimetre)
	if move != 0 {
		cfg.Measurement.DefocusMM = new(math.Round((nominal.Defocus()+move)/unit.Micrometre) / 1e3)
	}
	// The simulated rig must show one surface at every frequency, and new noise in every map.
	cfg.Simulate.PanelErrorUM = new(cfg.Simulate.PanelError(nominal) / unit.Micrometre)
	if cfg.Rig.Seed != 0 {
		cfg.Rig.Seed += index
	}
	return cfg
}

// Files returns the name of each map's file: night.csv gives night-1.csv, night-2.csv and so on.
func (s *Series) Files(path string) []string {
	extension := filepath.Ext(path)
	files := make([]string, len(s.Maps))
	for i := range files {
		files[i] = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(path, extension), i+1, extension)
	}
	return files
}
