package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/format/fits"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/table"
)

// A picture is another program's map of the aperture.
type picture struct {
	header        fits.Header
	width, height int
	values        []float64 // metres, or radians if isPhase
	amplitudes    []float64 // or nil
	isPhase       bool

	axes   [2]fits.Axis
	metres [2]float64 // in a unit of each axis
	ways   []string   // in which each grows: x, -x, y or -y
}

// readPicture finds the map among the images of one or two files, and its amplitude if that is there.
func readPicture(hdus []fits.HDU, keys config.Import) (*picture, error) {
	image, amplitude, err := chooseImages(hdus, keys)
	if err != nil {
		return nil, err
	}
	if len(image.Axes) < 2 || slices.ContainsFunc(image.Axes[2:], func(n int) bool { return n != 1 }) {
		return nil, fmt.Errorf("the FITS image has the shape %v; save one plane of it as an image", image.Axes)
	}
	if err := limits.Check("points along a side of the grid", slices.Max(image.Axes), limits.Grid); err != nil {
		return nil, err
	}
	p := &picture{
		header: slices.Concat(image.Header, hdus[0].Header), width: image.Axes[0], height: image.Axes[1],
		values: image.Pixels(), ways: strings.Split(cmp.Or(keys.Axes, "x,y"), ","),
	}
	var toSI func(float64) float64
	toSI, p.isPhase = pixelUnit(*image, keys)
	for i, value := range p.values {
		p.values[i] = toSI(value)
	}
	if amplitude != nil {
		for _, key := range []string{"NAXIS", "NAXIS1", "NAXIS2", "CDELT1", "CDELT2", "CRPIX1", "CRPIX2", "CRVAL1", "CRVAL2"} {
			if ours := p.header.NumberOr(key, 0); amplitude.Header.NumberOr(key, ours) != ours {
				return nil, fmt.Errorf("the map and its amplitude differ in %s, so they are not on one grid", key)
			}
		}
		if p.amplitudes = amplitude.Pixels(); len(p.amplitudes) != len(p.values) || slices.ContainsFunc(p.amplitudes, func(a float64) bool { return a < 0 }) {
			return nil, errors.New("the amplitude image must be one plane, and linear: not in decibels")
		}
	}
	return p, p.place()
}

// pixelUnit returns the conversion of an image that holds lengths or angles, or nil.
func pixelUnit(image fits.HDU, keys config.Import) (toSI func(float64) float64, isPhase bool) {
	name := cmp.Or(image.Header.Text("BUNIT"), keys.Unit)
	if toSI = table.Convert(table.Angle, name); toSI != nil {
		return toSI, true
	}
	return table.Convert(table.Length, name), false
}

func chooseImages(hdus []fits.HDU, keys config.Import) (image, amplitude *fits.HDU, err error) {
	if keys.Image == "" && hdus[0].Header.Text("HOLOVERS") != "" {
		keys.Image = "SURFACE"
	}
	var found []string
	for i, hdu := range hdus {
		label := strings.ToLower(hdu.Name() + hdu.Header.Text("BTYPE") + hdu.Header.Text("TYPE"))
		switch toSI, _ := pixelUnit(hdu, keys); {
		case !hdu.IsImage():
		case strings.HasPrefix(label, "amp"), strings.EqualFold(hdu.Header.Text("BUNIT"), "volts"): // AIPS gives only the unit
			amplitude = &hdus[i]
		case toSI != nil && (keys.Image == "" || strings.EqualFold(hdu.Name(), keys.Image)):
			image, found = &hdus[i], append(found, table.Quote(hdu.Name()))
		}
	}
	switch {
	case len(found) > 1:
		err = fmt.Errorf("%d images could be the map (%s); name one file, and choose its image with import.image", len(found), strings.Join(found[:min(len(found), 8)], ", "))
	case len(found) == 0 && keys.Image != "":
		err = fmt.Errorf("no image of lengths or phases is called %s; check import.image and import.unit", table.Quote(keys.Image))
	case len(found) == 0:
		err = errors.New("no image has a length or an angle as its BUNIT; if the map has no unit, give it as import.unit")
	}
	return image, amplitude, err
}

// place reads the axes. AIPS calls them X and Y, and leaves out their unit, which is the metre.
func (p *picture) place() (err error) {
	if key := p.header.Rotation(); key != "" {
		return fmt.Errorf("the FITS image is rotated (%s); resample it along its axes", key)
	}
	for i, name := range []string{"X", "Y"} {
		if p.axes[i], err = p.header.Axis(i + 1); err != nil {
			return err
		}
		unit := p.header.Text(fmt.Sprint("CUNIT", i+1))
		if unit == "" && strings.EqualFold(p.header.Text(fmt.Sprint("CTYPE", i+1)), name) {
			unit = "m"
		}
		toMetres := table.Convert(table.Length, unit)
		if toMetres == nil {
			return fmt.Errorf("CUNIT%d is not a length, so this is not a map of the aperture; set it or, if this is a beam, reduce it", i+1)
		}
		p.metres[i] = toMetres(1)
	}
	return nil
}

// pixel returns the longer side of a pixel.
func (p *picture) pixel() float64 {
	return max(math.Abs(p.axes[0].At(1)-p.axes[0].At(0))*p.metres[0], math.Abs(p.axes[1].At(1)-p.axes[1].At(0))*p.metres[1])
}

// field interpolates amplitude × exp(i × scale × value) at (x, y). It is NaN where most of the nearest pixels are blank.
func (p *picture) field(x, y, scale float64) complex128 {
	var place [2]float64
	for i, way := range p.ways {
		coordinate := x
		if strings.HasSuffix(way, "y") {
			coordinate = y
		}
		if strings.HasPrefix(way, "-") {
			coordinate = -coordinate
		}
		place[i] = p.axes[i].Index(coordinate / p.metres[i])
	}
	var sum complex128
	var total float64
	for corner := range 4 {
		column, row := math.Floor(place[0])+float64(corner%2), math.Floor(place[1])+float64(corner/2)
		if !(column >= 0 && row >= 0 && column < float64(p.width) && row < float64(p.height)) {
			continue
		}
		i, amplitude := int(row)*p.width+int(column), 1.0
		if p.amplitudes != nil {
			amplitude = p.amplitudes[i]
		}
		weight := (1 - math.Abs(place[0]-column)) * (1 - math.Abs(place[1]-row))
		if z := cmplx.Rect(weight*amplitude, scale*p.values[i]); !cmplx.IsNaN(z) && !cmplx.IsInf(z) {
			sum, total = sum+z, total+weight
		}
	}
	if total < 0.5 {
		return cmplx.NaN()
	}
	return sum / complex(total, 0)
}
