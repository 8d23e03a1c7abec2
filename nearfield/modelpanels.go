package nearfield

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/model/panelfit"
)

// usePanels prepares the panel fits, and reports whether the map resolves most panels well enough to tilt them.
func (m *model) usePanels(points *panelfit.Points) bool {
	layout := m.Antenna.Layout
	if layout == nil {
		return false
	}
	shape := panelfit.Model(layout.Model)
	if shape == panelfit.Piston { // the crew may only raise and lower, but the panels are still tilted
		shape = panelfit.Rigid
	}
	fits, resolved := panelfit.Prepare(layout.Geometry(), shape, points), 0
	for _, fit := range fits {
		if fit.Cells >= 3 {
			resolved += len(fit.Members)
		}
	}
	if 2*resolved < len(points.X) {
		return false
	}
	m.setPanels(fits)
	return true
}

// setPanels adds the panels' coefficients to the end of the parameters' scale.
func (m *model) setPanels(fits []panelfit.Fit) {
	total := floats.Sum(m.points.Weight)
	m.panels, m.first = fits, make([]int, len(fits))
	for p, fit := range fits {
		m.first[p] = len(m.scale)
		for range fit.Len() {
			m.scale = append(m.scale, 0.5*math.Sqrt(fit.Weight/total))
		}
	}
}

// bendPanels lets each panel that the map resolves well enough bend freely, and reports whether any can. Panels that
// are wavy step at their edges by more than their planes do, and unless the model has those steps too, they blur into
// the neighbours' tilts. It is only worth its cost in noise when the waviness stands well above the noise.
func (m *model) bendPanels() bool {
	fits, bent := slices.Clone(m.panels), false
	for _, shape := range []panelfit.Model{panelfit.Quadratic, panelfit.Cubic} {
		for p, fit := range panelfit.Again(m.Antenna.Layout.Geometry(), shape, m.points, m.panels) {
			if fit.Model == shape && fit.Cells > 1.6*float64(fit.Len()) && fit.Len() > fits[p].Len() {
				fits[p], bent = fit, true
			}
		}
	}
	if !bent {
		return false
	}
	displacements := make([]float64, len(m.fitted))
	for k, n := range m.fitted {
		displacements[k] = m.displacement(&m.lit, n)
	}
	hub, hubScale := m.parameters[m.hubStart:], slices.Clone(m.scale[m.hubStart:])
	m.scale = m.scale[:m.surfaceStart]
	m.setPanels(fits)
	m.hubStart, m.scale = len(m.scale), append(m.scale, hubScale...)
	m.parameters = slices.Concat(m.parameters[:m.surfaceStart], make([]float64, m.hubStart-m.surfaceStart), hub)
	m.fitSurface(m.parameters, displacements)
	return true
}
