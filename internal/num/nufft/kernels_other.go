//go:build !amd64

package nufft

// Stand-ins for the assembly, which are never called.

func spreadAVX2(*node, *int32, *taps, *node, *complex64, int, int, int)      { panic("no AVX2") }
func interpolateAVX2(*node, *int32, *taps, *node, *complex64, int, int, int) { panic("no AVX2") }
func loadAVX2(*node, *float32, *float32, *int32, int, int, int)              { panic("no AVX2") }
func storeAVX2(*node, *float32, *float32, *int32, int, int, int)             { panic("no AVX2") }
func evaluateAVX2(*taps, *taps, *float32, int)                               { panic("no AVX2") }
func combineRowsAVX2(*complex128, *complex128, *complex128, int, int)        { panic("no AVX2") }
