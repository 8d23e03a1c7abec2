package nearfield

import (
	"errors"
	"fmt"
	"math"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/raster"
)

// A geometry splits the path from the transmitter to the feed, by way of the surface point above (x, y), into the
// parts that a Fourier transform needs, to the order of one method:
//
//	path = lever(u, v) + fixed(x, y) − (ux + vy)·stretch(x, y) + cross(u, v, x, y)
type geometry struct {
	antenna  *antenna.Antenna
	method   Method
	k        float64 // wavenumber
	nearness float64 // 1/R, and so 0 in the far field
	defocus  float64
	mid      float64 // from the crossing of the axes to the mid-depth plane
	horn     float64 // from the crossing of the axes to the reference horn
}

func newGeometry(a *antenna.Antenna, m raster.Measurement, method Method) (*geometry, error) {
	g := &geometry{antenna: a, method: method, k: 2 * math.Pi / m.Wavelength(), defocus: m.Defocus(), mid: a.AxisToVertex + a.MidDepth()}
	if g.horn = g.mid; m.ReferenceZM != nil {
		g.horn = a.AxisToVertex + *m.ReferenceZM
	}
	nearest := 2*a.Diameter + max(g.horn, g.mid)
	switch {
	case method != Exact && method != Series && method != Paraxial:
		return nil, fmt.Errorf("reduce.method is %q: give exact, series or paraxial", method)
	case m.FrequencyGHz == nil:
		return nil, errors.New("the frequency is not stated: give measurement.frequency_ghz in the configuration or the raster's header")
	case !(*m.FrequencyGHz > 0 && *m.FrequencyGHz <= 1e4 && a.Diameter > 10*m.Wavelength()):
		return nil, fmt.Errorf("measurement.frequency_ghz is %g: give the frequency in GHz, high enough for the dish to be ten wavelengths across", *m.FrequencyGHz)
	case m.DistanceM != nil && !(m.Distance() >= nearest):
		return nil, fmt.Errorf("measurement.distance_m is %g, too near for a dish %g m across: give the range in metres (at least %.0f), or leave it out for the far field", m.Distance(), a.Diameter, math.Ceil(nearest))
	case !(math.Abs(g.defocus) < a.FocalLength/3):
		return nil, fmt.Errorf("measurement.defocus_mm is %g, over a third of the focal length: give it in millimetres", 1e3*g.defocus)
	case !(math.Abs(g.horn) < 10*a.Diameter):
		return nil, fmt.Errorf("measurement.reference_z_m is %g, over ten diameters: give the horn's height above the vertex in metres", *m.ReferenceZM)
	}
	if m.DistanceM != nil {
		g.nearness = 1 / m.Distance()
	}
	return g, nil
}

// beamwidth is λ/D.
func (g *geometry) beamwidth() float64 { return 2 * math.Pi / g.k / g.antenna.Diameter }

// beyond returns |Rn − s| − R from n·s and s², in a form that keeps its precision at any range.
func (g *geometry) beyond(along, square float64) float64 {
	t := g.nearness*square - 2*along
	return t / (math.Sqrt(1+g.nearness*t) + 1)
}

// swing returns how much farther from the transmitter a point on the axis, z from the crossing of the axes, gets when
// the dish turns so that the source is at (u, v).
func (g *geometry) swing(z, u, v float64) float64 {
	return g.beyond(z*math.Sqrt(1-u*u-v*v), z*z) + z
}

// lever is the path gained by measuring phase against the horn and not the middle of the dish.
func (g *geometry) lever(u, v float64) float64 { return g.swing(g.mid, u, v) - g.swing(g.horn, u, v) }

// flatNearness is 1/R′, R′ being the range from the mid-depth plane.
func (g *geometry) flatNearness() float64 { return g.nearness / (1 - g.nearness*g.mid) }

// stretch is the parallax: a point L from the transmitter sees it move R/L times as fast as the encoders do.
func (g *geometry) stretch(x, y float64) float64 {
	switch g.method {
	case Paraxial:
		return 1
	case Series:
		return 1 + g.mid*g.flatNearness()
	default:
		z := g.antenna.AxisToVertex + g.antenna.Height(x, y)
		return 1 / (1 + g.nearness*g.beyond(z, x*x+y*y+z*z))
	}
}

// fresnel is how much the curved wavefront lags a plane one.
func (g *geometry) fresnel(x, y float64) float64 {
	r2 := x*x + y*y
	switch g.method {
	case Paraxial:
		return r2 * g.nearness / 2
	case Series:
		q := g.flatNearness()
		return r2*q/2 - r2*r2*q*q*q/8
	default:
		z := g.antenna.AxisToVertex + g.antenna.Height(x, y)
		return g.beyond(z, r2+z*z) + z
	}
}

// refocus is the path added by the defocus.
func (g *geometry) refocus(x, y float64) float64 {
	a, shift := g.antenna, antenna.Vector{Z: g.defocus}
	switch g.method {
	case Paraxial:
		return g.defocus * a.FeedSlope(x, y).Z
	case Series: // the textbook's moved feed, with the first-order term for a subreflector's second reflection
		prime := antenna.Antenna{FocalLength: a.FocalLength, Magnification: 1}
		return prime.FeedPath(x, y, shift) + g.defocus*(a.FeedSlope(x, y).Z-prime.FeedSlope(x, y).Z)
	default:
		return a.FeedPath(x, y, shift)
	}
}

// fixed is the part of the path that does not depend on direction.
func (g *geometry) fixed(x, y float64) float64 { return g.fresnel(x, y) + g.refocus(x, y) }

// cross is the part of the path that depends on direction and position together, beyond the transform's own.
func (g *geometry) cross(u, v, x, y float64) float64 {
	r2, t := x*x+y*y, u*x+v*y
	switch g.method {
	case Paraxial:
		return 0
	case Series:
		q, t := g.flatNearness(), t*g.stretch(x, y)
		return r2*t*q*q/2 - t*t*q/2
	default:
		z := g.antenna.AxisToVertex + g.antenna.Height(x, y)
		onAxis := g.beyond(z, r2+z*z)
		return g.beyond(t+z*math.Sqrt(1-u*u-v*v), r2+z*z) - onAxis + t/(1+g.nearness*onAxis) - g.swing(g.mid, u, v)
	}
}
