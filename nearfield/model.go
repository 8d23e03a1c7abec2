package nearfield

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/model/panelfit"
	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/spline"
	"github.com/radio-holography/holo/surface"
)

// A model is a dish with sharp edges: smooth illumination within the antenna's shadows, on the best-fit paraboloid,
// with each panel displaced. Where the map does not resolve panels, a smooth surface takes their place.
//
// Its parameters lie in one vector: the illumination's spline and rings, over its peak; the surface's coefficients,
// as phase at the vertex; and the real and imaginary parts of any field scattered from the hub, over the same peak.
type model struct {
	*reduction
	rays    *surface.Field // for its geometry
	offsets surface.Offsets
	peak    float64

	lit        sites // the working grid's pixels outside the shadows
	light      *spline.Fit
	firstLight []float64    // at each lit pixel, from the first map
	rings      spline.Rings // finer ripples in the illumination, which diffraction makes concentric
	fitted     []int        // those of lit that the mask keeps, to which the surface is fitted

	points *panelfit.Points // the fitted pixels
	panels []panelfit.Fit
	first  []int       // where each panel's coefficients start among the parameters
	smooth *spline.Fit // instead of panels

	hub                    []int // pixels inside the central shadow that carry a field of their own
	surfaceStart, hubStart int
	parameters             []float64
	scale                  []float64 // the rms change in the field that a unit change in each parameter makes
}

// sites are places on the aperture, with what stays fixed about them while the model is fitted.
type sites struct {
	x, y, r    []float64
	pixel      []int // on a grid, if they are pixels
	panel      []int
	footprints []spline.Footprint
	base       []float64 // the phase of the best-fit paraboloid
	known      []float64
	response   []float64 // phase per unit of the surface's parameters
}

// complete fills in everything about sites that have only places and panels.
func (m *model) complete(s *sites, lattice spline.Lattice) {
	n := len(s.x)
	s.footprints, s.base, s.known, s.response = make([]spline.Footprint, n), make([]float64, n), make([]float64, n), make([]float64, n)
	s.r = make([]float64, n)
	parallel.Chunks(n, 2048, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			x, y := s.x[i], s.y[i]
			s.r[i], s.footprints[i], s.known[i] = math.Sqrt(x*x+y*y), lattice.Footprint(x, y), m.known(x, y)
			s.base[i], s.response[i] = m.rays.OffsetPhase(m.Antenna, m.offsets, x, y), m.rays.Sensitivity(m.Antenna, x, y)/(2*m.K)
		}
	})
}

// litPixels returns the pixels of a grid that are outside the shadows.
func (m *model) litPixels(grid surface.Grid, lattice spline.Lattice) sites {
	var s sites
	for i := range grid.Len() {
		if x, y := grid.XY(i); m.Antenna.Open(x, y) {
			panel := -1
			if m.Antenna.Layout != nil {
				panel = m.Antenna.Layout.PanelAt(x, y)
			}
			s.x, s.y, s.pixel, s.panel = append(s.x, x), append(s.y, y), append(s.pixel, i), append(s.panel, panel)
		}
	}
	m.complete(&s, lattice)
	return s
}

// knotSpacing is in resolutions. It is close enough to follow ripples in the illumination, and far enough apart for the
// raster to pin the spline down.
const knotSpacing = 2.2

