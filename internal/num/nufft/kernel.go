package nufft

import (
	"math"

	"github.com/radio-holography/holo/internal/num/simd"
)

const (
	minWidth = 4
	maxWidth = 8 // the floats in a vector
	// polynomialTerms reproduce each unit piece of a kernel to single precision.
	polynomialTerms = 10
)

// taps holds a kernel's values at consecutive grid nodes; those past its width are zero.
type taps = [maxWidth]float32

// A kernel is the Kaiser–Bessel function I₀(β√(1−(2t/width)²))·e^{−β} of the
// distance t in grid nodes.
type kernel struct {
	width        int
	oversampling float64 // the grid's Nyquist frequency over the highest one used
}

// kernelFor returns the kernel of the given width with about the least
// oversampling that meets the tolerance, if there is one.
func kernelFor(width int, tolerance float64) (k kernel, ok bool) {
	// Rounding, unlike aliasing, sets Forward and Adjoint apart, so it stays small even in rough work.
	const maxRounding = 1e-5
	for k = (kernel{width, 1.25}); k.oversampling < 3.2; k.oversampling *= 1.02 {
		if k.aliasing() <= tolerance && k.rounding() <= min(tolerance, maxRounding) {
			return k, true
		}
	}
	return k, false
}

// aliasing estimates the error of a transform that uses k on both sides. The
// exponent is theory; the factor before it is measured in the worst cases:
// at the band's corners, and where the errors of both axes and sides add in phase.
func (k kernel) aliasing() float64 {
	return 13 * k.oversampling * math.Exp(-math.Pi*float64(k.width)*math.Sqrt(1-1/k.oversampling))
}

// rounding estimates single-precision error at the band's corners, where the
// correction for the kernel's drooping spectrum amplifies it along both axes.
func (k kernel) rounding() float64 {
	return 1e-7 * math.Exp(2*(k.beta()-k.exponent(math.Pi/k.oversampling)))
}

// beta ends the spectrum's main lobe just short of the band's nearest alias.
func (k kernel) beta() float64 {
	a := float64(k.width) * (1 - 0.5/k.oversampling)
	return math.Pi * math.Sqrt(a*a-0.8)
}

func (k kernel) at(t float64) float64 {
	beta, u := k.beta(), 2*t/float64(k.width)
	q := beta * beta * (1 - u*u) / 4
	sum := 1.0
	for n, term := 1.0, 1.0; term > 1e-12*sum; n++ {
		term *= q / (n * n)
		sum += term
	}
	return sum * math.Exp(-beta)
}

// exponent is z in the kernel's spectrum, width·e^{−β}·sinh(z)/z, at theta radians a node.
func (k kernel) exponent(theta float64) float64 {
	beta, a := k.beta(), theta*float64(k.width)/2
	return math.Sqrt(max(1, beta*beta-a*a))
}

// correction is the reciprocal of the kernel's spectrum at theta radians a node.
func (k kernel) correction(theta float64) float64 {
	z := k.exponent(theta)
	e := math.Exp(z - k.beta())
	return 2 * z / (float64(k.width) * (e - math.Exp(-z-k.beta())))
}

// A polynomial has its highest coefficient first.
type polynomial [polynomialTerms]float64

// fitPolynomial interpolates f at the Chebyshev nodes of [−1, 1].
func fitPolynomial(f func(float64) float64) (p polynomial) {
	var nodes, differences [polynomialTerms]float64
	for i := range nodes {
		nodes[i] = math.Cos(math.Pi * (float64(i) + 0.5) / polynomialTerms)
		differences[i] = f(nodes[i])
	}
	for order := 1; order < polynomialTerms; order++ {
		for i := polynomialTerms - 1; i >= order; i-- {
			differences[i] = (differences[i] - differences[i-1]) / (nodes[i] - nodes[i-order])
		}
	}
	// Expand Newton's form from the inside: p = p·(x − node) + difference.
	for i := polynomialTerms - 1; i >= 0; i-- {
		for c := range polynomialTerms - 1 {
			p[c] = p[c+1] - nodes[i]*p[c]
		}
		p[polynomialTerms-1] = differences[i] - nodes[i]*p[polynomialTerms-1]
	}
	return p
}

func (p *polynomial) at(x float64) (sum float64) {
	for _, c := range p {
		sum = sum*x + c
	}
	return sum
}

// pieces gives all the taps of a point as polynomials in its offset (see locate).
type pieces [polynomialTerms]taps

func (k kernel) pieces() (p pieces) {
	for tap := range k.width {
		centre := float64(tap) - float64(k.width-1)/2
		for c, v := range fitPolynomial(func(offset float64) float64 { return k.at(centre - offset/2) }) {
			p[c][tap] = float32(v)
		}
	}
	return p
}

// locate returns the first node under a kernel centred at t, and where in its
// unit interval t lies, from −1 to 1. t must exceed width/2 − 1.
func (k kernel) locate(t float64) (first int, offset float32) {
	t -= float64(k.width)/2 - 1
	first = int(t)
	return first, float32(2*(t-float64(first)) - 1)
}

func (p *pieces) evaluate(dst []taps, offsets []float32) {
	if simd.AVX2 {
		evaluateAVX2(&dst[0], &p[0], &offsets[0], len(offsets))
		return
	}
	for i, x := range offsets {
		for tap := 0; tap < maxWidth; tap += 4 {
			var a, b, c, d float32
			for n := range p {
				row := (*[4]float32)(p[n][tap:])
				a, b, c, d = a*x+row[0], b*x+row[1], c*x+row[2], d*x+row[3]
			}
			*(*[4]float32)(dst[i][tap:]) = [4]float32{a, b, c, d}
		}
	}
}
