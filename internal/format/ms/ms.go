// Package ms takes the beam of each antenna that scanned from an interferometer's Measurement Set.
//
// It passes over the main table four times: to list the integrations, twice over the boresight rows to find each
// baseline's bandpass and drift, and once to add up the beams. It keeps one value for each antenna, integration and
// band, so memory follows the size of the maps and not that of the file.
package ms

import (
	"context"
	"errors"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/casa"
)

// A Selection chooses among the data. Each field is a list, separated by commas, and chooses all if it is empty.
type Selection struct {
	Antennas, References string // names
	Windows, Scans       string // numbers, and ranges such as 4-9
	Polarisation         string // parallel hands, such as RR
	Column               string // of visibilities; by default CORRECTED_DATA if there is one, else DATA
}

// A set is a Measurement Set that is being read.
type set struct {
	ctx       context.Context
	selection Selection
	progress  func(finished, total int)
	main      *casa.Table

	antennas []*antenna
	windows  []*window // by DATA_DESC_ID
	intents  []intent  // by STATE_ID; nil if the user vouches for a file that states none
	scans    numbers

	integrations []integration // in order of time
	byTime       map[int64]int
	visitTimes   []float64
	highest      float64 // frequency
	channels     int
	bands        []float64 // the highest frequency in each
	column       string
	beams        []*Beam
	kept         int // values, against limits.ArrayValues
	findings     finding.List
}

// Read returns a beam for each antenna that scanned, of which there is at least one. Path is a folder or an archive.
// Progress, which may be nil, is told how many rows have been added up.
func Read(ctx context.Context, path string, selection Selection, progress func(finished, total int)) ([]*Beam, error) {
	files, err := casa.Open(path)
	if err != nil {
		return nil, err
	}
	defer files.Close()
	return read(ctx, files, selection, progress)
}

func read(ctx context.Context, files *casa.Files, selection Selection, progress func(finished, total int)) ([]*Beam, error) {
	main, err := files.Table()
	if err != nil {
		return nil, err
	}
	if !main.Has("ANTENNA1") || !main.Has("DATA_DESC_ID") {
		return nil, errors.New("this casacore table is not a Measurement Set; name the folder that holds the visibilities")
	}
	s := &set{ctx: ctx, selection: selection, progress: progress, main: main}
	for _, step := range []func() error{
		s.readIntents, s.readAntennas, s.readWindows, s.listIntegrations, s.readPointing,
		s.findRoles, s.chooseBands, s.calibrate, s.addBeams,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return s.beams, nil
}
