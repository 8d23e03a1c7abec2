package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/num/spline"
)

// shapes is a basis of a few functions given by formulas, made orthonormal over the nodes.
type shapes struct {
	formulas func(dst []float64, x, y float64)
	mixing   [][]float64 // shape k is the sum of formula m times mixing[k][m]
}

// columns is a table that stores every function's value at every site.
type columns [][]float64

// newShapes returns count shapes whose weighted mean squares are 1.
func newShapes(nodes *sites, weight []float64, count int, formulas func(dst []float64, x, y float64)) *shapes {
	s := &shapes{formulas: formulas, mixing: make([][]float64, count)}
	for k := range s.mixing {
		s.mixing[k] = make([]float64, count)
		s.mixing[k][k] = 1
	}
	values, total := s.at(nodes).(columns), floats.Sum(weight)
	weighted := make([]float64, len(weight))
	for k, column := range values { // modified Gram-Schmidt
		floats.MulTo(weighted, column, weight)
		scale := math.Sqrt(total / floats.Dot(weighted, column))
		floats.Scale(scale, column)
		floats.Scale(scale, s.mixing[k])
		for later := k + 1; later < count; later++ {
			overlap := scale * floats.Dot(weighted, values[later]) / total
			floats.AddScaled(values[later], -overlap, column)
			floats.AddScaled(s.mixing[later], -overlap, s.mixing[k])
		}
	}
	return s
}

func (s *shapes) at(at *sites) table {
	values := make(columns, len(s.mixing))
	for k := range values {
		values[k] = make([]float64, len(at.x))
	}
	eachChunk(len(at.x), func(lo, hi int) {
		plain := make([]float64, len(values))
		for i := lo; i < hi; i++ {
			s.formulas(plain, at.x[i], at.y[i])
			for k, mixing := range s.mixing {
				var sum float64
				for m, share := range mixing[:k+1] {
					sum += share * plain[m]
				}
				values[k][i] = sum
			}
		}
	})
	return values
}

func (c columns) add(dst, coefficients []float64) {
	for k, coefficient := range coefficients {
		floats.AddScaled(dst, coefficient, c[k])
	}
}

func (c columns) project(dst, values []float64) {
	for k := range dst {
		dst[k] = floats.Dot(c[k], values)
	}
}

// ripples is a basis of plane waves up to the raster's resolution, in bands of frequency.
type ripples struct{ *spline.Spectral }

type rippleTable struct {
	ripples
	footprints []spline.Footprint
}

// mostKnots bounds the knots across the dish. Finer detail stays in the residual, and so in the published map.
const mostKnots = 160

func newRipples(radius, resolution float64) ripples {
	return ripples{spline.NewSpectral(radius, min(int(2*radius/(fineSpacing*resolution))+3, mostKnots))}
}

func (r ripples) at(s *sites) table {
	t := rippleTable{r, make([]spline.Footprint, len(s.x))}
	eachChunk(len(s.x), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			t.footprints[i] = r.Footprint(s.x[i], s.y[i])
		}
	})
	return t
}

func (t rippleTable) add(dst, parameters []float64) {
	coefficients := t.Coefficients(parameters)
	eachChunk(len(dst), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			dst[i] += t.At(coefficients, &t.footprints[i])
		}
	})
}

func (t rippleTable) project(dst, values []float64) {
	coefficients := make([]float64, t.Len())
	for i, value := range values {
		t.Add(coefficients, &t.footprints[i], value)
	}
	t.Parameters(dst, coefficients)
}

// profile is a basis of functions of one coordinate, such as the radius.
type profile struct {
	spline.Rings
	coordinate func(x, y float64) float64
}

type profileTable struct {
	spline.Rings
	coordinates []float64
}

func (p profile) at(s *sites) table { return profileTable{p.Rings, s.sample(p.coordinate)} }

func (t profileTable) add(dst, coefficients []float64) {
	eachChunk(len(dst), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			dst[i] += t.At(coefficients, t.coordinates[i])
		}
	})
}

func (t profileTable) project(dst, values []float64) {
	clear(dst)
	for i, value := range values {
		t.Add(dst, t.coordinates[i], value)
	}
}
