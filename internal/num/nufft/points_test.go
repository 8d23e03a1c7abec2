package nufft

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/cmplxs"
)

// A maker draws the point sets and data of the tests.
type maker struct{ *rand.Rand }

func seeded(seed uint64) maker { return maker{rand.New(rand.NewPCG(seed, 1))} }

func (m maker) noise(n int) []complex128 {
	values := make([]complex128, n)
	for i := range values {
		values[i] = complex(m.NormFloat64(), m.NormFloat64())
	}
	return values
}

func pointsFrom(n int, at func(i int) (x, y float64)) Points {
	p := Points{X: make([]float64, n), Y: make([]float64, n)}
	for i := range n {
		p.X[i], p.Y[i] = at(i)
	}
	return p
}

func (m maker) within(i interval) float64 { return i.centre + i.half*(2*m.Float64()-1) }

func (m maker) scatter(n int, b box) Points {
	return pointsFrom(n, func(int) (x, y float64) { return m.within(b[0]), m.within(b[1]) })
}

func square(half float64) box { return box{{0, half}, {0, half}} }

// rings fills a disc ring by ring, as quadrature nodes do.
func rings(n int, radius float64) Points {
	return pointsFrom(n, func(i int) (x, y float64) {
		r := math.Sqrt(float64(i) / float64(n))
		z := cmplx.Rect(radius*r, 2*r*math.Sqrt(math.Pi*float64(n)*math.Pi))
		return real(z), imag(z)
	})
}

// raster has rows over ±half, with each point displaced by up to jitter.
func (m maker) raster(columns, rows int, half, jitter float64) Points {
	return pointsFrom(columns*rows, func(i int) (x, y float64) {
		x, y = 2*float64(i%columns)/float64(columns-1)-1, 2*float64(i/columns)/float64(rows-1)-1
		return m.within(interval{half * x, jitter}), m.within(interval{half * y, jitter})
	})
}

// modulate gives p random factors; no terms leaves them nil.
func (m maker) modulate(p Points, terms int) Points {
	for range terms {
		f := make([]complex64, len(p.X))
		for i, v := range m.noise(len(f)) {
			f[i] = complex64(v)
		}
		p.Factors = append(p.Factors, f)
	}
	return p
}

// bySum is the definition of Forward, or with the sides exchanged, of Adjoint.
func bySum(from, to Points, src []complex128, adjoint bool) []complex128 {
	dst := make([]complex128, len(to.X))
	for j := range dst {
		for i, v := range src {
			element := cmplx.Rect(1, to.X[j]*from.X[i]+to.Y[j]*from.Y[i])
			if from.Factors != nil {
				var sum complex128
				for r, f := range from.Factors {
					sum += complex128(f[i]) * complex128(to.Factors[r][j])
				}
				element *= sum
			}
			if adjoint {
				element = cmplx.Conj(element)
			}
			dst[j] += element * v
		}
	}
	return dst
}

func relativeError(got, want []complex128) float64 {
	return cmplxs.Distance(got, want, 2) / cmplxs.Norm(want, 2)
}

// forceGrid plans by the general method even where another is cheaper.
func forceGrid(space, freq Points, tolerance float64, assumedPoints int) *Plan {
	l, _ := cheapestLayout(boxAround(space), boxAround(freq), assumedPoints, assumedPoints, tolerance)
	return &Plan{space, freq, tolerance, newGridded(l, space, freq)}
}
