package compare

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/model/panelfit"
	"github.com/radio-holography/holo/internal/num/lsq"
	"github.com/radio-holography/holo/surface"
)

// A panel is one panel as a map sees it: a few coefficients, with their noise. Solve takes a value for each sample.
type panel struct {
	panelfit.Fit
	dof      int           // the number of coefficients; 0 if the map does not measure the panel
	first    int           // its first row in a list of every adjuster of every panel
	noise    *mat.SymDense // the covariance of the coefficients
	response [][]float64   // the coefficients that a unit move of each adjuster gives
}

// samples returns the map's targets if it has any, and otherwise all its pixels.
func samples(m *surface.Map) []surface.Target {
	if m.Targets != nil {
		return m.Targets
	}
	pixels := make([]surface.Target, m.Len())
	for i := range pixels {
		x, y := m.XY(i)
		pixels[i] = surface.Target{X: x, Y: y, Error: m.Error[i], Sigma: m.Sigma[i]}
	}
	return pixels
}

// newPanels returns the antenna's panels, if it has any.
func newPanels(a *antenna.Antenna, m *surface.Map) []panel {
	if a.Layout == nil {
		return nil
	}
	points := &panelfit.Points{PerCell: max(m.Resolution*m.Resolution/(m.Pixel*m.Pixel), 1)}
	if m.Targets != nil {
		points.PerCell = 1
	}
	for _, t := range samples(m) {
		if math.IsNaN(t.Error) {
			t.X = 10 * a.Diameter // on no panel
		}
		points.X, points.Y, points.Weight = append(points.X, t.X), append(points.Y, t.Y), append(points.Weight, weight(t.Sigma))
	}
	panels, scratch, first := make([]panel, len(a.Layout.Panels)), make([]float64, len(points.X)), 0
	for n, fit := range panelfit.Prepare(a.Layout.Geometry(), panelfit.Model(a.Layout.Model), points) {
		p, outline := &panels[n], &a.Layout.Geometry().Panels[n]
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
		shape, sharpening := panelfit.NewShape(outline, panelfit.Model(a.Layout.Model)), 1.0
		for j, adjuster := range outline.Adjusters {
			unit := make([]float64, len(outline.Adjusters))
			unit[j] = 1
			coefficients := shape.Through(unit)
			for _, i := range p.Members {
				scratch[i] = shape.At(coefficients, points.X[i], points.Y[i])
			}
			p.response = append(p.response, p.Solve(scratch))
			if m.Sharp {
				sharpening = max(sharpening, p.Leverage(adjuster, m.Resolution)/p.Leverage(adjuster, 0))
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

// A whitener holds the lower Cholesky factor of the covariance of a panel's coefficients, by rows. An audit makes
// tens of thousands, each of a few elements, for which a general routine is ten times too slow.
type whitener [][]float64

// whitener returns that of the map's noise together with the given standard deviation, if any, at each adjuster.
func (p *panel) whitener(adjusterSigma []float64) whitener {
	w, store := make(whitener, p.dof), make([]float64, p.dof*p.dof)
	for i := range w {
		w[i] = store[i*p.dof:][:i+1]
		for j := range w[i] {
			covariance := p.noise.At(i, j)
			for n, sigma := range adjusterSigma {
				covariance += sigma * sigma * p.response[n][i] * p.response[n][j]
			}
			left := covariance - floats.Dot(w[i][:j], w[j][:j])
			if j < i {
				w[i][j] = left / w[j][j]
			} else {
				w[i][j] = math.Sqrt(max(left, 1e-14*covariance))
			}
		}
	}
	return w
}

// apply returns the combinations of the coefficients that are independent and have unit variance.
func (w whitener) apply(coefficients []float64) []float64 {
	white := make([]float64, len(coefficients))
	for i, c := range coefficients {
		white[i] = (c - floats.Dot(w[i][:i], white[:i])) / w[i][i]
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

// negligibleError returns the error at an adjuster that is of no account however clean the map: λ/4000 costs a
// hundred-thousandth of the gain.
func negligibleError(m *surface.Map) float64 { return max(m.Wavelength/4000, 1e-7) }
