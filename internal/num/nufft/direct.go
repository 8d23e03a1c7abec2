package nufft

import (
	"math/cmplx"

	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/phasor"
)

// direct sums over all pairs. It serves a handful of points, and keeps a stray
// far-off point from demanding a grid without bound.
type direct struct{ space, freq Points }

func (d direct) cycles() float64 {
	return float64(len(d.space.X)) * float64(len(d.freq.X)) * float64(8+8*d.space.terms())
}

func (d direct) apply(dst, src []complex128, adjoint bool) {
	from, to := d.space, d.freq
	if adjoint {
		from, to = to, from
	}
	parallel.Chunks(len(dst), 1+(1<<14)/len(src), func(lo, hi int) {
		var phase [chunk]float64
		var waves [chunk]complex128
		for j := lo; j < hi; j++ {
			dst[j] = 0
			for first := 0; first < len(src); first += chunk {
				block := src[first:min(first+chunk, len(src))]
				for i := range block {
					phase[i] = to.X[j]*from.X[first+i] + to.Y[j]*from.Y[first+i]
				}
				phasor.Fill(waves[:], phase[:len(block)])
				for i, v := range block {
					var modulation complex128
					for r := range from.terms() {
						modulation += to.factor(r, j) * from.factor(r, first+i)
					}
					dst[j] += v * conjugateIf(adjoint, modulation*waves[i])
				}
			}
		}
	})
}

func conjugateIf(adjoint bool, v complex128) complex128 {
	if adjoint {
		return cmplx.Conj(v)
	}
	return v
}
