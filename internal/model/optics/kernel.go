package optics

import (
	"math"

	"github.com/radio-holography/holo/internal/model/reflector"
	"github.com/radio-holography/holo/internal/num/nufft"
)

// An expansion writes exp(−ik·cross) as a sum of products, each of a function of direction and one of position, so
// that each product costs one Fourier transform. Its methods return the factors of each product at many points.
type expansion interface {
	sky(u, v []float64) [][]complex64
	aperture(x, y []float64) [][]complex64
}

// A Kernel prepares the two sides of the transform between aperture and sky. The transform leaves out the Lever and
// Fixed paths, which the caller applies. A Kernel with only its Geometry set leaves out the Cross path too.
type Kernel struct {
	*Geometry
	expansion expansion // nil if there is no cross term
}

// NewKernel returns the kernel for samples at direction cosines u, v.
func NewKernel(g *Geometry, u, v []float64) Kernel {
	switch {
	case g.Method == Exact:
		return Kernel{g, newSkeleton(g, u, v, tolerance)}
	case g.Method == Series && g.Nearness > 0:
		return Kernel{g, textbook{g}}
	}
	return Kernel{Geometry: g}
}

// FarField returns the kernel of a dish in focus for wavenumber k, and for any direction whose sine from the axis is
// under reach. Its error is within tolerance in all of them, since a predicted beam must be right in its faintest parts.
func FarField(dish *reflector.Reflector, k, reach, tolerance float64) Kernel {
	mid := dish.AxisToVertex + dish.MidDepth()
	g := &Geometry{Dish: dish, Method: Exact, K: k, Mid: mid, Horn: mid}
	const turns, points = 20, 400 // of a spiral, which gives the probes every bearing and many radii
	u, v := make([]float64, points), make([]float64, points)
	for i := range u {
		out := float64(i+1) / points
		sin, cos := math.Sincos(2 * math.Pi * turns * out)
		u[i], v[i] = reach*out*cos, reach*out*sin
	}
	return Kernel{g, newSkeleton(g, u, v, func(float64) float64 { return tolerance })}
}

// Frequencies returns the sky side of the transform, for direction cosines u, v.
func (k Kernel) Frequencies(u, v []float64) nufft.Points {
	p := nufft.Points{X: make([]float64, len(u)), Y: make([]float64, len(u))}
	for i := range u {
		p.X[i], p.Y[i] = k.K*u[i], k.K*v[i]
	}
	if k.expansion != nil {
		p.Factors = k.expansion.sky(u, v)
	}
	return p
}

// Places returns the aperture side of the transform.
func (k Kernel) Places(x, y []float64) nufft.Points {
	p := nufft.Points{X: make([]float64, len(x)), Y: make([]float64, len(x))}
	for i := range x {
		stretch := k.Stretch(x[i], y[i])
		p.X[i], p.Y[i] = x[i]*stretch, y[i]*stretch
	}
	if k.expansion != nil {
		p.Factors = k.expansion.aperture(x, y)
	}
	return p
}

func newFactors(terms, points int) [][]complex64 {
	factors := make([][]complex64, terms)
	for r := range factors {
		factors[r] = make([]complex64, points)
	}
	return factors
}

// textbook is the first-order expansion of the series method's cross term: the plain transform and five more.
// It holds while that term stays well below a radian.
type textbook struct{ *Geometry }

func (t textbook) sky(u, v []float64) [][]complex64 {
	factors, stretch, q := newFactors(6, len(u)), t.Stretch(0, 0), t.flatNearness()
	for i := range u {
		u, v := u[i]*stretch, v[i]*stretch
		factors[0][i] = 1
		for r, path := range [5]float64{u * q * q / 2, v * q * q / 2, -u * u * q / 2, -v * v * q / 2, -u * v * q} {
			factors[r+1][i] = complex(0, float32(-t.K*path))
		}
	}
	return factors
}

func (textbook) aperture(x, y []float64) [][]complex64 {
	factors := newFactors(6, len(x))
	for i := range x {
		x, y := x[i], y[i]
		for r, shape := range [6]float64{1, x * (x*x + y*y), y * (x*x + y*y), x * x, y * y, x * y} {
			factors[r][i] = complex(float32(shape), 0)
		}
	}
	return factors
}
