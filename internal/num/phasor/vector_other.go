//go:build !amd64

package phasor

func fillVector([]complex128, []float64) int { return 0 }
