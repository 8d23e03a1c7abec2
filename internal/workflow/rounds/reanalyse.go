package rounds

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/workflow/measure"
)

// A Reanalysis asks for every map to be analysed again.
type Reanalysis struct {
	// Sources give the new settings. Unless they name a file, they start from those in force.
	Sources  config.Sources
	Note     string
	NoReport bool
	Step     func() // called after each map, if not nil
}

// Reanalyse analyses every map again, from the campaign's own copies, and returns the new state and any warnings.
func Reanalyse(ctx context.Context, c *campaign.Campaign, r Reanalysis) (*campaign.State, []string, error) {
	s, err := c.State()
	if err != nil {
		return nil, nil, err
	}
	old, err := Settings(s)
	if err != nil {
		return nil, nil, err
	}
	if r.Sources.File == "" {
		r.Sources.Base = &old
	}
	cfg, err := config.Load(r.Sources)
	if err != nil {
		return nil, nil, err
	}
	settings, err := encode(cfg)
	if err != nil {
		return nil, nil, err
	}
	var warnings []string
	changed := differences(old, cfg, "measurement", "input", "reduce", "survey", "retrieve")
	s, err = c.Reanalyse(s, settings, r.Note, func(m campaign.Map, results string) error {
		an, err := analyseAgain(ctx, c, m, cfg, r.NoReport)
		if err != nil {
			return err
		}
		for _, own := range m.Overrides {
			key, _, _ := strings.Cut(own, "=")
			if slices.ContainsFunc(changed, func(setting string) bool { return strings.HasPrefix(setting, key+"=") && setting != own }) {
				warnings = append(warnings, fmt.Sprintf("Map %d keeps its own %s.", m.Number, own))
			}
		}
		if m.Kind == KindResults {
			warnings = append(warnings, fmt.Sprintf("Map %d came without its measurement, so only its panels were fitted again.", m.Number))
		}
		if _, err = an.Write(results); r.Step != nil {
			r.Step()
		}
		return err
	})
	if err == nil && outdated(s) != "" {
		warnings = append(warnings, outdated(s))
	}
	return s, warnings, err
}

// analyseAgain analyses the campaign's copy of a map's inputs.
func analyseAgain(ctx context.Context, c *campaign.Campaign, m campaign.Map, cfg config.Config, noReport bool) (*measure.Analysis, error) {
	cfg, err := override(cfg, m.Overrides)
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, file := range m.Inputs {
		data, err := limits.ReadFile(file.Path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w: restore it from a copy of the campaign", file.Path, err)
		}
		if output.NewInput("", data).SHA256 != file.SHA256 {
			return nil, fmt.Errorf("%s is no longer as it was recorded: restore it from a copy of the campaign", file.Path)
		}
		paths = append(paths, file.Path)
	}
	an, err := analyse(ctx, m.Kind, paths, cfg, noReport)
	if err != nil {
		return nil, err
	}
	an.Job.Inputs = inputsOf(c, m)
	return an, nil
}

// inputsOf returns a map's inputs by their paths within the campaign.
func inputsOf(c *campaign.Campaign, m campaign.Map) []output.Input {
	var inputs []output.Input
	for _, file := range m.Inputs {
		within, _ := filepath.Rel(c.Dir(), file.Path) // the one was joined to the other
		inputs = append(inputs, output.Input{Path: filepath.ToSlash(within), SHA256: file.SHA256})
	}
	return inputs
}
