package adjusters

import (
	"math"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/panelfit"
	"github.com/radio-holography/holo/surface"
)

// data are the measured points of a map: its targets, or else its unmasked pixels.
type data struct {
	panelfit.Points
	errors, spread []float64
	undoneBlur     float64 // the resolution of a sharp map, otherwise 0
}

func newData(m *surface.Map) *data {
	d := &data{Points: panelfit.Points{PerCell: 1}}
	add := func(x, y, e, sigma, spread float64) {
		sigma = max(sigma, 1e-12)
		d.X, d.Y, d.Weight = append(d.X, x), append(d.Y, y), append(d.Weight, 1/(sigma*sigma))
		d.errors, d.spread = append(d.errors, e), append(d.spread, spread)
	}
	if m.Targets != nil {
		for _, t := range m.Targets {
			add(t.X, t.Y, t.Error, t.Sigma, 0)
		}
		return d
	}
	d.PerCell = max(math.Pow(m.Resolution/m.Pixel, 2), 1)
	if m.Sharp {
		d.undoneBlur = m.Resolution
	}
	for i, e := range m.Error {
		if math.IsNaN(e) {
			continue
		}
		x, y := m.XY(i)
		spread := 0.0
		if m.Spread != nil {
			spread = m.Spread[i]
		}
		add(x, y, e, m.Sigma[i], spread)
	}
	return d
}

// misfitCells is the most independent values that a panel's departure from its model is taken to have. Warping and
// twist are as wide as the panel, so unlike noise they do not average down on a finer map.
const misfitCells = 12

// measure returns the ideal move of each of a panel's adjusters, with its uncertainty.
func (d *data) measure(fit *panelfit.Fit, panel *antenna.Panel, wanted antenna.Model) []Move {
	moves := make([]Move, len(panel.Adjusters))
	if fit.Model == "" {
		for n := range moves {
			moves[n] = Move{Ideal: math.NaN(), Sigma: math.NaN(), Noise: math.NaN(), Status: NoData}
		}
		return moves
	}
	status := OK
	if full := panelfit.NewShape(panel, wanted); fit.Len() < full.Len() {
		status = RigidFit
		if fit.Model == antenna.Piston {
			status = PistonFit
		}
	}

	coefficients := fit.Solve(d.errors)
	var scatter, spread float64
	for _, i := range fit.Members {
		r := d.errors[i] - fit.At(coefficients, d.X[i], d.Y[i])
		scatter, spread = scatter+d.Weight[i]*r*r, spread+d.Weight[i]*d.spread[i]*d.spread[i]
	}
	// Noise alone leaves a χ² of the spare cells, give or take √2 of its root. What is well beyond that is misfit.
	spare := max(fit.Cells-float64(fit.Len()), 1)
	chiSquare := scatter / d.PerCell
	cellVariance := float64(len(fit.Members)) / fit.Weight
	misfit := max(chiSquare-spare-2*math.Sqrt(2*spare), 0) / spare * cellVariance

	for n, adjuster := range panel.Adjusters {
		noise := fit.Leverage(adjuster.Point, d.undoneBlur) * cellVariance / max(fit.Cells, 1)
		rest := fit.Leverage(adjuster.Point, 0)*misfit/min(max(fit.Cells, 1), misfitCells) + spread/fit.Weight
		moves[n] = Move{
			Ideal: -fit.At(coefficients, adjuster.X, adjuster.Y),
			Sigma: math.Sqrt(noise + rest), Noise: math.Sqrt(noise), Status: status,
		}
	}
	return moves
}
