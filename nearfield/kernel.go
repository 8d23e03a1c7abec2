package nearfield

import "github.com/radio-holography/holo/internal/nufft"

// An expansion writes exp(−ik·cross) as a sum of products, each of a function of direction and one of position, so
// that each product costs one Fourier transform. Its methods return the factors of each product at many points.
type expansion interface {
	sky(u, v []float64) [][]complex64
	aperture(x, y []float64) [][]complex64
}

// A kernel prepares the two sides of the transform between aperture and sky.
type kernel struct {
	*geometry
	expansion expansion // nil if there is no cross term
}

// newKernel returns the kernel for samples at direction cosines u, v.
func newKernel(g *geometry, u, v []float64) kernel {
	switch {
	case g.method == Exact:
		return kernel{g, newSkeleton(g, u, v)}
	case g.method == Series && g.nearness > 0:
		return kernel{g, textbook{g}}
	}
	return kernel{geometry: g}
}

func (k kernel) frequencies(u, v []float64) nufft.Points {
	p := nufft.Points{X: make([]float64, len(u)), Y: make([]float64, len(u))}
	for i := range u {
		p.X[i], p.Y[i] = k.k*u[i], k.k*v[i]
	}
	if k.expansion != nil {
		p.Factors = k.expansion.sky(u, v)
	}
	return p
}

func (k kernel) places(x, y []float64) nufft.Points {
	p := nufft.Points{X: make([]float64, len(x)), Y: make([]float64, len(x))}
	for i := range x {
		stretch := k.stretch(x[i], y[i])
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
type textbook struct{ *geometry }

func (t textbook) sky(u, v []float64) [][]complex64 {
	factors, stretch, q := newFactors(6, len(u)), t.stretch(0, 0), t.flatNearness()
	for i := range u {
		u, v := u[i]*stretch, v[i]*stretch
		factors[0][i] = 1
		for r, path := range [5]float64{u * q * q / 2, v * q * q / 2, -u * u * q / 2, -v * v * q / 2, -u * v * q} {
			factors[r+1][i] = complex(0, float32(-t.k*path))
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
