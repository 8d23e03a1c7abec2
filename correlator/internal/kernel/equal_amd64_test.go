//go:build !purego

package kernel

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"pgregory.net/rapid"
)

// everything runs each kernel on n samples of raw, keeping floats as bits so that NaNs compare.
func everything(raw []byte, n int, taps *[Taps]float32) (bits []uint32, cross complex128, moments [2]Moments, mixed [2]Mixed) {
	keep := func(x []float32) {
		for _, v := range x {
			bits = append(bits, math.Float32bits(v))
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
	cross, moments[0], moments[1] = Cross(s, r)
	Mix(&mixed[0], &mixed[1], s, r, cos, sin)
	Interpolate(cos, x, taps)
	keep(cos)
	return bits, cross, moments, mixed
}

func TestAVX2EqualsGoToTheBit(t *testing.T) {
	if !useAVX2 {
		t.Skip("this processor has no AVX2")
	}
	defer func() { useAVX2 = true }()
	rapid.Check(t, func(t *rapid.T) {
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
		useAVX2 = true
		bits, cross, moments, mixed := everything(raw, n, &taps)
		useAVX2 = false
		goBits, goCross, goMoments, goMixed := everything(raw, n, &taps)
		if !reflect.DeepEqual(bits, goBits) {
			t.Error("conversions or interpolation differ")
		}
		if cross != goCross || moments != goMoments || mixed != goMixed {
			t.Errorf("AVX2 gives %v %v %v\nGo gives   %v %v %v", cross, moments, mixed, goCross, goMoments, goMixed)
		}
	})
}
