package zernike

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"github.com/radio-holography/holo/internal/testkit/property"
)

func TestClosedForms(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		r, angle := rapid.Float64Range(0, 1).Draw(t, "r"), rapid.Float64Range(-4, 4).Draw(t, "angle")
		got := make([]float64, Count(6))
		Fill(got, 6, r*math.Cos(angle), r*math.Sin(angle))
		r2 := r * r
		for term, want := range map[Term]float64{
			{0, 0}:  1,
			{1, 1}:  2 * r * math.Cos(angle),
			{1, -1}: 2 * r * math.Sin(angle),
			{2, 0}:  math.Sqrt(3) * (2*r2 - 1),
			{2, -2}: math.Sqrt(6) * r2 * math.Sin(2*angle),
			{3, 1}:  math.Sqrt(8) * (3*r2 - 2) * r * math.Cos(angle),
			{4, 0}:  math.Sqrt(5) * (6*r2*r2 - 6*r2 + 1),
			{5, -3}: math.Sqrt(12) * (5*r2 - 4) * r2 * r * math.Sin(3*angle),
			{6, 2}:  math.Sqrt(14) * (15*r2*r2 - 20*r2 + 6) * r2 * math.Cos(2*angle),
		} {
			if math.Abs(got[index(term)]-want) > 1e-12 {
				t.Errorf("Z%v = %g, want %g", term, got[index(term)], want)
			}
		}
	})
}

func TestOrthonormal(t *testing.T) {
	const order, rings, spokes = 16, 18, 36
	n := Count(order)
	radii, weights, z, products := make([]float64, rings), make([]float64, rings), make([]float64, n), make([]float64, n*n)
	quad.Legendre{}.FixedLocations(radii, weights, 0, 1)
	for i, r := range radii {
		for spoke := range spokes {
			sin, cos := math.Sincos(2 * math.Pi * float64(spoke) / spokes)
			Fill(z, order, r*cos, r*sin)
			for k := range products {
				products[k] += 2 * r * weights[i] / spokes * z[k/n] * z[k%n]
			}
		}
	}
	for k, got := range products {
		if k/n == k%n {
			got--
		}
		if math.Abs(got) > 1e-11 {
			t.Fatalf("terms %d and %d are %g from orthonormal", k/n, k%n, got)
		}
	}
}

func TestOrderAndPeak(t *testing.T) {
	z := make([]float64, Count(MaxOrder))
	Fill(z, MaxOrder, 1, 0)
	for i, term := range Terms(MaxOrder) {
		if index(term) != i || term.M >= 0 && math.Abs(z[i]-term.Peak()) > 1e-10 {
			t.Errorf("term %d, %v: index %d, %g on the rim, peak %g", i, term, index(term), z[i], term.Peak())
		}
	}
}

func TestNames(t *testing.T) {
	for term, want := range map[Term]string{
		{0, 0}: "piston", {1, -1}: "tilt y", {2, 0}: "defocus", {2, -2}: "astigmatism 45°", {3, 1}: "coma x", {3, 3}: "trefoil 0°",
		{4, 0}: "spherical", {4, 2}: "secondary astigmatism 0°", {5, -1}: "secondary coma y", {6, 0}: "secondary spherical", {6, 6}: "",
	} {
		if got := term.Name(); got != want {
			t.Errorf("%v is %q, want %q", term, got, want)
		}
	}
}

// index is the place of a term that ANSI Z80.28 gives.
func index(t Term) int { return (t.N*(t.N+2) + t.M) / 2 }
