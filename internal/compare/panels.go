package compare

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/lsq"
	"github.com/radio-holography/holo/internal/panelfit"
	"github.com/radio-holography/holo/surface"
)

// A panel is one panel as a map sees it: a few coefficients, with their noise. Solve takes an image on the map's grid.
type panel struct {
	panelfit.Fit
	dof      int           // the number of coefficients; 0 if the map does not measure the panel
	first    int           // its first row in a list of every adjuster of every panel
	noise    *mat.SymDense // the covariance of the coefficients
	response [][]float64   // the coefficients that a unit move of each adjuster gives
}

// newPanels returns the antenna's panels, if it has any.
func newPanels(a *antenna.Antenna, m *surface.Map) []panel {
	if a.Layout == nil {
		return nil
	}
	points := &panelfit.Points{
		X: make([]float64, m.Len()), Y: make([]float64, m.Len()), Weight: make([]float64, m.Len()),
		PerCell: max(math.Pow(m.Resolution/m.Pixel, 2), 1),
	}
	for i, e := range m.Error {
		points.X[i], points.Y[i] = m.XY(i)
		if points.Weight[i] = weight(m.Sigma[i]); math.IsNaN(e) {
			points.X[i] = 10 * a.Diameter // on no panel
		}
	}
	panels, scratch, first := make([]panel, len(a.Layout.Panels)), make([]float64, m.Len()), 0
	for n, fit := range panelfit.Prepare(a.Layout, a.Layout.Model, points) {
		p, outline := &panels[n], &a.Layout.Panels[n]
		p.Fit, p.dof, p.first = fit, fit.Len(), first
		first += len(outline.Adjusters)
		if p.dof == 0 {
			continue
		}
		var basis [panelfit.MaxTerms]float64
		normal := lsq.New(p.dof)
		for _, i := range p.Members {
			normal.Add(p.Basis(&basis, points.X[i], points.Y[i]), 0, points.Weight[i])
		}
		shape, sharpening := panelfit.NewShape(outline, a.Layout.Model), 1.0
		for j, adjuster := range outline.Adjusters {
			unit := make([]float64, len(outline.Adjusters))
			unit[j] = 1
			coefficients := shape.Through(outline.Adjusters, unit)
			for _, i := range p.Members {
				scratch[i] = shape.At(coefficients, points.X[i], points.Y[i])
			}
			p.response = append(p.response, p.Solve(scratch))
			if m.Sharp {
				sharpening = max(sharpening, p.Leverage(adjuster.Point, m.Resolution)/p.Leverage(adjuster.Point, 0))
			}
		}
		p.noise = normal.Inverse() // Prepare has found that there is one
		p.noise.ScaleSym(points.PerCell*sharpening, p.noise)
	}
	return panels
}

// rows returns the panel's part of a list that has an element for each adjuster of each panel.
func (p *panel) rows(all []float64) []float64 { return all[p.first : p.first+len(p.response)] }

// effect returns the coefficients that moves of the panel's adjusters give.
func (p *panel) effect(moves []float64) []float64 {
	coefficients := make([]float64, p.dof)
	for j, move := range moves {
		if !math.IsNaN(move) {
			floats.AddScaled(coefficients, move, p.response[j])
		}
	}
	return coefficients
}

// A whitener is the lower Cholesky factor of a covariance.
type whitener struct{ *mat.TriDense }

// whitener returns that of the map's noise together with the given standard deviation, if any, at each adjuster.
func (p *panel) whitener(play []float64) whitener {
	covariance := mat.NewSymDense(p.dof, nil)
	covariance.CopySym(p.noise)
	for j, sigma := range play {
		covariance.SymRankOne(covariance, sigma*sigma, mat.NewVecDense(p.dof, p.response[j]))
	}
	var factor mat.Cholesky
	for !factor.Factorize(covariance) { // only rounding can prevent it
		for k := range p.dof {
			covariance.SetSym(k, k, 1.001*covariance.At(k, k))
		}
		if !(mat.Trace(covariance) < 1) {
			covariance = mat.NewSymDense(p.dof, nil)
			for k := range p.dof {
				covariance.SetSym(k, k, 1)
			}
		}
	}
	w := whitener{new(mat.TriDense)}
	factor.LTo(w.TriDense)
	return w
}

// apply returns the combinations of the coefficients that are independent and have unit variance.
func (w whitener) apply(coefficients []float64) []float64 {
	white := make([]float64, len(coefficients))
	for i, c := range coefficients {
		for j := range i {
			c -= w.At(i, j) * white[j]
		}
		white[i] = c / w.At(i, i)
	}
	return white
}

func (w whitener) chiSquare(coefficients []float64) float64 {
	white := w.apply(coefficients)
	return floats.Dot(white, white)
}

// medianChiSquare is the approximation of Wilson and Hilferty.
func medianChiSquare(dof int) float64 { return float64(dof) * math.Pow(1-2/(9*float64(dof)), 3) }

// chance returns how often noise alone gives so large a χ².
func chance(chiSquare float64, dof int) float64 {
	return distuv.ChiSquared{K: float64(dof)}.Survival(chiSquare)
}

// slack returns the error at an adjuster that is of no account however clean the map: λ/4000 costs a
// hundred-thousandth of the gain.
func slack(m *surface.Map) float64 { return max(m.Wavelength/4000, 1e-7) }
