package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/internal/num/simd"
	"github.com/radio-holography/holo/internal/testkit/property"
)

type sums struct {
	cross   complex128
	moments [2]Moments
	mixed   [2]Mixed
	exact   Int16Sums
}

type results struct {
	bits []uint32 // floats are kept as bits so that NaNs compare
	sums
}

// everything runs each kernel on n samples of raw.
func everything(raw []byte, n int, taps *[Taps]float32) (out results) {
	keep := func(x []float32) {
		for _, v := range x {
			out.bits = append(out.bits, math.Float32bits(v))
		}
	}
	x := make([]float32, 8*n+2*Taps)
	for _, convert := range []func([]float32, []byte) float64{Float32, Int8, Uint8, Int16} {
		keep([]float32{float32(convert(x, raw))})
		keep(x)
	}
	s, r, cos, sin := x[:2*n], x[2*n:4*n], make([]float32, 2*n), make([]float32, 2*n)
	for i := range cos {
		cos[i], sin[i] = x[4*n+i/2]/32767, x[6*n+i/2]/32767
	}
	out.cross, out.moments[0], out.moments[1] = Cross(s, r)
	Mix(&out.mixed[0], &out.mixed[1], s, r, cos, sin)
	out.exact = CrossInt16(raw[:4*n], raw[4*n:])
	Interpolate(cos, x, taps)
	keep(cos)
	return out
}

func TestAVX2EqualsGoToTheBit(t *testing.T) {
	if !simd.AVX2 {
		t.Skip("this processor has no AVX2")
	}
	property.Check(t, func(t *rapid.T) {
		n, misalign := rapid.IntRange(0, 1100).Draw(t, "samples"), rapid.IntRange(0, 31).Draw(t, "misalign")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		lowest := rapid.SampledFrom([]float64{0, 0.3, 1}).Draw(t, "share of −32768")
		raw := make([]byte, misalign+4*(8*n+2*Taps))[misalign:]
		for i := 0; i < len(raw); i += 2 {
			raw[i], raw[i+1] = byte(random.Uint32()), byte(random.Uint32())
			if random.Float64() < lowest {
				raw[i], raw[i+1] = 0, 0x80
			}
		}
		var taps [Taps]float32
		for k := range taps {
			taps[k] = random.Float32() - 0.5
		}
		got := map[string]results{}
		simd.EachPath(func(name string) { got[name] = everything(raw, n, &taps) })
		vector, plain := got["avx2"], got["go"]
		if !slices.Equal(vector.bits, plain.bits) {
			t.Error("conversions or interpolation differ")
		}
		if vector.sums != plain.sums {
			t.Errorf("AVX2 gives %v\nGo gives   %v", vector.sums, plain.sums)
		}
	})
}
