// Package simulate makes rasters with a known answer.
//
// The beam is a scalar physical-optics sum over the displaced surface, with the true distance to every point. It uses
// no Fourier transform and no series, so it shares no approximation with a reduction.
package simulate

import (
	"math"
	"math/cmplx"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/model/quadrature"
	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/raster"
)

// A Dish is an antenna as it really stands during a measurement.
type Dish struct {
	Antenna      *antenna.Antenna
	Measurement  raster.Measurement // the frequency, and any distance, defocus and reference height
	Illumination Illumination
	Surface      *Surface                   // nil for a perfect one
	Feed         antenna.Vector             // offset of the feed or subreflector, beyond the defocus
	FeedPhase    func(x, y float64) float64 // the feed's own phase pattern, or nil
	// PointingU and PointingV are the direction, as the encoders give it, in which the dish's axis really lies.
	PointingU, PointingV float64
}

// Illumination is the feed's amplitude across the aperture: a Gaussian, with ripples in radius.
type Illumination struct {
	EdgeDB       float64       // how far down the rim is, as a positive number
	Centre       antenna.Point // of the Gaussian
	Ripple       float64       // relative amplitude
	RipplePeriod float64       // in metres
}

// At returns the amplitude at (x, y) on a dish of the given radius.
func (l Illumination) At(radius, x, y float64) float64 {
	dx, dy := x-l.Centre.X, y-l.Centre.Y
	amplitude := math.Pow(10, -l.EdgeDB/20*(dx*dx+dy*dy)/(radius*radius))
	if l.Ripple != 0 {
		amplitude *= 1 + l.Ripple*math.Cos(2*math.Pi*math.Hypot(x, y)/l.RipplePeriod)
	}
	return amplitude
}

// A Beam gives a dish's response in any direction. It is safe for concurrent use.
type Beam struct {
	k, nearness, horn float64
	u0, v0            float64
	// For each element of the surface: its place from the crossing of the axes, its squared distance from there,
	// and its amplitude with the phase of the path on to the feed.
	x, y, z, square []float64
	current         []complex128
}

// Beam prepares the sum for directions up to reach radians from the axis. A perfect focused dish gives 1 on its axis.
func (d Dish) Beam(reach float64) *Beam {
	a, m := d.Antenna, d.Measurement
	b := &Beam{k: 2 * math.Pi / m.Wavelength(), horn: a.AxisToVertex + a.MidDepth(), u0: d.PointingU, v0: d.PointingV}
	if m.Distance() > 0 {
		b.nearness = 1 / m.Distance()
	}
	if m.ReferenceZM != nil {
		b.horn = a.AxisToVertex + *m.ReferenceZM
	}
	feed := antenna.Vector{X: d.Feed.X, Y: d.Feed.Y, Z: d.Feed.Z + m.Defocus()}

	// The fringes on the aperture come from the direction, and from whatever the feed's offset leaves unfocused.
	var unfocused float64
	for i := 1.0; i <= 8; i++ {
		path := func(r float64) float64 { return r*r*b.nearness/2 + a.FeedPath(r, 0, antenna.Vector{Z: feed.Z}) }
		unfocused = max(unfocused, math.Abs(path(i/8*a.Radius())-path(i/8*a.Radius()-1e-3))/1e-3)
	}
	slope := 1.1*(reach+math.Hypot(b.u0, b.v0)) + unfocused + math.Hypot(feed.X, feed.Y)/a.FocalLength
	nodes := quadrature.Aperture(a.Geometry(), b.k*slope+d.Surface.wavenumber())

	var total float64
	for i, x := range nodes.X {
		y := nodes.Y[i]
		amplitude := nodes.Area[i] * d.Illumination.At(a.Radius(), x, y)
		z, rise := a.Height(x, y), d.Surface.Error(nodes.Panel[i], x, y)*a.Obliquity(x, y)
		px, py, pz := x-rise*x/(2*a.FocalLength), y-rise*y/(2*a.FocalLength), z+rise
		toFocus := func(x, y, z float64) float64 {
			return math.Hypot(math.Hypot(x-feed.X, y-feed.Y), z-a.FocalLength-feed.Z)
		}
		path := toFocus(px, py, pz)
		if a.Magnification > 1 {
			path += a.FocalLength + z + a.FeedPath(x, y, feed) - toFocus(x, y, z)
		}
		phase := -b.k * path
		if d.FeedPhase != nil {
			phase += d.FeedPhase(x, y)
		}
		pz += a.AxisToVertex
		b.x, b.y, b.z, b.square = append(b.x, px), append(b.y, py), append(b.z, pz), append(b.square, px*px+py*py+pz*pz)
		b.current, total = append(b.current, cmplx.Rect(amplitude, phase)), total+amplitude
	}
	for i := range b.current {
		b.current[i] /= complex(total, 0)
	}
	return b
}

// At returns signal × conj(reference) for a source that the encoders place at (u, v).
func (b *Beam) At(u, v float64) complex128 {
	u, v = u-b.u0, v-b.v0
	w, q := math.Sqrt(1-u*u-v*v), b.nearness
	// beyond is |Rn − s| − R, written so that it keeps its precision at any range and holds in the far field.
	beyond := func(along, square float64) float64 {
		t := q*square - 2*along
		return t / (math.Sqrt(1+q*t) + 1)
	}
	reference := beyond(w*b.horn, b.horn*b.horn)
	var phases [256]float64
	var phasors [256]complex128
	var sum complex128
	for lo := 0; lo < len(b.x); lo += len(phases) {
		x := b.x[lo:min(lo+len(phases), len(b.x))]
		y, z, square, current := b.y[lo:][:len(x)], b.z[lo:][:len(x)], b.square[lo:][:len(x)], b.current[lo:][:len(x)]
		for i := range x {
			phases[i] = b.k * (reference - beyond(u*x[i]+v*y[i]+w*z[i], square[i]))
		}
		phasor.Fill(phasors[:], phases[:len(x)])
		for i, c := range current {
			sum += c * phasors[i]
		}
	}
	return sum
}

// Sample returns At for many directions, on all cores.
func (b *Beam) Sample(u, v []float64) []complex128 {
	values := make([]complex128, len(u))
	parallel.For(len(u), func(i int) { values[i] = b.At(u[i], v[i]) })
	return values
}
