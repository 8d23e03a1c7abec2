//go:build !amd64

package kernel

// These are never called: they stand in for the assembly so that kernel.go compiles everywhere.

func int16AVX2(*float32, *byte, int) uint32                            { panic("no AVX2") }
func int8AVX2(*float32, *byte, int, uint32) uint32                     { panic("no AVX2") }
func float32AVX2(*float32, *byte, int) uint32                          { panic("no AVX2") }
func crossAVX2(*crossSums, *float32, *float32, int)                    { panic("no AVX2") }
func mixAVX2(*[2]mixSums, *float32, *float32, *float32, *float32, int) { panic("no AVX2") }
func interpolateAVX2(*float32, *float32, *[Taps]float32, int)          { panic("no AVX2") }
func crossInt16AVX2(*integerSums, *byte, *byte, int)                   { panic("no AVX2") }
