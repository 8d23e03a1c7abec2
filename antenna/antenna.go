package antenna

import "math"

// An Antenna is a paraboloidal reflector. Make one with [Spec.Build] or [Preset], and treat it as read-only.
type Antenna struct {
	Name           string
	Diameter       float64
	FocalLength    float64 // of the main reflector
	Magnification  float64 // of the subreflector; 1 for a receiver at the prime focus
	Interfocal     float64 // between the subreflector's two foci; 0 if not known
	Gregorian      bool    // the subreflector lies beyond the prime focus
	AxisToVertex   float64 // from the crossing of the mount's axes forward to the vertex
	BlockageRadius float64 // of the central shadow
	Legs           Legs
	Layout         *Layout // nil if no panels are described
}

// A Point is a position in the aperture plane.
type Point struct{ X, Y float64 }

// A Vector is a displacement in the antenna's frame.
type Vector struct{ X, Y, Z float64 }

// Radius returns half the diameter.
func (a *Antenna) Radius() float64 { return a.Diameter / 2 }

// Height returns z of the ideal surface above (x, y).
func (a *Antenna) Height(x, y float64) float64 { return (x*x + y*y) / (4 * a.FocalLength) }

// MidDepth returns z of the plane halfway between the vertex and the rim.
func (a *Antenna) MidDepth() float64 { return a.Height(a.Radius(), 0) / 2 }

// Obliquity returns cos(ψ/2) at (x, y): the half-path error caused by a unit error along the surface's normal.
func (a *Antenna) Obliquity(x, y float64) float64 {
	return 1 / math.Sqrt(1+a.Height(x, y)/a.FocalLength)
}

// Open reports whether (x, y) is inside the rim and clear of the shadows of the hub and the legs.
func (a *Antenna) Open(x, y float64) bool {
	r := math.Sqrt(x*x + y*y)
	return r <= a.Radius() && r >= a.BlockageRadius && a.Legs.Distance(x, y) >= a.Legs.Width(r)/2
}

// WithMagnification returns the same dish with another magnification, as when a holography receiver takes the
// subreflector's place (m = 1). The subreflector's geometry is kept only if m is unchanged.
func (a *Antenna) WithMagnification(m float64) *Antenna {
	changed := *a
	if m != a.Magnification {
		changed.Magnification, changed.Interfocal = m, 0
	}
	return &changed
}
