package nearfield

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/model/optics"
	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/internal/screen"
	"github.com/radio-holography/holo/surface"
)

// A view is the part of the sky that a raster covers, in beamwidths.
//
// Where the aperture's phase has a slope, that part of the dish beams off to one side. A feed that is refocused for a
// nearby transmitter leaves such a slope at the rim, and if the raster stops short of that direction, it holds next to
// nothing about the rim.
type view struct{ left, right, bottom, top, radius float64 }

// How far out a ray may fall, as a multiple of the raster's extent. Diffraction at the edges of the panels and the rim
// spreads a ray widely, and the exact method's model of the dish can work from that, though with more noise than it states.
const (
	safeReach  = 1.2
	exactReach = 1.6
)

// rasterMargin is added to the width that is advised, in beamwidths, to catch what diffraction spreads round a ray.
const rasterMargin = 20

func newView(s *screen.Samples) view {
	v := view{floats.Min(s.U), floats.Max(s.U), floats.Min(s.V), floats.Max(s.V), 0}
	for i, u := range s.U {
		v.radius = max(v.radius, u*u+s.V[i]*s.V[i])
	}
	v.radius = math.Sqrt(v.radius)
	return v
}

// ray returns the direction u + iv, in beamwidths, in which the dish at (x, y) beams.
func ray(a *antenna.Antenna, g *optics.Geometry, f *surface.Field, offsets surface.Offsets, x, y float64) complex128 {
	const step = 1e-4
	phase := func(x, y float64) float64 { return f.OffsetPhase(a, offsets, x, y) - g.K*g.Fixed(x, y) }
	here := phase(x, y)
	return phasor.Scale(complex(here-phase(x+step, y), here-phase(x, y+step)), a.Diameter/(2*math.Pi*step))
}

// holds reports whether a direction lies in the view, once that is enlarged by the factor reach.
func (v view) holds(direction complex128, reach float64) bool {
	beyond := func(t, low, high float64) bool { return math.Abs(2*t-low-high) > reach*(high-low) }
	return !beyond(real(direction), v.left, v.right) && !beyond(imag(direction), v.bottom, v.top) && phasor.Norm(direction) <= reach*reach*v.radius*v.radius
}

// toEdge returns how far it is from a direction in the view to its edge, along a unit vector.
func (v view) toEdge(from, unit complex128) float64 {
	side := func(t, rate, low, high float64) float64 { return max((low-t)/rate, (high-t)/rate) }
	along := real(from)*real(unit) + imag(from)*imag(unit)
	return min(side(real(from), real(unit), v.left, v.right), side(imag(from), imag(unit), v.bottom, v.top), math.Sqrt(along*along+v.radius*v.radius-phasor.Norm(from))-along)
}

// unseen returns the pixels of a field whose rays fall beyond reach, and a finding that says so if there are any.
// Rays are followed for blocks of pixels, since their direction changes slowly.
func (v view) unseen(a *antenna.Antenna, g *optics.Geometry, f *surface.Field, offsets surface.Offsets, reach float64) (pixels []int, narrow finding.List) {
	block := f.N/48 + 1
	across := f.N/block + 1
	rays, followed := make([]complex128, across*across), make([]bool, across*across)
	var needed, total float64
	dish := a.Geometry()
	for i := range f.Len() {
		x, y := f.XY(i)
		if !dish.Within(x, y, 0) {
			continue
		}
		b := i/f.N/block*across + i%f.N/block
		if !followed[b] {
			rays[b], followed[b] = ray(a, g, f, offsets, x, y), true
		}
		u, w := real(rays[b]), imag(rays[b])
		total, needed = total+1, max(needed, math.Abs(u), math.Abs(w))
		if !v.holds(rays[b], reach) {
			pixels = append(pixels, i)
		}
	}
	if pixels == nil {
		return nil, nil
	}
	return pixels, finding.List{finding.NarrowRaster(float64(len(pixels))/total, 2*needed+rasterMargin)}
}

// wholePanels adds to some pixels the rest of every panel that they touch: what is left of such a panel beams to the very
// edge of the raster, and would give it a confident wrong tilt.
func wholePanels(layout *antenna.Layout, grid surface.Grid, pixels []int) []int {
	if layout == nil {
		return pixels
	}
	touched := make([]bool, len(layout.Panels))
	for _, i := range pixels {
		if p := layout.PanelAt(grid.XY(i)); p >= 0 {
			touched[p] = true
		}
	}
	for i := range grid.Len() {
		if p := layout.PanelAt(grid.XY(i)); p >= 0 && touched[p] {
			pixels = append(pixels, i)
		}
	}
	return pixels
}