// newModel returns the model that best fits a first map.
func (r *reduction) newModel(field *surface.Field, first *surface.Map) *model {
	m := &model{reduction: r, rays: field, offsets: first.Paraboloid.Offsets}
	lattice := spline.New(r.Antenna.Radius(), knotSpacing*r.Sampling.Resolution)
	m.lit = m.litPixels(r.grid, lattice)

	ones, light, phase := make([]float64, len(m.lit.x)), make([]float64, len(m.lit.x)), []float64{}
	across := r.Sampling.Resolution / r.grid.Pixel
	points := &panelfit.Points{PerCell: across * across}
	for n, i := range m.lit.pixel {
		ones[n], light[n] = 1, first.Illumination[i]
		if !math.IsNaN(first.Error[i]) {
			m.peak = field.Amplitude[i] / first.Amplitude[i]
			m.fitted, phase = append(m.fitted, n), append(phase, first.Error[i]*2*r.K)
			points.X, points.Y = append(points.X, m.lit.x[n]), append(points.Y, m.lit.y[n])
			signal := light[n] * m.lit.response[n]
			points.Weight = append(points.Weight, signal*signal)
		}
	}
	m.points, m.firstLight, m.light = points, light, lattice.NewFit(m.lit.footprints, ones)
	m.scale = append(m.scale, m.light.Leverage...)
	m.rings = spline.NewRings(r.Antenna.Radius(), 0.9*r.Sampling.Resolution)
	for _, share := range m.rings.Average(make([]float64, m.rings.Len()), m.lit.r, ones) {
		m.scale = append(m.scale, math.Sqrt(share/2))
	}
	m.surfaceStart = len(m.scale)
	if !m.usePanels(points) {
		places := make([]spline.Footprint, len(m.fitted))
		for k, n := range m.fitted {
			places[k] = m.lit.footprints[n]
		}
		m.smooth = lattice.NewFit(places, points.Weight)
		m.scale = append(m.scale, m.smooth.Leverage...)
	}
	m.hubStart = len(m.scale)
	m.findHubField(first)

	m.parameters = make([]float64, len(m.scale))
	m.light.Solve(m.parameters[:lattice.Len()], light)
	m.fitSurface(m.parameters, phase)
	return m
}

// findHubField gives the model a free field inside the central shadow if something bright is there, such as direct
// pick-up by the feed. Its ringing would otherwise cross the inner panels.
func (m *model) findHubField(first *surface.Map) {
	radius, bright := m.Antenna.BlockageRadius-0.7*m.Sampling.Resolution, false
	var inside []int
	for i, amplitude := range first.Amplitude {
		if x, y := m.grid.XY(i); radius > 0 && x*x+y*y < radius*radius {
			inside, bright = append(inside, i), bright || amplitude > 1
		}
	}
	if bright {
		m.hub = inside
		for range 2 * len(inside) {
			m.scale = append(m.scale, 1/math.Sqrt(float64(len(m.lit.x))))
		}
	}
}

// fitLight sets the illumination's part of dst to the fit to values, one for each lit pixel. It overwrites values.
func (m *model) fitLight(dst, values []float64) {
	rings := dst[m.light.Len():m.surfaceStart]
	m.rings.Average(rings, m.lit.r, values)
	// A slight pull toward zero stops the growth of ripples too fine for the raster to rule out.
	floats.AddScaled(rings, -0.005, m.parameters[m.light.Len():m.surfaceStart])
	for n, r := range m.lit.r {
		values[n] -= m.rings.At(rings, r)
	}
	m.light.Solve(dst[:m.light.Len()], values)
}

// fitSurface sets the surface's part of dst to the fit to values, one for each of the fitted pixels.
func (m *model) fitSurface(dst, values []float64) {
	if m.smooth != nil {
		m.smooth.Solve(dst[m.surfaceStart:m.hubStart], values)
		return
	}
	parallel.For(len(m.panels), func(p int) {
		if fit := &m.panels[p]; fit.Model != "" {
			copy(dst[m.first[p]:], fit.Solve(values))
		}
	})
}

// displacement returns the surface's part of the model at site n, as phase at the vertex.
func (m *model) displacement(s *sites, n int) float64 {
	switch p := s.panel[n]; {
	case m.smooth != nil:
		return m.smooth.At(m.parameters[m.surfaceStart:], &s.footprints[n])
	case p >= 0:
		return m.panels[p].At(m.parameters[m.first[p]:], s.x[n], s.y[n])
	}
	return 0
}

// at returns the model's amplitude over its peak, and its phase less the known one, at site n.
func (m *model) at(s *sites, n int) (amplitude, phase float64) {
	amplitude = m.light.At(m.parameters, &s.footprints[n]) + m.rings.At(m.parameters[m.light.Len():], s.r[n])
	return amplitude, s.base[n] + m.displacement(s, n)*s.response[n]
}
