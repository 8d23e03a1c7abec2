// Package pointing has the pointing model of an alt-azimuth mount, its fit, and the fit of a cut through a beam.
// Angles are in radians. An offset is what the encoders read on a source, minus where the source appears.
package pointing

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Terms are the model's terms in order, under Wallace's names.
var Terms = [...]struct{ Name, Meaning string }{
	{"IA", "zero of the azimuth encoder"},
	{"IE", "zero of the elevation encoder"},
	{"CA", "beam not square to the elevation axis"},
	{"NPAE", "elevation axis not square to the azimuth axis"},
	{"AN", "azimuth axis tilted to the north"},
	{"AW", "azimuth axis tilted to the west"},
	{"ECEC", "sag under gravity"},
}

// A Model holds the size of each of the [Terms]. It is of first order, and so is for terms of up to some arcminutes.
type Model [len(Terms)]float64

// effects returns the offset that a unit of each term makes: across, on the sky, and in elevation.
func effects(az, el float64) [2]Model {
	sinA, cosA := math.Sincos(az)
	sinE, cosE := math.Sincos(el)
	return [2]Model{
		{cosE, 0, 1, sinE, sinA * sinE, cosA * sinE, 0},
		{0, 1, 0, 0, cosA, -sinA, cosE},
	}
}

// Offset returns the offset in cross-elevation and in elevation.
func (m Model) Offset(az, el float64) [2]float64 {
	e := effects(az, el)
	return [2]float64{floats.Dot(m[:], e[0][:]), floats.Dot(m[:], e[1][:])}
}

// Encoders returns what the encoders must read for the beam to be on a source.
func (m Model) Encoders(az, el float64) (encoderAz, encoderEl float64) {
	offset := m.Offset(az, el)
	return az + offset[0]/math.Cos(el), el + offset[1]
}
