// Package simulate makes rasters with a known answer.
//
// The beam is a scalar physical-optics sum over the displaced surface, with the true distance to every point. It uses
// no Fourier transform and no series, and takes only the description of the antenna: the surface, the rays, the
// panels' shapes and the integration rule are its own. So it shares no approximation, and no mistake, with a reduction.
package simulate

import (
	"cmp"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/internal/num/unit"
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

// shift returns how far the feed or subreflector is from its place.
func (d Dish) shift() r3.Vec { return r3.Add(r3.Vec(d.Feed), r3.Vec{Z: d.Measurement.Defocus()}) }

// hornHeight returns how far the reference horn is above the vertex: as stated, or at the dish's mean depth.
func hornHeight(a *antenna.Antenna, m raster.Measurement) float64 {
	return *cmp.Or(m.ReferenceZM, new(a.Diameter*a.Diameter/(32*a.FocalLength)))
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
	b := &Beam{k: 2 * math.Pi / m.Wavelength(), horn: a.AxisToVertex + hornHeight(a, m), u0: d.PointingU, v0: d.PointingV}
	if m.Distance() > 0 {
		b.nearness = 1 / m.Distance()
	}
	shift, radius := d.shift(), a.Diameter/2
	focus := r3.Add(shift, r3.Vec{Z: a.FocalLength})

	// The fringes on the aperture come from the direction, and from whatever the feed's offset leaves unfocused.
	path := func(r float64) float64 {
		point, _ := paraboloid(a, r, 0)
		return r*r*b.nearness/2 - point.Z + pathToFeed(a, point, r3.Vec{Z: shift.Z})
	}
	var unfocused float64
	for i := 1.0; i <= 8; i++ {
		unfocused = max(unfocused, math.Abs(path(i/8*radius)-path(i/8*radius-unit.Millimetre))/unit.Millimetre)
	}
	slope := 1.1*(reach+math.Hypot(b.u0, b.v0)) + unfocused + math.Hypot(shift.X, shift.Y)/a.FocalLength

	var total float64
	integrate(a, b.k*slope+d.Surface.wavenumber(), func(panel int, x, y, area float64) {
		ideal, normal := paraboloid(a, x, y)
		p := r3.Add(ideal, r3.Scale(d.Surface.Error(panel, x, y), normal))
		phase := -b.k * (pathToFeed(a, ideal, shift) + r3.Norm(r3.Sub(p, focus)) - r3.Norm(r3.Sub(ideal, focus)))
		if d.FeedPhase != nil {
			phase += d.FeedPhase(x, y)
		}
		amplitude := area * d.Illumination.At(radius, x, y)
		p.Z += a.AxisToVertex
		b.x, b.y, b.z, b.square = append(b.x, p.X), append(b.y, p.Y), append(b.z, p.Z), append(b.square, r3.Norm2(p))
		b.current = append(b.current, cmplx.Rect(amplitude, phase))
		total += amplitude
	})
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
