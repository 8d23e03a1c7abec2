//go:build !amd64

package phasor

// fillAVX2 stands in for the assembly, and is never called.
func fillAVX2(*complex128, *float64, int) { panic("no AVX2") }
