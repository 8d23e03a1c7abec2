package panelfit

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/radio-holography/holo/internal/model/reflector"
	"github.com/radio-holography/holo/internal/num/lsq"
	"github.com/radio-holography/holo/internal/num/parallel"
)

// Points are places where the surface is known.
type Points struct {
	X, Y    []float64
	Weight  []float64 // in any unit
	PerCell float64   // how many points make one independent measurement; at least 1
}

// A Fit is a least-squares fit of one panel, ready for any values at the points.
type Fit struct {
	Shape
	Model   Model   // the model asked for, a simpler one, or "" if the data allow none
	Members []int   // the points on the panel
	Cells   float64 // the independent measurements they amount to
	Weight  float64 // their total weight

	points  *Points
	inverse *mat.SymDense
}

// Prepare returns a Fit for each panel of the layout, with the richest model up to the one given that its points support.
func Prepare(layout *reflector.Layout, model Model, points *Points) []Fit {
	fits := make([]Fit, len(layout.Panels))
	panels := make([]int, len(points.X))
	parallel.Chunks(len(panels), 1024, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			panels[i] = layout.PanelAt(points.X[i], points.Y[i])
		}
	})
	for i, p := range panels {
		if p >= 0 {
			fits[p].Members = append(fits[p].Members, i)
		}
	}
	return Again(layout, model, points, fits)
}

// Again is Prepare for points in the same places as those of earlier fits, which it leaves as they are.
func Again(layout *reflector.Layout, model Model, points *Points, earlier []Fit) []Fit {
	fits := make([]Fit, len(earlier))
	models := []Model{model, Rigid, Piston}
	if model == Piston {
		models = models[:1]
	}
	parallel.For(len(fits), func(p int) {
		fit := &fits[p]
		fit.points, fit.Members = points, earlier[p].Members
		fit.Cells = float64(len(fit.Members)) / points.PerCell
		for _, i := range fit.Members {
			fit.Weight += points.Weight[i]
		}
		for _, model := range models {
			if fit.Shape = NewShape(&layout.Panels[p], model); fit.factorise(&layout.Panels[p]) {
				fit.Model = model
				return
			}
		}
		fit.Shape = Shape{}
	})
	return fits
}

// factorise reports whether the points determine the shape. They must hold nearly one independent measurement for each
// term, and must not huddle so far from an adjuster that its move is an extrapolation: a rigid panel that is covered
// all over has a leverage of 7 at its corners, and one that is half covered about 30.
func (f *Fit) factorise(panel *reflector.Panel) bool {
	n := float64(f.Len())
	if f.Cells < n-0.75 {
		return false
	}
	var basis [MaxTerms]float64
	normal := lsq.New(f.Len())
	for _, i := range f.Members {
		normal.Add(f.Basis(&basis, f.points.X[i], f.points.Y[i]), 0, f.points.Weight[i])
	}
	if f.inverse = normal.Inverse(); f.inverse == nil {
		return false
	}
	for _, adjuster := range panel.Adjusters {
		if f.Leverage(adjuster, 0) > 15*n*n {
			return false
		}
	}
	return true
}

// Solve returns the coefficients that best fit values, which has an element for each of the Points.
func (f *Fit) Solve(values []float64) []float64 {
	var basis [MaxTerms]float64
	sums := make([]float64, f.Len())
	for _, i := range f.Members {
		value := f.points.Weight[i] * values[i]
		for k, b := range f.Basis(&basis, f.points.X[i], f.points.Y[i]) {
			sums[k] += b * value
		}
	}
	return lsq.Multiply(f.inverse, sums)
}

// Transpose is the transpose of Solve. It sets the elements of dst that are on the panel.
func (f *Fit) Transpose(dst, coefficients []float64) {
	coefficients = lsq.Multiply(f.inverse, coefficients)
	for _, i := range f.Members {
		dst[i] = f.points.Weight[i] * f.At(coefficients, f.points.X[i], f.points.Y[i])
	}
}

// Leverage returns the variance of the fitted shape at a place, over the variance of the fitted mean.
//
// If resolution is not zero, the fit is taken to have undone a blur of that size, which costs noise: a raster misses
// the fraction q = 2(2n+1)/π²w of a term of degree n on a panel w resolutions wide. The higher powers of q follow the
// exact integral down to w = 1.
func (f *Fit) Leverage(at reflector.Point, resolution float64) float64 {
	var storage [MaxTerms]float64
	basis := f.Basis(&storage, at.X, at.Y)
	if resolution > 0 {
		mean, width := f.extent()
		var centred [MaxTerms]float64
		f.Basis(&centred, mean.X, mean.Y)
		gain := func(order [2]int) float64 {
			g := 1.0
			for axis, n := range order {
				q := min(2*float64(2*n+1)/(math.Pi*math.Pi)*resolution/width[axis], 1)
				g *= 1 + q*(1+q*(2+8*q))
			}
			return math.Sqrt(g)
		}
		for k, term := range f.terms {
			basis[k] = centred[k]*gain(orders[0]) + (basis[k]-centred[k])*gain(orders[term])
		}
	}
	v := mat.NewVecDense(len(basis), basis)
	return mat.Inner(v, f.inverse, v) * f.Weight
}

// extent returns the centre of the points, and the sides along ξ and η of the rectangle with their spread.
func (f *Fit) extent() (mean reflector.Point, width [2]float64) {
	n := float64(len(f.Members))
	for _, i := range f.Members {
		mean.X, mean.Y = mean.X+f.points.X[i]/n, mean.Y+f.points.Y[i]/n
	}
	xi0, eta0 := f.local(mean.X, mean.Y)
	for _, i := range f.Members {
		xi, eta := f.local(f.points.X[i], f.points.Y[i])
		width[0], width[1] = width[0]+(xi-xi0)*(xi-xi0), width[1]+(eta-eta0)*(eta-eta0)
	}
	scale := 1 / math.Hypot(f.along.X, f.along.Y)
	return mean, [2]float64{scale * math.Sqrt(12*width[0]/n), scale * math.Sqrt(12*width[1]/n)}
}
