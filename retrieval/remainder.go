package retrieval

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/model/quadrature"
	"github.com/radio-holography/holo/internal/num/fft"
	"github.com/radio-holography/holo/internal/num/spline"
)

// A remainder is the free part of the field: a spline in phase and one in amplitude, with knots a resolution apart.
type remainder struct {
	*spline.Spectral
	side  int
	ring  []int     // of each parameter: its frequency, in whole cycles across the lattice
	level []float64 // the mean over the open aperture of each parameter's ripple
	fill  float64   // the share of the lattice that the open aperture covers
}

const maxSide = 192

// newRemainder returns the remainder with about the given number of knots across a dish.
func newRemainder(radius, across float64, nodes quadrature.Nodes) *remainder {
	n := min(fft.Size(int(across)+2), maxSide)
	r := &remainder{Spectral: spline.NewSpectral(radius, n), side: n, ring: make([]int, n*n), level: make([]float64, n*n)}
	open, shares := floats.Sum(nodes.Area), make([]float64, n*n)
	r.fill = open / square(2*radius*float64(n)/float64(n-2))
	for i, area := range nodes.Area {
		footprint := r.Footprint(nodes.X[i], nodes.Y[i])
		r.Add(shares, &footprint, area/open)
	}
	r.Parameters(r.level, shares)
	for k := range r.ring {
		r.ring[k] = int(math.Round(r.Cycles(k)))
	}
	return r
}

func (r *remainder) len() int {
	if r == nil {
		return 0
	}
	return r.Len()
}

// knots are the coefficients of the two splines.
type knots struct{ phase, amplitude []float64 }

func (r *remainder) newKnots() knots {
	return knots{make([]float64, r.len()), make([]float64, r.len())}
}

// toKnots returns the splines of the parameters. The amplitude is given a mean of zero, or else the fit could shrink
// every ripple by dimming the whole dish and raising the gains.
func (r *remainder) toKnots(phase, amplitude []float64) knots {
	k := knots{r.Coefficients(phase), r.Coefficients(amplitude)}
	floats.AddConst(-floats.Dot(r.level, amplitude), k.amplitude)
	return k
}

// fromKnots is the transpose of toKnots.
func (r *remainder) fromKnots(phase, amplitude []float64, k knots) {
	r.Parameters(phase, k.phase)
	r.Parameters(amplitude, k.amplitude)
	floats.AddScaled(amplitude, -floats.Sum(k.amplitude), r.level)
}
