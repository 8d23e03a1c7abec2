package raster

import (
	"errors"
	"math"

	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/unit"
)

// hasSource reports whether the samples carry the source's position, in a frame that can use it.
func (r *Raster) hasSource() bool {
	return r.Moving && (r.Frame == AzEl || r.Frame == AzElOffsets || r.Frame == SkyOffsets)
}

// version returns the oldest version of holo's CSV that holds the raster. A reader of version 1 would ignore the
// source's columns, and take the source to stand still.
func (r *Raster) version() int {
	if r.hasSource() {
		return 2
	}
	return 1
}

func (r *Raster) takeSource(t *table.Table) error {
	az, el := t.Numbers("source_az"), t.Numbers("source_el")
	if r.Frame == AzEl && t.Has("source_az") != t.Has("source_el") {
		return errors.New("the source's position needs two columns: give both source_az_deg and source_el_deg")
	}
	if az == nil && el != nil { // offsets need only the elevation
		az = make([]float64, len(el))
	}
	r.Moving = t.Has("source_el")
	if r.Moving = r.hasSource(); !r.Moving {
		return nil
	}
	for i := range r.Samples {
		if math.Abs(el[i]) > math.Pi/2 {
			return t.Errorf(i, "source_el", "%.6g° is no elevation; check the column's unit", el[i]/unit.Degree)
		}
		r.Samples[i].SourceAz, r.Samples[i].SourceEl = az[i], el[i]
	}
	return nil
}

// followSource turns the positions of a moving source's samples, which are in order of time, into direction cosines.
// It returns the frame that they are then in.
func (b *Beam) followSource(r *Raster, samples []Sample) Frame {
	if !r.hasSource() {
		return r.Frame
	}
	middle := samples[len(samples)/2]
	own := Measurement{SourceElDeg: new(middle.SourceEl / unit.Degree)}
	if r.Frame == AzEl || middle.SourceAz != 0 { // offsets may come without an azimuth
		own.SourceAzDeg = new(middle.SourceAz / unit.Degree)
	}
	b.Measurement = b.Measurement.Over(own)
	for i := range samples {
		s := &samples[i]
		s.X, s.Y = r.Frame.direction(s.X, s.Y, s.SourceAz, s.SourceEl)
	}
	return Cosines
}

// direction returns the direction cosines of a position in one of the frames of azimuth and elevation.
func (f Frame) direction(x, y, sourceAz, sourceEl float64) (u, v float64) {
	switch f {
	case SkyOffsets:
		return Direction(x/math.Cos(sourceEl), sourceEl+y, 0, sourceEl)
	case AzElOffsets:
		return Direction(x, sourceEl+y, 0, sourceEl)
	default:
		return Direction(x, y, sourceAz, sourceEl)
	}
}
