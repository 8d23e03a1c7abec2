// Package phasor turns many phases into unit complex numbers at once.
package phasor

import "math"

// Fill sets dst[i] = e^{i·phase[i]} for each phase, in radians. dst must be at
// least as long as phase.
func Fill(dst []complex128, phase []float64) {
	for i, p := range phase {
		s, c := math.Sincos(p)
		dst[i] = complex(c, s)
	}
}
