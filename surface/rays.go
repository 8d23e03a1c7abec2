package surface

import (
	"math"

	"github.com/radio-holography/holo/antenna"
)

// Sensitivity returns the phase that a unit surface error adds to the field at (x, y).
//
// The error shortens both the arriving and the reflected ray by its component along each. For a focused dish in the
// far field that makes 2k cos(ψ/2); a transmitter at 25 diameters changes it by 1 % at the rim.
func (f *Field) Sensitivity(a *antenna.Antenna, x, y float64) float64 {
	z, focal := a.Height(x, y), a.FocalLength
	along := func(dx, dy, dz float64) float64 {
		return (dz - (dx*x+dy*y)/(2*focal)) / math.Sqrt(dx*dx+dy*dy+dz*dz)
	}
	q := f.nearness()
	return f.wavenumber() * a.Obliquity(x, y) * (along(-q*x, -q*y, 1-q*z) + along(-x, -y, focal+f.Defocus-z))
}

// OffsetPhase returns the phase that offsets add to the field at (x, y). The feed's path is not linearised, so it
// holds for offsets of many wavelengths.
func (f *Field) OffsetPhase(a *antenna.Antenna, o Offsets, x, y float64) float64 {
	moved := antenna.Vector{X: o.Feed.X, Y: o.Feed.Y, Z: f.Defocus + o.Feed.Z}
	feed := a.FeedPath(x, y, moved) - a.FeedPath(x, y, antenna.Vector{Z: f.Defocus})
	plus, cross := saddles(a, x, y)
	return -f.wavenumber() * (o.Piston + (o.PointingU*x+o.PointingV*y)*f.lever(a, x, y) + feed + o.AstigmatismPlus*plus + o.AstigmatismCross*cross)
}

func (f *Field) wavenumber() float64 { return 2 * math.Pi / f.Wavelength }

// nearness is the inverse of the range, and so zero in the far field.
func (f *Field) nearness() float64 {
	if f.Range == 0 {
		return 0
	}
	return 1 / f.Range
}

// The offsets in the order of a vector.
const (
	piston = iota
	pointingU
	pointingV
	feedX
	feedY
	feedZ
	astigmatismPlus
	astigmatismCross
	offsetCount
)

type offsetVector [offsetCount]float64

func (v offsetVector) offsets() Offsets {
	return Offsets{
		Piston: v[piston], PointingU: v[pointingU], PointingV: v[pointingV],
		Feed:            antenna.Vector{X: v[feedX], Y: v[feedY], Z: v[feedZ]},
		AstigmatismPlus: v[astigmatismPlus], AstigmatismCross: v[astigmatismCross],
	}
}

// slopes returns the path added at (x, y) by a small unit of each offset.
func (f *Field) slopes(a *antenna.Antenna, x, y float64) offsetVector {
	lever, feed := f.lever(a, x, y), a.FeedSlope(x, y)
	plus, cross := saddles(a, x, y)
	return offsetVector{1, x * lever, y * lever, feed.X, feed.Y, feed.Z, plus, cross}
}

// lever is R/L: turning the dish moves a point that is L from the transmitter that much faster along the line to it.
func (f *Field) lever(a *antenna.Antenna, x, y float64) float64 {
	if f.Range == 0 {
		return 1
	}
	z := f.Range - a.Height(x, y)
	return (f.Range + a.AxisToVertex) / math.Sqrt(x*x+y*y+z*z)
}

// saddles returns the paths added by the two astigmatisms, each with a unit half-path error at the rim.
func saddles(a *antenna.Antenna, x, y float64) (plus, cross float64) {
	scale := -2 / (a.Radius() * a.Radius())
	return scale * (x*x - y*y), scale * 2 * x * y
}
