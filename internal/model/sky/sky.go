// Package sky has the spherical astronomy of an alt-azimuth mount. Angles are in radians, and azimuth grows
// clockwise from north.
package sky

import (
	"math"

	"github.com/radio-holography/holo/internal/num/unit"
)

// Direction returns the direction cosines of a source, in the frame of an antenna that points at az, el.
func Direction(az, el, sourceAz, sourceEl float64) (u, v float64) {
	sinAz, cosAz := math.Sincos(az - sourceAz)
	sinEl, cosEl := math.Sincos(el)
	sinSource, cosSource := math.Sincos(sourceEl)
	return cosSource * sinAz, sinSource*cosEl - cosSource*sinEl*cosAz
}

// A Site is a place on the Earth. Longitude grows eastward.
type Site struct{ Longitude, Latitude float64 }

// SiteAt returns the site at Earth-centred coordinates in metres, and whether they are near the Earth's surface.
func SiteAt(x, y, z float64) (Site, bool) {
	const flattening, lowest, highest = 1 / 298.257, 6.3e6, 6.4e6
	radius := math.Sqrt(x*x + y*y + z*z)
	latitude := math.Atan2(z, math.Hypot(x, y)*(1-flattening)*(1-flattening))
	return Site{math.Atan2(y, x), latitude}, radius > lowest && radius < highest
}

// Horizontal returns the azimuth and elevation of an hour angle and a declination, without refraction.
func (s Site) Horizontal(hourAngle, declination float64) (az, el float64) {
	sinH, cosH := math.Sincos(hourAngle)
	sinD, cosD := math.Sincos(declination)
	sinL, cosL := math.Sincos(s.Latitude)
	east := -cosD * sinH
	north := sinD*cosL - cosD*cosH*sinL
	up := sinD*sinL + cosD*cosH*cosL
	return math.Atan2(east, north), math.Atan2(up, math.Hypot(east, north))
}

// j2000 is the modified Julian date of the epoch J2000.
const j2000 = 51544.5

// SiderealTime returns the local mean sidereal time at a modified Julian date.
func (s Site) SiderealTime(mjd float64) float64 {
	return (280.46061837+360.98564736629*(mjd-j2000))*unit.Degree + s.Longitude
}

// Precess takes a position from J2000 to the mean equator of a modified Julian date (IAU 1976). Nutation and
// aberration, which are under 40″, are left out: they move a source and an antenna that points near it alike.
func Precess(ra, dec, mjd float64) (raOfDate, decOfDate float64) {
	centuries := (mjd - j2000) / 36525
	zeta := (2306.2181 + 0.30188*centuries) * centuries * unit.Arcsecond
	z := (2306.2181 + 1.09468*centuries) * centuries * unit.Arcsecond
	sinT, cosT := math.Sincos((2004.3109 - 0.42665*centuries) * centuries * unit.Arcsecond)
	sinA, cosA := math.Sincos(ra + zeta)
	sinD, cosD := math.Sincos(dec)
	x := cosT*cosD*cosA - sinT*sinD
	y := cosD * sinA
	return math.Atan2(y, x) + z, math.Atan2(sinT*cosD*cosA+cosT*sinD, math.Hypot(x, y))
}
