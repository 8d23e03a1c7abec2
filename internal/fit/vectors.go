package fit

import (
	"math/rand/v2"
	"unsafe"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/num/parallel"
)

// eachChunk divides a loop over sites or samples into pieces that are long enough to repay waking another core.
func eachChunk(n int, f func(lo, hi int)) { parallel.Chunks(n, 4096, f) }

// asReals views complex numbers as twice as many real ones, which is what they are to a least-squares fit.
func asReals(values []complex128) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(values))), 2*len(values))
}

func dot(a, b []complex128) float64 { return floats.Dot(asReals(a), asReals(b)) }

func addScaled(dst []complex128, scale float64, values []complex128) {
	floats.AddScaled(asReals(dst), scale, asReals(values))
}

// fillWithNoise sets each real and imaginary part to ±1, the same for the same seed.
func fillWithNoise(dst []complex128, seed uint64) {
	random := rand.NewPCG(seed, 1)
	for j := range dst {
		bits := random.Uint64()
		dst[j] = complex(float64(bits&2)-1, float64(bits>>1&2)-1)
	}
}
