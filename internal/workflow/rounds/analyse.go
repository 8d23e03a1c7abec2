package rounds

import (
	"context"
	"fmt"
	"path/filepath"
	"reflect"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/finding"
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
	an.Result.Findings.Add(finding.PanelsRefitted())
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
	used := an.Job.Config
	shared := func(c config.Config) []any {
		return []any{c.Antenna, c.Adjusters, c.Reduce.FeedPhaseFile, c.Reduce.FeedPhase}
	}
	if !reflect.DeepEqual(shared(cfg), shared(used)) {
		return campaign.Source{}, fmt.Errorf("the result has another antenna, adjusters or feed pattern than the campaign: reduce it with the configuration in %s", s.Settings)
	}
	own := differences(cfg, used, "measurement", "input", "reduce", "survey", "retrieve", "beam")
	return campaign.Source{Kind: an.Job.Command, Inputs: campaignInputs(an), Overrides: own}, nil
}

func campaignInputs(an *measure.Analysis) (inputs []campaign.Input) {
	for _, file := range an.Job.Inputs {
		inputs = append(inputs, campaign.Input(file))
	}
	return inputs
}
