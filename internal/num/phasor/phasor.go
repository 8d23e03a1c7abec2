// Package phasor turns many phases into unit complex numbers at once, and has the complex arithmetic that Go lacks.
package phasor

import (
	"math"

	"github.com/radio-holography/holo/internal/num/simd"
)

//go:generate go run ./gen -out kernels_amd64.s -stubs kernels_amd64.go -pkg phasor

// Fill sets dst[i] = e^{i·phase[i]} for each phase, in radians. dst must be at
// least as long as phase. The error is below 1e-14 for |phase| up to 1e8, and
// from there to 1e15 is about the rounding of the phase itself. A phase that is
// not finite gives NaN.
func Fill(dst []complex128, phase []float64) {
	dst = dst[:len(phase)]
	done := 0
	if simd.AVX2 && len(phase) >= 8 {
		done = len(phase) &^ 7
		fillAVX2(&dst[0], &phase[0], done)
	}
	fillGo(dst[done:], phase[done:])
}

const (
	// Adding rounder leaves the nearest integer in the low bits of the sum.
	rounder = 3 << 51
	// piHigh has 26 bits, so its product with a count of half turns is exact.
	piHigh = 52707178.0 / (1 << 24)
	piLow  = math.Pi - piHigh
)

// fillGo removes whole half turns, which only flip the sign, and sums Taylor
// series over the remaining ±π/2. It has no branch to mispredict.
func fillGo(dst []complex128, phase []float64) {
	for i, p := range phase {
		rounded := p*(1/math.Pi) + rounder
		halfTurns := rounded - rounder
		r := p - halfTurns*piHigh - halfTurns*piLow
		// Pairing the terms (Estrin's scheme) shortens the chain of dependent products.
		z := r * r
		z2 := z * z
		z4 := z2 * z2
		sin := r * (1 - z*(1.0/6) + z2*(1.0/120-z*(1.0/5040)) + z4*(1.0/362880-z*(1.0/39916800)+
			z2*(1.0/6227020800-z*(1.0/1307674368000))+z4*(1.0/355687428096000-z*(1.0/121645100408832000))))
		cos := 1 - z*(1.0/2) + z2*(1.0/24-z*(1.0/720)) + z4*(1.0/40320-z*(1.0/3628800)+
			z2*(1.0/479001600-z*(1.0/87178291200))+z4*(1.0/20922789888000-z*(1.0/6402373705728000)))
		sign := math.Float64frombits(math.Float64bits(rounded)<<63 | math.Float64bits(1))
		dst[i] = complex(sign*cos, sign*sin)
	}
}

// Norm returns |z|².
func Norm(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// Scale returns z times a real factor, in half the multiplications of a complex product.
func Scale(z complex128, factor float64) complex128 { return complex(real(z)*factor, imag(z)*factor) }
