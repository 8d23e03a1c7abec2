// Package measure takes the files of one measurement to a result that is ready to be written. It is the one path
// that the root package, the commands and a campaign all follow.
package measure

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/radio-holography/holo/internal/analysis/input"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/format/fits"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/present/output"
)

// The kinds of measurement, each named for the command that analyses it.
const (
	Raster = "reduce"
	Joint  = "joint" // several rasters of one surface, for reduce --joint
	Power  = "retrieve"
	Survey = "survey"
	Import = "import"
)

// An Analysis is a map that is ready to be written.
type Analysis struct {
	Job    output.Job
	Result *pipeline.Result
	Extras []output.Extra
}

// Run analyses the files as the kind of measurement that job.Command names. If job.Dir is set, a folder that is taken
// is refused without waiting for the calculation. Progress may be nil.
func Run(ctx context.Context, job output.Job, paths []string, progress func(finished, total int)) (*Analysis, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	an := &Analysis{Job: job}
	var err error
	switch job.Command {
	case Raster, Joint:
		err = an.reduce(ctx, paths, progress)
	case Power:
		err = an.retrieve(ctx, paths, progress)
	case Survey:
		err = an.survey(ctx, paths)
	case Import:
		err = an.importMap(ctx, paths)
	default:
		err = fmt.Errorf("this holo cannot analyse a map of the kind %q: install a newer holo", job.Command)
	}
	if err != nil {
		// A fault of the configuration is not to be blamed on a file.
		_, fault := pipeline.New(job.Config)
		return nil, cmp.Or(fault, err)
	}
	return an, nil
}

// Write writes the results in dir.
func (an *Analysis) Write(dir string) (*output.Summary, error) {
	job := an.Job
	job.Dir = dir
	return job.Write(an.Result, an.Extras...)
}

// calculate runs work while the folder is checked, and cancels it if the folder is taken.
func (an *Analysis) calculate(ctx context.Context, work func(context.Context) error) error {
	checking, ctx := errgroup.WithContext(ctx)
	if an.Job.Dir != "" {
		checking.Go(an.Job.Check)
	}
	err := work(ctx)
	return cmp.Or(checking.Wait(), err)
}

func (an *Analysis) reduce(ctx context.Context, paths []string, progress func(finished, total int)) error {
	sources := input.Group(paths)
	switch {
	case len(sources) == 0:
		return errors.New("name a raster to reduce")
	case len(sources) > 1 && an.Job.Command != Joint:
		return fmt.Errorf("%s and %s are not the two halves of one raster", sources[0], sources[1])
	}
	var rasters []pipeline.Named
	for _, source := range sources {
		in, err := source.Load(an.Job.Config.Input)
		if err != nil {
			return err
		}
		raster, err := in.One()
		if err != nil {
			return err
		}
		for _, file := range in.Files {
			if n := slices.IndexFunc(an.Job.Inputs, func(earlier output.Input) bool { return earlier.SHA256 == file.SHA256 }); n >= 0 {
				return fmt.Errorf("%s and %s hold the same samples, which would count twice: name each raster once", an.Job.Inputs[n].Path, file.Path)
			}
		}
		an.Job.Inputs = append(an.Job.Inputs, in.Files...)
		rasters = append(rasters, pipeline.Named{Name: source.String(), Raster: raster})
	}
	return an.calculate(ctx, func(ctx context.Context) (err error) {
		if an.Result, err = pipeline.Joint(ctx, rasters, an.Job.Config, progress); err != nil && len(sources) == 1 {
			return fmt.Errorf("%s: %w", sources[0], err)
		}
		return err
	})
}

func (an *Analysis) retrieve(ctx context.Context, paths []string, progress func(finished, total int)) error {
	maps, files, err := pipeline.LoadPowerMaps(paths, an.Job.Config.Input)
	if err != nil {
		return err
	}
	an.Job.Inputs = files
	return an.calculate(ctx, func(ctx context.Context) error {
		result, found, err := pipeline.Retrieve(ctx, maps, an.Job.Config, progress)
		if err == nil {
			an.Result, an.Extras = result, []output.Extra{output.NewRetrieval(found)}
		}
		return err
	})
}

func (an *Analysis) survey(ctx context.Context, paths []string) error {
	if len(paths) != 1 {
		return errors.New("name one table of targets")
	}
	path := paths[0]
	data, err := limits.ReadFile(path)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	an.Job.Inputs = []output.Input{output.NewInput(path, data)}
	return an.calculate(ctx, func(ctx context.Context) error {
		targets, err := pipeline.ReadTargets(data, an.Job.Config.Survey)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		result, fit, err := pipeline.Survey(ctx, targets, an.Job.Config)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		an.Result, an.Extras = result, []output.Extra{output.NewSurvey(result.Antenna, targets.Points, fit)}
		return nil
	})
}

func (an *Analysis) importMap(ctx context.Context, paths []string) error {
	if len(paths) == 0 || len(paths) > 2 {
		return errors.New("name one FITS map, and its amplitude if that is in another file")
	}
	var images []fits.HDU
	for _, path := range paths {
		data, err := limits.ReadFile(path)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		hdus, err := fits.Read(bytes.NewBuffer(data))
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		an.Job.Inputs, images = append(an.Job.Inputs, output.NewInput(path, data)), append(images, hdus...)
	}
	return an.calculate(ctx, func(context.Context) (err error) {
		if an.Result, err = pipeline.Import(images, an.Job.Config); err != nil {
			return fmt.Errorf("%s: %w", paths[0], err)
		}
		return nil
	})
}

// Sealed underlies the root package's opaque types. A command can convert one and look inside; another module cannot.
type Sealed[T any] struct{ value T }

// Seal wraps a value.
func Seal[T any](value T) Sealed[T] { return Sealed[T]{value} }

// Open returns the value.
func (s Sealed[T]) Open() T { return s.value }
