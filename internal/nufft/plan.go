// Package nufft computes two-dimensional Fourier sums between scattered points.
package nufft

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/radio-holography/holo/internal/fft"
)

// Points is one side of a transform.
type Points struct {
	X, Y    []float64
	Factors [][]complex64 // Factors[r][i]; nil means one term of ones
}

// Plan is a prepared transform. It is not safe for concurrent use.
type Plan struct {
	space, freq side
	n           int
	deconvolve  []float64
	tolerance   float64
}

const width = 8

type side struct {
	Points
	at      [][2]int
	weights [][2][width]float64
	scale   []complex128
}

func kernel(t float64) float64 {
	return math.Exp(2.3 * width * (math.Sqrt(max(0, 1-4*t*t/(width*width))) - 1))
}

var nodes = [...]float64{0.25, 0.75, 1.25, 1.75, 2.25, 2.75, 3.25, 3.75}

func extent(x []float64) (centre, half float64) {
	if len(x) == 0 {
		return 0, 0
	}
	lo, hi := slices.Min(x), slices.Max(x)
	return (lo + hi) / 2, (hi - lo) / 2
}

// New plans the transform between space points (m) and frequencies (rad/m).
func New(space, freq Points, tolerance float64) *Plan {
	p := &Plan{space: side{Points: space}, freq: side{Points: freq}, tolerance: tolerance}
	var values [len(nodes)]float64
	for i, t := range nodes {
		values[i] = kernel(t)
	}
	spectrum := func(theta float64) (sum float64) {
		for i, t := range nodes {
			sum += values[i] * math.Cos(theta*t)
		}
		return sum
	}
	xs, ss := [2][]float64{space.X, space.Y}, [2][]float64{freq.X, freq.Y}
	var xc, sc, h [2]float64
	for d := range 2 {
		var x, s float64
		xc[d], x = extent(xs[d])
		sc[d], s = extent(ss[d])
		h[d] = math.Pi / (2 * max(s, 1e-9))
		p.n = max(p.n, fft.Size(2*(int(2*x/h[d])+width+2)))
	}
	step := 2 * math.Pi / float64(p.n)
	p.deconvolve = make([]float64, p.n)
	for l := -p.n / 4; l <= p.n/4; l++ {
		p.deconvolve[(l+p.n)%p.n] = 1 / spectrum(step*float64(l))
	}
	for _, s := range []*side{&p.space, &p.freq} {
		n := len(s.X)
		s.at, s.weights, s.scale = make([][2]int, n), make([][2][width]float64, n), make([]complex128, n)
		for i := range n {
			phase, gain := 0.0, 1.0
			for d := range 2 {
				var t float64
				if s == &p.space {
					t = (xs[d][i] - xc[d]) / h[d]
					phase += sc[d] * (xs[d][i] - xc[d])
				} else {
					t = (ss[d][i] - sc[d]) * h[d] / step
					phase += ss[d][i] * xc[d]
					gain /= spectrum(t * step)
				}
				first := math.Ceil(t - width/2)
				s.at[i][d] = int(first) + p.n
				for k := range width {
					s.weights[i][d][k] = kernel(first + float64(k) - t)
				}
			}
			s.scale[i] = cmplx.Rect(gain, phase)
		}
	}
	return p
}

// WithSpace plans for other space points and the same frequencies.
func (p *Plan) WithSpace(space Points) *Plan { return New(space, p.freq.Points, p.tolerance) }

// Forward sets dst[j] = Σ_i Σ_r freq.Factors[r][j]·space.Factors[r][i]·src[i]·exp(+i freq[j]·space[i]).
func (p *Plan) Forward(dst, src []complex128) { p.apply(dst, src, false) }

// Adjoint applies the conjugate transpose of Forward.
func (p *Plan) Adjoint(dst, src []complex128) { p.apply(dst, src, true) }

func (p *Plan) apply(dst, src []complex128, adjoint bool) {
	from, to := &p.space, &p.freq
	if adjoint {
		from, to = to, from
	}
	factor := func(s *side, r, i int) complex128 {
		f := s.scale[i]
		if s.Factors != nil {
			f *= complex128(s.Factors[r][i])
		}
		if adjoint {
			return cmplx.Conj(f)
		}
		return f
	}
	clear(dst)
	n := p.n
	grid, plan := make([]complex128, n*n), fft.NewPlan2D(n, n)
	for r := range max(1, len(from.Factors)) {
		clear(grid)
		for i, at := range from.at {
			v := src[i] * factor(from, r, i)
			for b, wy := range &from.weights[i][1] {
				row := grid[(at[1]+b)%n*n:]
				for a, wx := range &from.weights[i][0] {
					row[uint32(at[0]+a)%uint32(n)] += complex(real(v)*wx*wy, imag(v)*wx*wy)
				}
			}
		}
		if adjoint {
			plan.Forward(grid)
		}
		for i := range grid {
			grid[i] *= complex(p.deconvolve[i/n]*p.deconvolve[i%n], 0)
		}
		if !adjoint {
			plan.Inverse(grid)
		}
		for i, at := range to.at {
			var v complex128
			for b, wy := range &to.weights[i][1] {
				row := grid[(at[1]+b)%n*n:]
				for a, wx := range &to.weights[i][0] {
					g := row[uint32(at[0]+a)%uint32(n)]
					v += complex(real(g)*wx*wy, imag(g)*wx*wy)
				}
			}
			dst[i] += v * factor(to, r, i)
		}
	}
}
