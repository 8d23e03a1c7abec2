package measure

import (
	"context"
	"fmt"
	"strings"

	"github.com/radio-holography/holo/internal/analysis/input"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/present/output"
)

// antennaFlag begins the entry in a job's Flags that says which antenna of a Measurement Set it is for.
const antennaFlag = "antenna="

// FromArray reports whether a job with these Flags is for an antenna of a Measurement Set.
func FromArray(flags []string) bool {
	return len(flags) > 0 && strings.HasPrefix(flags[0], antennaFlag)
}

// ForArray returns the configuration as it applies to a Measurement Set, which states its own frequencies and elevation.
func ForArray(cfg config.Config) config.Config {
	cfg.Measurement.FrequencyGHz, cfg.Measurement.SourceElDeg = nil, nil
	return cfg
}

// Antennas reads the one Measurement Set that paths names. Progress may be nil.
func Antennas(ctx context.Context, cfg config.Config, paths []string, progress func(finished, total int)) ([]input.Antenna, error) {
	sources := input.Group(paths)
	if len(sources) != 1 || !sources[0].IsArray() {
		return nil, fmt.Errorf("name one Measurement Set, as its folder or its tar archive, and not %q", paths)
	}
	if _, err := pipeline.New(cfg); err != nil { // before the long read
		return nil, err
	}
	return sources[0].Antennas(ctx, cfg.Input, progress)
}

// OneAntenna is [Antennas] where only one will do. Among several, it takes the one that the configuration is named for.
func OneAntenna(ctx context.Context, cfg config.Config, paths []string, progress func(finished, total int)) (input.Antenna, error) {
	antennas, err := Antennas(ctx, cfg, paths, progress)
	if err != nil {
		return input.Antenna{}, err
	}
	var names []string
	for _, a := range antennas {
		if len(antennas) == 1 || strings.EqualFold(a.Name, cfg.Antenna.Name) {
			return a, nil
		}
		names = append(names, a.Name)
	}
	return input.Antenna{}, fmt.Errorf("%s: %d antennas scanned (%s); choose one with input.antennas", paths[0], len(names), strings.Join(names, ", "))
}

// RunAntenna is [Run] for one antenna of a Measurement Set. All its frequencies give one surface.
func RunAntenna(ctx context.Context, job output.Job, a input.Antenna, progress func(finished, total int)) (*Analysis, error) {
	in, err := a.Load()
	if err != nil {
		return nil, err
	}
	job.Inputs, job.Flags = in.Files, []string{antennaFlag + a.Name}
	cfg := ForArray(job.Config)
	if !strings.EqualFold(cfg.Antenna.Name, a.Name) { // so that no crew takes another dish's sheet
		cfg.Antenna.Name = strings.TrimSpace(cfg.Antenna.Name + " " + a.Name)
	}
	var rasters []pipeline.Named
	for _, r := range in.Rasters {
		rasters = append(rasters, pipeline.Named{Name: r.Label, Raster: r})
	}
	an := &Analysis{Job: job}
	err = an.calculate(ctx, func(ctx context.Context) (err error) {
		if an.Result, err = pipeline.Joint(ctx, rasters, cfg, progress); err != nil {
			return fmt.Errorf("%s: %w", a, err)
		}
		if cfg.Measurement.ReferenceZM == nil {
			an.Result.Findings.Add(finding.ArrayPhaseCentre())
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return an, nil
}
