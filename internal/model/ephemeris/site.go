// Package ephemeris says where a star, a satellite or a tabulated source is, as seen from a site without refraction.
// Angles are in radians, and azimuth grows clockwise from north.
package ephemeris

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/radio-holography/holo/internal/model/sky"
	"github.com/radio-holography/holo/internal/num/unit"
)

// A Source has an azimuth and an elevation at each time that it covers.
type Source interface {
	At(t time.Time) (az, el float64, err error)
}

// A Site is a place on the WGS 84 ellipsoid. Polar motion, which is under 0.6″, is left out.
type Site struct {
	sky.Site
	Height      float64
	UT1MinusUTC float64 // in seconds
}

const secondsPerDay = 86400

var xAxis, zAxis = r3.Vec{X: 1}, r3.Vec{Z: 1}

// mjd returns the modified Julian date.
func mjd(t time.Time) float64 {
	const unixEpoch = 40587
	return unixEpoch + float64(t.UnixMicro())/1e6/secondsPerDay
}

// horizontal returns the direction of a vector whose z is toward the true pole, and whose x is toward the mean equinox.
func (s Site) horizontal(v r3.Vec, t time.Time) (az, el float64) {
	return s.Horizontal(s.siderealTime(t)-math.Atan2(v.Y, v.X), math.Atan2(v.Z, math.Hypot(v.X, v.Y)))
}

func (s Site) siderealTime(t time.Time) float64 {
	return s.SiderealTime(mjd(t) + s.UT1MinusUTC/secondsPerDay)
}

// position returns the site from the Earth's centre, in metres, in the frame that horizontal takes.
func (s Site) position(t time.Time) r3.Vec {
	const radius, eccentricitySquared = 6378137, 6.69437999014e-3
	sin, cos := math.Sincos(s.Latitude)
	normal := radius / math.Sqrt(1-eccentricitySquared*sin*sin)
	meridian := r3.Vec{X: (normal + s.Height) * cos, Z: (normal*(1-eccentricitySquared) + s.Height) * sin}
	return r3.Rotate(meridian, s.siderealTime(t), zAxis)
}

// A Star is a source beyond the solar system, at a J2000 right ascension and declination.
type Star struct {
	Site    Site
	RA, Dec float64
}

// At applies precession, annual aberration and the four largest terms of nutation, which is good to about 1″.
func (s Star) At(t time.Time) (az, el float64, err error) {
	const j2000, aberration = 51544.5, 20.4955 * unit.Arcsecond
	centuries := (mjd(t) - j2000) / 36525
	angle := func(atEpoch, perCentury float64) float64 { return (atEpoch + perCentury*centuries) * unit.Degree }
	obliquity := angle(23.439291, -0.0130042)
	sun, moon, moonNode := angle(280.4665, 36000.7698), angle(218.3165, 481267.8813), angle(125.04452, -1934.136261)
	var inLongitude, inObliquity float64
	for _, term := range [...]struct{ argument, longitude, obliquity float64 }{
		{moonNode, -17.20, 9.20}, {2 * sun, -1.32, 0.57}, {2 * moon, -0.23, 0.10}, {2 * moonNode, 0.21, -0.09},
	} {
		inLongitude += term.longitude * unit.Arcsecond * math.Sin(term.argument)
		inObliquity += term.obliquity * unit.Arcsecond * math.Cos(term.argument)
	}
	sun += 1.915 * unit.Degree * math.Sin(angle(357.529, 35999.050)) // from its mean longitude to its true one

	ra, dec := sky.Precess(s.RA, s.Dec, mjd(t))
	v := r3.Rotate(inPlane(ra, math.Pi/2, dec), -obliquity, xAxis) // on the ecliptic
	v = r3.Add(v, r3.Vec{X: aberration * math.Sin(sun), Y: -aberration * math.Cos(sun)})
	v = r3.Rotate(r3.Rotate(v, inLongitude, zAxis), obliquity+inObliquity, xAxis)
	az, el = s.Site.horizontal(r3.Rotate(v, -inLongitude*math.Cos(obliquity), zAxis), t)
	return az, el, nil
}

// inPlane returns the unit vector at an angle from the ascending node of an inclined plane.
func inPlane(node, inclination, angle float64) r3.Vec {
	sinN, cosN := math.Sincos(node)
	sinI, cosI := math.Sincos(inclination)
	sin, cos := math.Sincos(angle)
	return r3.Vec{X: cosN*cos - sinN*cosI*sin, Y: sinN*cos + cosN*cosI*sin, Z: sinI * sin}
}
