package spline

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// A quadratic B-spline has mean c and variance h²/4, so coefficients c and c² − h²/4 give x and x² exactly.
func TestReproducesQuadratics(t *testing.T) {
	const radius, h = 3.0, 0.5
	s, rings := New(radius, h), NewRings(radius, h)
	coefficients, radial := make([]float64, s.Len()), make([]float64, rings.Len())
	for i := range coefficients {
		x, y := (float64(i%s.n)-0.5)*h-radius, (float64(i/s.n)-0.5)*h-radius
		coefficients[i] = 1 + x*y + 2*(x*x-h*h/4) - y
	}
	for i := range radial {
		radial[i] = math.Pow((float64(i)-0.5)*h, 2) - h*h/4
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		x, y := radius*(2*random.Float64()-1), radius*(2*random.Float64()-1)
		if got, want := s.At(coefficients, new(s.Footprint(x, y))), 1+x*y+2*x*x-y; math.Abs(got-want) > 1e-5 {
			t.Errorf("lattice at (%g, %g): %g, want %g", x, y, got, want)
		}
		if got := rings.At(radial, math.Abs(x)); math.Abs(got-x*x) > 1e-5 {
			t.Errorf("rings at %g: %g, want its square", x, got)
		}
	}
}

func TestAddIsTheTransposeOfAt(t *testing.T) {
	s, random := OfSide(2, 7), rand.New(rand.NewPCG(3, 4))
	for range 50 {
		coefficients, spread := make([]float64, s.Len()), make([]float64, s.Len())
		for i := range coefficients {
			coefficients[i] = random.NormFloat64()
		}
		place := s.Footprint(2*random.NormFloat64(), 2*random.NormFloat64()) // some beyond the lattice
		s.Add(spread, &place, 1.5)
		if got, want := floats.Dot(spread, coefficients), 1.5*s.At(coefficients, &place); math.Abs(got-want) > 1e-12 {
			t.Errorf("got %g, want %g", got, want)
		}
	}
}

func TestFitCarriesAPlaneAcrossAShadow(t *testing.T) {
	s, random := New(3, 0.5), rand.New(rand.NewPCG(5, 6))
	var places []Footprint
	var values []float64
	for range 3000 {
		if x, y := 6*random.Float64()-3, 6*random.Float64()-3; math.Hypot(x, y) > 1 {
			places, values = append(places, s.Footprint(x, y)), append(values, 2+x-3*y)
		}
	}
	coefficients := make([]float64, s.Len())
	s.NewFit(places, slices.Repeat([]float64{1}, len(places))).Solve(coefficients, values)
	if got := s.At(coefficients, new(s.Footprint(0.2, -0.1))); math.Abs(got-2.5) > 1e-3 {
		t.Errorf("%g in the shadow, want 2.5", got)
	}
	s.NewFit(places, make([]float64, len(places))).Solve(coefficients, values)
	if floats.Count(math.IsNaN, coefficients) != s.Len() {
		t.Errorf("a fit with no weight gives %g", coefficients[:3])
	}
}
