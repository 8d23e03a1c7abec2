package rounds

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/workflow/measure"
)

// KindResults is the kind of a map that is a results folder, without the measurement that it came from.
const KindResults = "results"

// analyse makes one map from its files.
func analyse(ctx context.Context, kind string, paths []string, cfg config.Config, noReport bool) (*measure.Analysis, error) {
	job := output.Job{Command: kind, Config: cfg, NoReport: noReport}
	if kind != KindResults {
		return measure.Run(ctx, job, paths, nil)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	an := &measure.Analysis{Job: job}
	return an, refit(an, filepath.Dir(paths[0]))
}

// refit fits the panels again to the surface in a results folder, which is all that can be done without its inputs.
func refit(an *measure.Analysis, dir string) error {
	saved, err := output.Read(dir)
	if err != nil {
		return err
	}
	cfg := saved.Config
	cfg.Antenna, cfg.Adjusters = an.Job.Config.Antenna, an.Job.Config.Adjusters
	if an.Result, err = pipeline.New(cfg); err != nil {
		return err
	}
	if _, err := sameDish(an.Result.Antenna, saved.Antenna); err != nil {
		return err
	}
	an.Result.Antenna = an.Result.Antenna.WithMagnification(saved.Antenna.Magnification)
	an.Result.Method = saved.Method
	an.Result.Findings = saved.Findings.Matching(saved.Findings.Doubts(), nil)
	if an.Result.Findings.Add(finding.PanelsRefitted()); saved.Findings.Simulated() {
		an.Result.Findings.Add(finding.MadeUp())
	}
	saved.Map.Ambiguous = relabel(saved.Map.Ambiguous, saved.Antenna, an.Result.Antenna)
	return an.Result.FitPanels(saved.Map)
}

// SourceOf returns an analysis as the campaign is to record it. Settings that differ from the campaign's become the
// map's own, so that a reanalysis repeats them. Those that are the whole campaign's must not differ.
func SourceOf(s *campaign.State, an *measure.Analysis) (campaign.Source, error) {
	cfg, err := Settings(s)
	if err != nil {
		return campaign.Source{}, err
	}
	if measure.FromArray(an.Job.Flags) {
		return campaign.Source{}, errors.New("a campaign cannot keep a Measurement Set: write the antenna's rasters, and add the joint fit of those")
	}
	used := an.Job.Config
	shared := func(c config.Config) []any {
		return []any{c.Antenna, c.Adjusters, c.Reduce.FeedPhaseFile, c.Reduce.FeedPhase}
	}
	if !reflect.DeepEqual(shared(cfg), shared(used)) {
		return campaign.Source{}, fmt.Errorf("the result has another antenna, adjusters or feed pattern than the campaign: reduce it with the configuration in %s", s.Settings)
	}
	own := differences(cfg, used, "measurement", "input", "reduce", "selfcal", "survey", "retrieve", "beam")
	return campaign.Source{Kind: an.Job.Command, Inputs: campaignInputs(an), Overrides: own}, nil
}

func campaignInputs(an *measure.Analysis) (inputs []campaign.Input) {
	for _, file := range an.Job.Inputs {
		inputs = append(inputs, campaign.Input(file))
	}
	return inputs
}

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
	changed := differences(old, cfg, "measurement", "input", "reduce", "selfcal", "survey", "retrieve")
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
