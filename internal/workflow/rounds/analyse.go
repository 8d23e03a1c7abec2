package rounds

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/radio-holography/holo/internal/analysis/input"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/present/output"
)

// The kinds of map. Each but the last is named for the command that analyses it.
const (
	KindRaster  = "reduce"
	KindPower   = "retrieve"
	KindSurvey  = "survey"
	KindResults = "results" // a results folder without the measurement that it came from
)

// An analysis is a map that is ready to be written.
type analysis struct {
	job    output.Job
	result *pipeline.Result
	extras []output.Extra
	stated *float64 // the elevation in a raster's header, in degrees
}

// analyse makes one map from its files.
func analyse(ctx context.Context, kind string, paths []string, cfg config.Config) (*analysis, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	an := &analysis{job: output.Job{Command: kind, Config: cfg}}
	switch kind {
	case KindRaster:
		return an, an.reduce(paths)
	case KindPower:
		return an, an.retrieve(ctx, paths)
	case KindSurvey:
		return an, an.survey(paths[0])
	case KindResults:
		return an, an.refit(filepath.Dir(paths[0]))
	}
	return nil, fmt.Errorf("this holo cannot analyse a map of the kind %q: install a newer holo", kind)
}

func (an *analysis) reduce(paths []string) error {
	sources := input.Group(paths)
	if len(sources) != 1 {
		return fmt.Errorf("%s and %s are not the two halves of one raster", sources[0], sources[1])
	}
	in, err := sources[0].Load(an.job.Config.Input)
	if err != nil {
		return err
	}
	raster, err := in.One()
	if err != nil {
		return err
	}
	an.job.Inputs, an.stated = in.Files, raster.Measurement.SourceElDeg
	if an.result, err = pipeline.Reduce(raster, an.job.Config); err != nil {
		return fmt.Errorf("%s: %w", sources[0], err)
	}
	return nil
}

func (an *analysis) retrieve(ctx context.Context, paths []string) error {
	maps, files, err := pipeline.LoadPowerMaps(paths, an.job.Config.Input)
	if err != nil {
		return err
	}
	result, found, err := pipeline.Retrieve(ctx, maps, an.job.Config, nil)
	if err != nil {
		return err
	}
	an.job.Inputs, an.result, an.extras = files, result, []output.Extra{output.NewRetrieval(found)}
	return nil
}

func (an *analysis) survey(path string) error {
	data, err := limits.ReadFile(path)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	targets, err := pipeline.ReadTargets(data, an.job.Config.Survey)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	result, fit, err := pipeline.Survey(targets, an.job.Config)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	an.job.Inputs, an.result = []output.Input{output.NewInput(path, data)}, result
	an.extras = []output.Extra{output.NewSurvey(result.Antenna, targets.Points, fit)}
	return nil
}

// refit fits the panels again to the surface in a results folder, which is all that can be done without its inputs.
func (an *analysis) refit(dir string) error {
	saved, err := output.Read(dir)
	if err != nil {
		return err
	}
	cfg := saved.Config
	cfg.Antenna, cfg.Adjusters = an.job.Config.Antenna, an.job.Config.Adjusters
	if an.result, err = pipeline.New(cfg); err != nil {
		return err
	}
	if _, err := sameDish(an.result.Antenna, saved.Antenna); err != nil {
		return err
	}
	an.result.Antenna = an.result.Antenna.WithMagnification(saved.Antenna.Magnification)
	an.result.Method = saved.Method
	an.result.Findings = saved.Findings.Matching(saved.Findings.Doubts(), []string{"The campaign lacks this map's measurement, so its surface is as it was added and only the panels were fitted again."})
	saved.Map.Ambiguous = relabel(saved.Map.Ambiguous, saved.Antenna, an.result.Antenna)
	return an.result.FitPanels(saved.Map)
}

func (an *analysis) write(dir string, noReport bool) (*output.Summary, error) {
	an.job.Dir, an.job.NoReport = dir, noReport
	return an.job.Write(an.result, an.extras...)
}
