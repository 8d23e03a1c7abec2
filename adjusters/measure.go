package adjusters

import (
	"math"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/model/panelfit"
	"github.com/radio-holography/holo/internal/model/reflector"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/surface"
)

// data are the measured points of a map: its targets, or else its unmasked pixels.
type data struct {
	panelfit.Points
	errors, variance, spread []float64
	propagated               bool    // the uncertainties allow for the panels' waviness already
	undoneBlur               float64 // the resolution of a sharp map, otherwise 0
}

func newData(m *surface.Map) *data {
	d := &data{Points: panelfit.Points{PerCell: 1}}
	for _, column := range []*[]float64{&d.X, &d.Y, &d.Weight, &d.errors, &d.variance, &d.spread} {
		*column = make([]float64, 0, m.Len())
	}
	add := func(x, y, e, sigma, spread float64) {
		sigma = max(sigma, 1e-12)
		d.X, d.Y, d.Weight = append(d.X, x), append(d.Y, y), append(d.Weight, 1/(sigma*sigma))
		d.errors, d.variance, d.spread = append(d.errors, e), append(d.variance, sigma*sigma), append(d.spread, spread)
	}
	if m.Targets != nil {
		for _, t := range m.Targets {
			add(t.X, t.Y, t.Error, t.Sigma, 0)
		}
		return d
	}
	d.PerCell = max(m.Resolution*m.Resolution/(m.Pixel*m.Pixel), 1)
	if d.propagated = m.Propagated; m.Sharp {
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

// scatter returns the variance of a panel's points that noise explains, and the variance about its fit that noise
// does not, both as the fit weights them. Noise alone leaves a χ² of the spare cells, give or take the root of twice
// that; only what is beyond two such deviations is counted.
func (d *data) scatter(fit *panelfit.Fit, coefficients []float64) (noise, misfit float64) {
	var squares float64
	for _, i := range fit.Members {
		r, share := d.errors[i]-fit.At(coefficients, d.X[i], d.Y[i]), d.Weight[i]/fit.Weight
		noise, squares = noise+share*d.variance[i], squares+share*r*r
	}
	spare := max(fit.Cells-float64(fit.Len()), 1)
	return noise, max(squares*max(fit.Cells, 1)/spare-noise*(1+2*math.Sqrt(2/spare)), 0)
}

// allowForMisfit adds the typical panel's misfit to the variance behind every weight, and reports whether it has any.
// A panel's own waviness is no smaller where the dish is brightly lit, so where it outweighs the noise the whole
// panel should count alike.
func (d *data) allowForMisfit(fits []panelfit.Fit) bool {
	var misfits []float64
	for p := range fits {
		if fit := &fits[p]; fit.Model != "" {
			_, misfit := d.scatter(fit, fit.Solve(d.errors))
			misfits = append(misfits, misfit)
		}
	}
	typical := robust.Median(misfits)
	if !(typical > 0) {
		return false
	}
	for i, variance := range d.variance {
		d.Weight[i] = 1 / (variance + typical)
	}
	return true
}

// misfitCells is the most independent values that a panel's departure from its model is taken to have. Warping and
// twist are as wide as the panel, so unlike noise they do not average down on a finer map.
const misfitCells = 12

// measure returns the ideal move of each of a panel's adjusters, with its uncertainty.
func (d *data) measure(fit *panelfit.Fit, panel *reflector.Panel, wanted antenna.Model) []Move {
	moves := make([]Move, len(panel.Adjusters))
	if fit.Model == "" {
		for n := range moves {
			moves[n] = Move{Ideal: math.NaN(), Sigma: math.NaN(), Noise: math.NaN(), Waviness: math.NaN(), Status: NoData}
		}
		return moves
	}
	status := OK
	if full := panelfit.NewShape(panel, panelfit.Model(wanted)); fit.Len() < full.Len() {
		status = RigidFit
		if fit.Model == panelfit.Piston {
			status = PistonFit
		}
	}

	coefficients := fit.Solve(d.errors)
	cellVariance, misfit := d.scatter(fit, coefficients)
	var spread float64
	for _, i := range fit.Members {
		spread += d.Weight[i] * d.spread[i] * d.spread[i]
	}
	for n, adjuster := range panel.Adjusters {
		noise := fit.Leverage(adjuster, d.undoneBlur) * cellVariance / max(fit.Cells, 1)
		rest := spread / fit.Weight
		if !d.propagated {
			rest += fit.Leverage(adjuster, 0) * misfit / min(max(fit.Cells, 1), misfitCells)
		}
		moves[n] = Move{
			Ideal: -fit.At(coefficients, adjuster.X, adjuster.Y),
			Sigma: math.Sqrt(noise + rest), Noise: math.Sqrt(noise), Waviness: math.Sqrt(misfit), Status: status,
		}
	}
	return moves
}
