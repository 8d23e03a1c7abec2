//go:build !amd64

package fft

// Stand-ins for the assembly, which are never called.

func pass32AVX2(*float32, *float32, int, int, int)          { panic("no AVX2") }
func pass64AVX2(*float64, *float64, int, int, int)          { panic("no AVX2") }
func loadAVX2(*float64, *complex128, int, int, int, *int32) { panic("no AVX2") }
func storeAVX2(*float64, *complex128, int, int, int)        { panic("no AVX2") }
