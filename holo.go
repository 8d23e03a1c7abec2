package holo

import (
	"context"
	"fmt"
	"strings"

	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/present/chart"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/workflow/measure"
)

// A Config is a checked configuration. It does not change, and goroutines may share it.
type Config measure.Sealed[config.Config]

// Sources are where a configuration comes from. Any may be absent. The environment is not read.
type Sources struct {
	Preset string   // a built-in antenna, in place of any that File names
	File   string   // TOML, YAML or JSON
	Set    []string // keys that override both, each as key=value

	Warn func(...string) // told what was ignored in a table that the configuration names; may be nil
}

// LoadConfig reads a configuration. An error names the source, the key and the remedy.
func LoadConfig(from Sources) (Config, error) {
	sources := config.Sources{Preset: from.Preset, File: from.File, Warn: from.Warn}
	for _, setting := range from.Set {
		key, value, found := strings.Cut(setting, "=")
		if !found {
			return Config{}, fmt.Errorf("a setting is %q: give key=value, such as reduce.method=series", setting)
		}
		sources.Overrides = append(sources.Overrides, config.Override{Key: key, Value: value, Origin: "Set"})
	}
	cfg, err := config.Load(sources)
	return Config(measure.Seal(cfg)), err
}

// A Request names the files of one measurement and says how to analyse them. Give its fields by name: it will gain more.
type Request struct {
	Config Config
	Paths  []string
	// Progress, if not nil, may be told how many steps of a long calculation are finished. The total may change.
	Progress func(finished, total int)

	// The rest is for [Result.Write].
	Dir      string // where you mean to write, if you know: a folder that is taken is then refused early
	Force    bool   // replace the results of another run
	NoReport bool   // write no report.html
	Plots    string // "png", "svg" or "pdf", to write each plot as a file too
}

// Reduce analyses a complex raster: one file, or an amplitude file and a phase file. For a Measurement Set, see [Scans].
func Reduce(ctx context.Context, r Request) (*Result, error) { return r.run(ctx, measure.Raster) }

// Joint fits one surface to several complex rasters, which may differ in frequency and focus. Each has its own feed
// offsets and disturbances.
func Joint(ctx context.Context, r Request) (*Result, error) { return r.run(ctx, measure.Joint) }

// Retrieve analyses power maps taken at two or more focus settings.
func Retrieve(ctx context.Context, r Request) (*Result, error) { return r.run(ctx, measure.Power) }

// Survey analyses one table of surveyed targets.
func Survey(ctx context.Context, r Request) (*Result, error) { return r.run(ctx, measure.Survey) }

// Import takes another program's FITS map of the surface or of the aperture's phase: one file, or one and its amplitude.
func Import(ctx context.Context, r Request) (*Result, error) { return r.run(ctx, measure.Import) }

func (r Request) run(ctx context.Context, kind string) (*Result, error) {
	job, err := r.job(kind)
	if err != nil {
		return nil, err
	}
	return result(measure.Run(ctx, job, r.Paths, r.Progress))
}

func (r Request) job(kind string) (job output.Job, err error) {
	job = output.Job{Command: kind, Config: measure.Sealed[config.Config](r.Config).Open(), Dir: r.Dir, Force: r.Force, NoReport: r.NoReport}
	if r.Plots != "" {
		job.Plots, err = chart.ParseFormat(r.Plots)
	}
	return job, err
}

func result(an *measure.Analysis, err error) (*Result, error) {
	if err != nil {
		return nil, err
	}
	return new(Result(measure.Seal(an))), nil
}
