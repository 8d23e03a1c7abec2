package retrieval

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/model/panelfit"
	"github.com/radio-holography/holo/internal/model/quadrature"
)

// panels are the part of the phase that displaced panels make. A panel's terms are orthonormal over its open area,
// so each parameter is an rms phase there.
type panels struct {
	smooth *aperture
	plates []plate
	count  int
	// follow[t] are the heights that come nearest to term t of the polynomial. They are taken off again, so that the
	// polynomial holds only what panels cannot, and the fit need not wander between two ways to say the same thing.
	follow [][]float64
}

// A plate is one panel.
type plate struct {
	panelfit.Shape
	first int         // of its parameters
	mix   [][]float64 // each of its terms, as a sum of the shape's
	area  float64
}

// A facet is one site's place among the panels.
type facet struct {
	first int
	terms []float64
}

// displacement returns how the panels of a layout can stand. They tilt even where a crew can only raise and lower them.
func displacement(layout *antenna.Layout) antenna.Model {
	if layout.Model == antenna.Piston {
		return antenna.Rigid
	}
	return layout.Model
}

func newPanels(smooth *aperture, nodes quadrature.Nodes) *panels {
	layout := smooth.Layout
	ps := &panels{smooth: smooth, plates: make([]plate, len(layout.Panels))}
	members := make([][]int, len(ps.plates))
	for i, p := range nodes.Panel {
		if p >= 0 {
			members[p], ps.plates[p].area = append(members[p], i), ps.plates[p].area+nodes.Area[i]
		}
	}
	for p := range ps.plates {
		plate := &ps.plates[p]
		plate.Shape, plate.first = panelfit.NewShape(&layout.Geometry().Panels[p], panelfit.Model(displacement(layout))), ps.count
		ps.orthonormalise(plate, nodes, members[p])
		ps.count += len(plate.mix)
	}
	facets := ps.facets(nodes.X, nodes.Y, nodes.Panel)
	for _, term := range smooth.at(nodes.X, nodes.Y, nil).terms {
		ps.follow = append(ps.follow, ps.nearest(facets, nodes.Area, term))
	}
	return ps
}

// orthonormalise is Gram-Schmidt on a panel's nodes. It leaves out any term that the shadows hide.
func (ps *panels) orthonormalise(plate *plate, nodes quadrature.Nodes, members []int) {
	columns := make([][]float64, plate.Len())
	var storage [panelfit.MaxTerms]float64
	for _, i := range members {
		weight := math.Sqrt(nodes.Area[i]/plate.area) * ps.response(nodes.X[i], nodes.Y[i])
		for t, value := range plate.Basis(&storage, nodes.X[i], nodes.Y[i]) {
			columns[t] = append(columns[t], weight*value)
		}
	}
	var taken [][]float64
	for t, column := range columns {
		mix := make([]float64, plate.Len())
		mix[t] = 1
		for n, other := range taken {
			along := floats.Dot(column, other)
			floats.AddScaled(column, -along, other)
			floats.AddScaled(mix, -along, plate.mix[n])
		}
		if size := floats.Norm(column, 2); size > 1e-3 {
			floats.Scale(1/size, column)
			floats.Scale(1/size, mix)
			taken, plate.mix = append(taken, column), append(plate.mix, mix)
		}
	}
}

// response is the phase that a displacement along the normal makes at (x, y), over that at the vertex.
func (ps *panels) response(x, y float64) float64 {
	return ps.smooth.rays.Shortening(x, y) / 2
}

func (ps *panels) len() int {
	if ps == nil {
		return 0
	}
	return ps.count
}

func (ps *panels) facets(x, y []float64, onPanel []int) []facet {
	facets, store := make([]facet, len(x)), make([]float64, 0, 3*len(x))
	var storage [panelfit.MaxTerms]float64
	for i, p := range onPanel {
		if p < 0 {
			continue
		}
		plate, from := &ps.plates[p], len(store)
		basis, response := plate.Basis(&storage, x[i], y[i]), ps.response(x[i], y[i])
		for _, mix := range plate.mix {
			store = append(store, response*floats.Dot(mix, basis))
		}
		facets[i] = facet{plate.first, store[from:]}
	}
	return facets
}

// heights sets dst to the panels' own parameters, less their share of the polynomial.
func (ps *panels) heights(dst, polynomial, plates []float64) {
	combine(dst, ps.follow, polynomial)
	floats.SubTo(dst, plates, dst)
}

// adjoint is the polynomial's part of the transpose of heights.
func (ps *panels) adjoint(byPolynomial, byHeight []float64) {
	for t, heights := range ps.follow {
		byPolynomial[t] -= floats.Dot(heights, byHeight)
	}
}

// add adds the phase of the heights at each facet to dst.
func (*panels) add(dst []float64, facets []facet, heights []float64) {
	for i, f := range facets {
		own, sum := heights[f.first:][:len(f.terms)], 0.0
		for t, term := range f.terms {
			sum += term * own[t]
		}
		dst[i] += sum
	}
}

// gather is the transpose of add.
func (*panels) gather(dst []float64, facets []facet, values []float64) {
	clear(dst)
	for i, f := range facets {
		own, value := dst[f.first:][:len(f.terms)], values[i]
		for t, term := range f.terms {
			own[t] += term * value
		}
	}
}

// nearest returns the heights that come nearest to a phase at the nodes.
func (ps *panels) nearest(facets []facet, area, phase []float64) []float64 {
	heights := make([]float64, ps.count)
	ps.gather(heights, facets, floats.MulTo(make([]float64, len(area)), area, phase))
	for _, plate := range ps.plates {
		floats.Scale(1/plate.area, heights[plate.first:][:len(plate.mix)])
	}
	return heights
}
