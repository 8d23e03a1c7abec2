package raster

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/format/fits"
	"github.com/radio-holography/holo/internal/format/table"
)

// placePixels sets the frame and the samples' positions from an image's linear world coordinates. An image that has
// none is a grid of [Steps], centred as a HOLIS beam is.
func (r *Raster) placePixels(header fits.Header, width int, options ReadOptions) error {
	if key := header.Rotation(); key != "" {
		return fmt.Errorf("the FITS image is rotated (%s); resample it along its axes, or write its pixels as a table", key)
	}
	if header.Text("CDELT1")+header.Text("CD1_1") == "" {
		r.Frame = Steps
		height := len(r.Samples) / width
		for i := range r.Samples {
			r.Samples[i].X, r.Samples[i].Y = float64(i%width-width/2), float64(i/width-height/2)
		}
		return nil
	}
	frame, transposed, ok := imageFrame(header.Text("CTYPE1"), header.Text("CTYPE2"))
	if !ok {
		return fmt.Errorf("the FITS axes %s and %s are not fixed to the antenna; CTYPE should be U and V, AZ and EL, or AZ_OFF or XEL with EL_OFF",
			table.Quote(header.Text("CTYPE1")), table.Quote(header.Text("CTYPE2")))
	}
	unit := options.AngleUnit
	if unit == "" && frame == Cosines && header.Text("CTYPE1") != "" {
		unit = "rad"
	}
	first, err1 := imageAxis(header, 1, unit)
	second, err2 := imageAxis(header, 2, unit)
	if err := cmp.Or(err1, err2); err != nil {
		return err
	}
	r.Frame = frame
	for i := range r.Samples {
		x, y := first(i%width), second(i/width)
		if transposed {
			x, y = y, x
		}
		if frame == Cosines && !(x*x+y*y <= 1) {
			return errors.New("the FITS axes reach beyond the horizon; give their unit in CUNIT1 and CUNIT2")
		}
		r.Samples[i].X, r.Samples[i].Y = x, y
	}
	return nil
}

// imageFrame knows axes by the names that a table's columns have. Axes without names are u and v.
func imageFrame(first, second string) (frame Frame, transposed, ok bool) {
	is := func(axis, name string) bool {
		return slices.ContainsFunc(append(positionSynonyms(name), name), func(s string) bool { return table.Key(s) == table.Key(strings.ToLower(axis)) })
	}
	for _, pair := range frameColumns {
		if direct := is(first, pair.x) && is(second, pair.y); pair.frame != Steps && (direct || is(first, pair.y) && is(second, pair.x)) {
			return pair.frame, !direct, true
		}
	}
	return Cosines, false, first == "" && second == ""
}

// imageAxis returns the function from a pixel's index, counted from 0, to radians along axis n.
func imageAxis(header fits.Header, n int, defaultUnit string) (func(int) float64, error) {
	toRadians := table.Convert(table.Angle, cmp.Or(header.Text(fmt.Sprint("CUNIT", n)), defaultUnit))
	if toRadians == nil {
		return nil, fmt.Errorf("CUNIT%d is not a unit of angle; set it, or if there is none set input.angle_unit", n)
	}
	axis, err := header.Axis(n)
	return func(index int) float64 { return toRadians(axis.At(index)) }, err
}
