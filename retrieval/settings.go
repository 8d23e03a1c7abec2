package retrieval

import "math"

// A setting is a parameter that changes the field of one map in a way of its own, by scale·shape at the nodes.
type setting struct {
	index int
	shape []float64
	scale float64
	dims  bool // it changes the logarithm of the amplitude, and not the phase
}

// settle gives each view its settings: the pointing, the true size and shape of the defocus, and the rings.
//
// Rings are for a moved subreflector, whose rim diffracts: the ripples that this puts on the aperture shift with it.
// They are taken as circular, and as growing in step with the defocus.
func (r *retrieval) settle(m *model) {
	shape := func(at func(x, y float64) float64) []float64 {
		values := make([]float64, len(m.x))
		for i, x := range m.x {
			values[i] = at(x, m.y[i])
		}
		return values
	}
	g, radius := m.views[0].Geometry, m.Radius()
	centre, rim := m.FeedSlope(0, 0).Z, m.FeedSlope(radius, 0).Z
	// A unit of tilt points the beam 1/π beamwidths.
	tiltX := shape(func(x, y float64) float64 { return -x * g.Stretch(x, y) / radius })
	tiltY := shape(func(x, y float64) float64 { return -y * g.Stretch(x, y) / radius })
	size := shape(func(x, y float64) float64 { return ((centre+rim)/2 - m.FeedSlope(x, y).Z) / (centre - rim) })
	rings := make([][]float64, m.rings.len()/2)
	for t := range rings {
		rings[t] = shape(func(x, y float64) float64 { return math.Cos(math.Pi * float64(t+1) * math.Hypot(x, y) / radius) })
	}
	for n, v := range m.views {
		waves := (v.Defocus - r.rays.Defocus) * r.wavesPerMetre()
		v.settings = []setting{
			{index: m.pointing.from + 2*n, shape: tiltX, scale: 1},
			{index: m.pointing.from + 2*n + 1, shape: tiltY, scale: 1},
			{index: m.focus.from, shape: size, scale: 2 * math.Pi * waves},
			{index: m.focus.from + 1, shape: m.tapers[taperQuartic], scale: 2 * math.Pi * waves},
		}
		for t, ring := range rings {
			v.settings = append(v.settings, setting{m.rings.from + 2*t, ring, waves, false}, setting{m.rings.from + 2*t + 1, ring, waves, true})
		}
	}
}

// ringTerms returns how many rings to fit. Two maps could not tell them from the surface's own.
func (r *retrieval) ringTerms() int {
	if r.antenna.Magnification <= 1 || len(r.scans) < 3 {
		return 0
	}
	return min(int(r.across), 16)
}
