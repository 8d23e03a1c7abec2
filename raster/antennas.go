package raster

import (
	"fmt"
	"math"

	"github.com/radio-holography/holo/internal/format/ms"
	"github.com/radio-holography/holo/internal/num/unit"
)

// listAntennas gives a data set for each antenna that scanned in a Measurement Set.
func listAntennas(s *source) ([]DataSet, error) {
	if s.path == "" {
		return nil, errStreamedArchive
	}
	o := s.options
	beams, err := ms.Read(s.ctx, s.path, ms.Selection{
		Antennas: o.Antennas, References: o.References, Windows: o.Windows, Scans: o.Scans, Polarisation: o.Polarisation, Column: o.DataColumn,
	}, s.progress)
	var sets []DataSet
	for _, beam := range beams {
		sets = append(sets, DataSet{beam.Antenna, func() ([]*Raster, error) { return antennaRasters(beam) }})
	}
	return sets, err
}

func antennaRasters(beam *ms.Beam) ([]*Raster, error) {
	if beam.Err != nil {
		return nil, beam.Err
	}
	var rasters []*Raster
	for _, band := range beam.Bands() {
		gigahertz := band.Frequency / unit.Gigahertz
		r := &Raster{
			Label: fmt.Sprintf("%s at %.6g GHz", beam.Antenna, gigahertz), Timed: true, Samples: make([]Sample, len(band.Samples)),
			Measurement: Measurement{FrequencyGHz: &gigahertz, SourceElDeg: new(math.Round(100*beam.Elevation/unit.Degree) / 100)},
		}
		for i, s := range band.Samples {
			r.Samples[i] = Sample{Time: s.Time, X: s.U, Y: s.V, Value: s.Value, Weight: s.Weight}
			if s.Weight == 0 {
				r.Samples[i].Kind = Flagged
			} else if s.Boresight {
				r.Samples[i].Kind = Boresight
			}
		}
		rasters = append(rasters, r)
	}
	for _, f := range beam.Findings {
		rasters[0].add(f)
	}
	return rasters, nil
}
