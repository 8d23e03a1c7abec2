// Package panelfit holds the shapes that a panel can take and fits them to points of a surface.
package panelfit

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/model/reflector"
	"github.com/radio-holography/holo/internal/num/lsq"
)

// MaxTerms is the most terms a shape can have.
const MaxTerms = 10

// A Model names a family of shapes.
type Model string

// The models of package antenna, and two for the shape that a panel has beyond any that its adjusters could give it.
const (
	Piston    Model = "piston"
	Rigid     Model = "rigid"
	Twist     Model = "twist"
	Flexible  Model = "flexible"
	Quadratic Model = "quadratic"
	Cubic     Model = "cubic"
)

// A Shape is the family of displacements that a panel's adjusters can give it: a polynomial in the panel's own
// coordinates, ξ along one pair of its sides and η across, both scaled to about ±1.
type Shape struct {
	centre, along reflector.Point // along has length 1/scale
	terms         []int
	adjusters     []reflector.Point
}

// orders gives, for each of the polynomials in [Shape.all], its degree in ξ and in η.
var orders = [MaxTerms][2]int{{0, 0}, {1, 0}, {0, 1}, {1, 1}, {2, 0}, {0, 2}, {2, 1}, {1, 2}, {3, 0}, {0, 3}}

// all returns every candidate term at (x, y), from the stiffest way for a plate to move.
func (s *Shape) all(x, y float64) [MaxTerms]float64 {
	xi, eta := s.local(x, y)
	xi2, eta2 := xi*xi, eta*eta
	return [MaxTerms]float64{1, xi, eta, xi * eta, xi2 + eta2, xi2 - eta2, xi2 * eta, xi * eta2, xi2 * xi, eta2 * eta}
}

func (s *Shape) local(x, y float64) (xi, eta float64) {
	x, y = x-s.centre.X, y-s.centre.Y
	return x*s.along.X + y*s.along.Y, y*s.along.X - x*s.along.Y
}

// NewShape returns the shape of a panel under a model. Terms are taken in order while the model allows more, passing
// over any that the adjusters cannot make apart from those before it: three adjusters cannot twist a panel.
func NewShape(panel *reflector.Panel, model Model) Shape {
	var scale float64
	for _, corner := range panel.Outline {
		scale = max(scale, math.Hypot(corner.X-panel.Centre.X, corner.Y-panel.Centre.Y))
	}
	sin, cos := math.Sincos(direction(panel))
	s := Shape{centre: panel.Centre, along: reflector.Point{X: cos / scale, Y: sin / scale}, adjusters: panel.Adjusters}

	candidates, most := MaxTerms, len(panel.Adjusters)
	switch model {
	case Piston:
		candidates = 1
	case Rigid:
		candidates = 3
	case Twist:
		candidates, most = 6, min(most, 4)
	case Quadratic:
		s.terms = []int{0, 1, 2, 3, 4, 5}
		return s
	case Cubic:
		s.terms = []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}
		return s
	case Flexible:
	}
	var taken [][]float64 // orthonormal, over the adjusters
	for term := 0; term < candidates && len(taken) < most; term++ {
		if model == Twist && term == 4 {
			continue // a bowl is no twist; term 5 is the saddle of adjusters set in a diamond
		}
		column := make([]float64, len(panel.Adjusters))
		for i, adjuster := range panel.Adjusters {
			column[i] = s.all(adjuster.X, adjuster.Y)[term]
		}
		for _, other := range taken {
			floats.AddScaled(column, -floats.Dot(column, other), other)
		}
		if size := floats.Norm(column, 2); size > 0.01 {
			floats.Scale(1/size, column)
			taken, s.terms = append(taken, column), append(s.terms, term)
		}
	}
	return s
}

// direction returns the angle of a panel's own axes: outward for a ring panel, and for a polygon the mean of its edges'
// directions, taken modulo a right angle.
func direction(panel *reflector.Panel) float64 {
	if panel.Sector != nil {
		return (panel.Sector.From + panel.Sector.To) / 2
	}
	var sum complex128
	for i, p := range panel.Outline {
		q := panel.Outline[(i+1)%len(panel.Outline)]
		length, angle := cmplx.Polar(complex(q.X-p.X, q.Y-p.Y))
		sum += cmplx.Rect(length, 4*angle)
	}
	return cmplx.Phase(sum) / 4
}

// Len returns the number of terms.
func (s *Shape) Len() int { return len(s.terms) }

// Basis fills dst with the terms at (x, y) and returns the part of it used.
func (s *Shape) Basis(dst *[MaxTerms]float64, x, y float64) []float64 {
	all := s.all(x, y)
	for i, term := range s.terms {
		dst[i] = all[term]
	}
	return dst[:len(s.terms)]
}

// At returns the displacement at (x, y) for the given coefficients.
func (s *Shape) At(coefficients []float64, x, y float64) float64 {
	all, sum := s.all(x, y), 0.0
	for i, term := range s.terms {
		sum += coefficients[i] * all[term]
	}
	return sum
}

// Through returns the coefficients of the shape that passes nearest to the given height at each of the panel's
// adjusters. NaN counts as zero.
func (s *Shape) Through(heights []float64) []float64 {
	var basis [MaxTerms]float64
	normal := lsq.New(s.Len())
	for i, adjuster := range s.adjusters {
		height := heights[i]
		if math.IsNaN(height) {
			height = 0
		}
		normal.Add(s.Basis(&basis, adjuster.X, adjuster.Y), height, 1)
	}
	return normal.Solve() // the terms were chosen so that the adjusters determine them
}
