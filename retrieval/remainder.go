package retrieval

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/model/quadrature"
	"github.com/radio-holography/holo/internal/num/fft"
	"github.com/radio-holography/holo/internal/num/spline"
)

// A remainder is the free part of the field: a spline in phase and one in amplitude, with knots a resolution apart.
//
// Its parameters are the orthonormal Hartley transforms of the splines' coefficients. Each is then a ripple of one
// spatial frequency, which the maps see at one distance from the main beam, with about one signal-to-noise ratio.
type remainder struct {
	spline.Lattice
	side  int
	plan  *fft.Plan2D
	ring  []int     // of each parameter: its frequency, in whole cycles across the lattice
	level []float64 // the mean over the open aperture of each parameter's ripple
	fill  float64   // the share of the lattice that the open aperture covers
}

const maxSide = 192

// newRemainder returns the remainder with about the given number of knots across a dish.
func newRemainder(radius, across float64, nodes quadrature.Nodes) *remainder {
	n := min(fft.Size(int(across)+2), maxSide)
	r := &remainder{Lattice: spline.OfSide(radius, n), side: n, plan: fft.NewPlan2D(n, n), ring: make([]int, n*n)}
	open, k := floats.Sum(nodes.Area), r.newKnots()
	r.fill, r.level = open/square(2*radius*float64(n)/float64(n-2)), make([]float64, n*n)
	for i, area := range nodes.Area {
		footprint := r.Footprint(nodes.X[i], nodes.Y[i])
		r.Add(k.amplitude, &footprint, area/open)
	}
	r.hartley(k.phase, r.level, k.phase, k.amplitude, k.scratch)
	for k := range r.ring {
		r.ring[k] = int(math.Round(math.Hypot(float64(min(k%n, n-k%n)), float64(min(k/n, n-k/n)))))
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
type knots struct {
	phase, amplitude []float64
	scratch          []complex128
}

func (r *remainder) newKnots() knots {
	return knots{make([]float64, r.len()), make([]float64, r.len()), make([]complex128, r.len())}
}

// toKnots sets the splines from the parameters. The amplitude is given a mean of zero, or else the fit could shrink
// every ripple by logAmplitude the whole dish and raising the gains.
func (r *remainder) toKnots(k knots, phase, amplitude []float64) {
	r.hartley(k.phase, k.amplitude, phase, amplitude, k.scratch)
	floats.AddConst(-floats.Dot(r.level, amplitude), k.amplitude)
}

// fromKnots is the transpose of toKnots, and for the phase its inverse too.
func (r *remainder) fromKnots(phase, amplitude []float64, k knots) {
	r.hartley(phase, amplitude, k.phase, k.amplitude, k.scratch)
	floats.AddScaled(amplitude, -floats.Sum(k.amplitude), r.level)
}

// hartley transforms two real arrays with one complex FFT, since cas θ = [(1+i)e^{−iθ} + (1−i)e^{iθ}]/2.
func (r *remainder) hartley(dstA, dstB, a, b []float64, z []complex128) {
	for k := range z {
		z[k] = complex(a[k], b[k])
	}
	r.plan.Forward(z)
	n, scale := r.side, 0.5/float64(r.side)
	for row := range n {
		here, opposite := z[row*n:][:n], z[(n-row)%n*n:][:n]
		for column, value := range here {
			h := (1+1i)*value + (1-1i)*opposite[(n-column)%n]
			dstA[row*n+column], dstB[row*n+column] = scale*real(h), scale*imag(h)
		}
	}
}

// bands groups the parameters by frequency, each band reaching half as far again as the last.
func (r *remainder) bands() [][]int {
	var bands [][]int
	for k, ring := range r.ring {
		band := int(math.Log(max(float64(min(ring, r.side/2-1)), 3)/2.9) / math.Log(1.5))
		for len(bands) <= band {
			bands = append(bands, nil)
		}
		bands[band] = append(bands[band], k)
	}
	return bands
}
