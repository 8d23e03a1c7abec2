package holo

import (
	"context"

	"github.com/radio-holography/holo/internal/analysis/input"
	"github.com/radio-holography/holo/internal/workflow/measure"
)

// A Scan is what one antenna recorded in an interferometer's Measurement Set.
type Scan measure.Sealed[input.Antenna]

// Scans reads the Measurement Set that the request names, as a folder or a tar archive, and returns a scan for each
// antenna that scanned. The configuration's input keys choose among the data.
func Scans(ctx context.Context, r Request) ([]Scan, error) {
	job, err := r.job(measure.Raster)
	if err != nil {
		return nil, err
	}
	antennas, err := measure.Antennas(ctx, job.Config, r.Paths, r.Progress)
	var scans []Scan
	for _, a := range antennas {
		scans = append(scans, Scan(measure.Seal(a)))
	}
	return scans, err
}

func (s Scan) open() input.Antenna { return measure.Sealed[input.Antenna](s).Open() }

// Name returns the antenna's name, made safe as the name of a folder.
func (s Scan) Name() string { return s.open().Name }

// Reduce fits one surface to all the scan's frequencies. The request's Paths are not used. Goroutines may reduce
// several scans at once.
func (s Scan) Reduce(ctx context.Context, r Request) (*Result, error) {
	job, err := r.job(measure.Raster)
	if err != nil {
		return nil, err
	}
	return result(measure.RunAntenna(ctx, job, s.open(), r.Progress))
}
