package spline

import (
	"cmp"
	"math"
	"slices"

	"github.com/radio-holography/holo/internal/num/fft"
)

// A Spectral is a Lattice whose parameters are the orthonormal Hartley transform of its coefficients. Each parameter
// is then a ripple of one spatial frequency, which a raster sees at one distance from the main beam, with about one
// signal-to-noise ratio. They are in order of rising frequency.
type Spectral struct {
	Lattice
	// Bands holds the end of each run of parameters of like frequency. Each reaches half as far again as the last.
	Bands []int

	plan  *fft.Plan2D
	cells []int32 // of each parameter, in the transform
}

const (
	firstBand = 3.3 // cycles across the lattice; a narrower band would have too few ripples to show their variance
	bandRatio = 1.5
)

// NewSpectral returns the lattice that covers a disc with at least side × side coefficients.
func NewSpectral(radius float64, side int) *Spectral {
	n := fft.Size(side)
	s := &Spectral{Lattice: OfSide(radius, n), plan: fft.NewPlan2D(n, n), cells: make([]int32, n*n)}
	squares := make([]int, n*n)
	for k := range s.cells {
		across, up := min(k%n, n-k%n), min(k/n, n-k/n)
		s.cells[k], squares[k] = int32(k), across*across+up*up
	}
	slices.SortFunc(s.cells, func(a, b int32) int { return cmp.Or(squares[a]-squares[b], int(a-b)) })
	for reach := firstBand; reach < 0.45*float64(n); reach *= bandRatio {
		s.Bands = append(s.Bands, slices.IndexFunc(s.cells, func(k int32) bool { return math.Sqrt(float64(squares[k])) > reach }))
	}
	s.Bands = append(s.Bands, n*n)
	return s
}

// Cycles returns the frequency of a parameter's ripple, in cycles across the lattice.
func (s *Spectral) Cycles(parameter int) float64 {
	across, up := int(s.cells[parameter])%s.n, int(s.cells[parameter])/s.n
	return math.Hypot(float64(min(across, s.n-across)), float64(min(up, s.n-up)))
}

// Coefficients returns those of the spline whose first parameters are given, the rest being zero.
func (s *Spectral) Coefficients(parameters []float64) []float64 {
	z := make([]complex128, s.Len())
	for i, p := range parameters {
		z[s.cells[i]] = complex(p, 0)
	}
	s.plan.Forward(z)
	coefficients := make([]float64, len(z))
	for k, value := range z {
		coefficients[k] = (real(value) - imag(value)) / float64(s.n)
	}
	return coefficients
}

// Parameters is the transpose of Coefficients, and its inverse. It sets as many parameters as dst holds.
func (s *Spectral) Parameters(dst, coefficients []float64) {
	z := make([]complex128, s.Len())
	for k, c := range coefficients {
		z[k] = complex(c, 0)
	}
	s.plan.Forward(z)
	for i := range dst {
		dst[i] = (real(z[s.cells[i]]) - imag(z[s.cells[i]])) / float64(s.n)
	}
}
