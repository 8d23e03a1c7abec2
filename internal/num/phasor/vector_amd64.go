package phasor

import "github.com/radio-holography/holo/internal/num/simd"

// fillVector fills as many leading values as suit the vector kernel, and returns the count.
func fillVector(dst []complex128, phase []float64) int {
	n := len(phase) &^ 7
	if n == 0 || !simd.AVX2 {
		return 0
	}
	fillAVX2(&dst[0], &phase[0], n)
	return n
}
