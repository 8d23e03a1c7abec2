package adjusters

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/model/panelfit"
	"github.com/radio-holography/holo/internal/model/reflector"
	"github.com/radio-holography/holo/internal/num/lsq"
)

// A bow is the curvature that removing the best-fit paraboloid leaves in every panel.
//
// That paraboloid takes up a share of the panels' own errors, and its shapes are curved where the panels are straight.
// A straight fit then misses ε at the adjusters: by a hundredth of the errors on 60 panels, and by a tenth on six.
// The curvature that all the panels have in common tells how large the share was.
type bow struct {
	dish  *reflector.Reflector
	sizes []float64   // of the paraboloid's shapes
	flat  [][]float64 // for each panel, the coefficients of its own fit to them
}

const paraboloidShapes = reflector.BestFitModes

// shapes returns the errors along the normal that look like each of the best-fit modes.
func shapes(dish *reflector.Reflector, x, y float64) [paraboloidShapes]float64 {
	modes := reflector.Rays{Reflector: dish}.Slopes(x, y)
	floats.Scale(1/dish.Obliquity(x, y), modes[:])
	return [paraboloidShapes]float64(modes[:])
}

// removeBow finds the bow in a map with the given rms, and takes it out of the data. It returns nil if there is none:
// the prior fixes the sizes unless the map is flat or holds next to nothing of the dish.
func (d *data) removeBow(dish *reflector.Reflector, fits []panelfit.Fit, rms float64) *bow {
	var columns [paraboloidShapes][]float64
	for k := range columns {
		columns[k] = make([]float64, len(d.X))
	}
	for i, x := range d.X {
		for k, value := range shapes(dish, x, d.Y[i]) {
			columns[k][i] = value
		}
	}
	// The prior: each shape's share of about three random errors on every panel.
	prior := 3 * float64(len(fits)) / (rms * rms * float64(len(d.X)))
	normal, flats := lsq.New(paraboloidShapes), make([][paraboloidShapes][]float64, len(fits))
	for p := range fits {
		fit := &fits[p]
		if fit.Model == "" {
			continue
		}
		for k, column := range columns {
			flats[p][k] = fit.Solve(column)
		}
		var whole, curved [paraboloidShapes]float64
		for _, i := range fit.Members {
			for k, column := range columns {
				whole[k], curved[k] = column[i], column[i]-fit.At(flats[p][k], d.X[i], d.Y[i])
			}
			normal.Add(curved[:], d.errors[i], d.Weight[i]/d.PerCell)
			normal.Add(whole[:], 0, prior)
		}
	}
	b := &bow{dish: dish, sizes: normal.Solve(), flat: make([][]float64, len(fits))}
	if b.sizes == nil || math.IsNaN(b.sizes[0]) {
		return nil
	}
	for p := range fits {
		b.flat[p] = make([]float64, fits[p].Len())
		for k, flat := range flats[p] {
			floats.AddScaled(b.flat[p], b.sizes[k], flat)
		}
		for _, i := range fits[p].Members {
			d.errors[i] -= b.at(&fits[p], p, d.X[i], d.Y[i])
		}
	}
	return b
}

// at returns the bow at a place on panel p, about that panel's fit.
func (b *bow) at(fit *panelfit.Fit, p int, x, y float64) float64 {
	if b == nil {
		return 0
	}
	height := -fit.At(b.flat[p], x, y)
	for k, shape := range shapes(b.dish, x, y) {
		height += b.sizes[k] * shape
	}
	return height
}
