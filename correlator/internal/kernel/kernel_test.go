package kernel

import (
	"encoding/binary"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/radio-holography/holo/internal/num/simd"
)

func TestConvertersAtTheEndsOfTheirRange(t *testing.T) {
	const n = 38 // two batches and a tail
	for _, c := range []struct {
		name    string
		convert func([]float32, []byte) float64
		zero, x []byte
		want    float32
	}{
		{"lowest cs16", Int16, []byte{0, 0}, []byte{0, 0x80}, -32768},
		{"highest cs16", Int16, []byte{0, 0}, []byte{0xff, 0x7f}, 32767},
		{"lowest cs8", Int8, []byte{0}, []byte{0x80}, -128},
		{"highest cs8", Int8, []byte{0}, []byte{0x7f}, 127},
		{"lowest cu8", Uint8, []byte{128}, []byte{0}, -128},
		{"highest cu8", Uint8, []byte{128}, []byte{255}, 127},
		{"cf32", Float32, make([]byte, 4), binary.LittleEndian.AppendUint32(nil, math.Float32bits(-1.5)), -1.5},
	} {
		for at := range n {
			src := slices.Repeat(c.zero, n)
			copy(src[at*len(c.x):], c.x)
			got, want := make([]float32, n), make([]float32, n)
			want[at] = c.want
			if peak := c.convert(got, src); peak != math.Abs(float64(c.want)) || !slices.Equal(got, want) {
				t.Fatalf("%s at %d: peak %g, values %v", c.name, at, peak, got)
			}
		}
	}
}

func TestFloat32ReportsNaN(t *testing.T) {
	for at := range 20 {
		src := make([]byte, 80)
		binary.LittleEndian.PutUint32(src[4*at:], 0xffc00000)
		if peak := Float32(make([]float32, 20), src); !math.IsNaN(peak) {
			t.Errorf("NaN at %d gave a peak of %g", at, peak)
		}
	}
}

// −32768 is where 16-bit multiply-and-add instructions overflow, and where negating for the conjugate fails.
func TestCrossAtMostNegative(t *testing.T) {
	const n = 1027
	s, r := slices.Repeat([]float32{-32768}, 2*n), slices.Repeat([]float32{0, -32768}, n)
	if cross, moments, _ := Cross(s, s); cross != n<<31 || moments != (Moments{n * (-32768 - 32768i), n << 31}) {
		t.Errorf("with itself: %v, %v", cross, moments)
	}
	if cross, _, _ := Cross(s, r); cross != (n<<30)*(1-1i) {
		t.Errorf("against −32768j: %v", cross)
	}
}

// Every combination of the extreme codes, in the longest call, which is the worst case for the accumulators.
func TestCrossInt16IsExactAtTheExtremes(t *testing.T) {
	codes := []int16{-32768, -1, 0, 32767}
	simd.EachPath(func(path string) {
		for combination := range 256 {
			var x [4]int16
			for k := range x {
				x[k] = codes[combination>>(2*k)&3]
			}
			raw, _ := binary.Append(nil, binary.LittleEndian, x)
			s, r := complex(float64(x[0]), float64(x[1])), complex(float64(x[2]), float64(x[3]))
			const n = MaxInt16
			want := Int16Sums{n * s * cmplx.Conj(r), Moments{n * s, n * real(s*cmplx.Conj(s))}, Moments{n * r, n * real(r*cmplx.Conj(r))},
				max(math.Abs(real(s)), math.Abs(imag(s))), max(math.Abs(real(r)), math.Abs(imag(r)))}
			if got := CrossInt16(slices.Repeat(raw[:4], n), slices.Repeat(raw[4:], n)); got != want {
				t.Fatalf("%s, %v: got %v, want %v", path, x, got, want)
			}
		}
	})
}

func TestSumsAgainstComplexArithmetic(t *testing.T) {
	const n = 203
	var s, r, cos, sin []float32
	var wantCross complex128
	var want [2]Mixed
	for i := range n {
		x, y := complex(float64(i%17-5), float64(i%13)), complex(float64(i%7), float64(3-i%11))
		p := cmplx.Rect(1, 0.37*float64(i))
		s, r = append(s, float32(real(x)), float32(imag(x))), append(r, float32(real(y)), float32(imag(y)))
		cos, sin = append(cos, float32(real(p)), float32(real(p))), append(sin, float32(imag(p)), float32(imag(p)))
		wantCross += x * cmplx.Conj(y)
		for k, z := range []complex128{x, y} {
			want[k].Add(Moments{z, real(z * cmplx.Conj(z))})
			want[k].Tone += z * cmplx.Conj(p)
			want[k].Image += z * p
		}
	}
	if cross, ms, mr := Cross(s, r); cross != wantCross || ms != want[0].Moments || mr != want[1].Moments {
		t.Errorf("Cross = %v, %v, %v; want %v, %v", cross, ms, mr, wantCross, want)
	}
	var got [2]Mixed
	Mix(&got[0], &got[1], s, r, cos, sin)
	for k := range got {
		if got[k].Moments != want[k].Moments || cmplx.Abs(got[k].Tone-want[k].Tone)+cmplx.Abs(got[k].Image-want[k].Image) > 1e-3 {
			t.Errorf("Mix channel %d = %v, want %v", k, got[k], want[k])
		}
	}
	filtered := make([]float32, len(s)-2*(Taps-1))
	Interpolate(filtered, s, &[Taps]float32{1: 2, 7: -1})
	for i, x := range filtered {
		if x != 2*s[i+2]-s[i+14] {
			t.Fatalf("Interpolate[%d] = %g", i, x)
		}
	}
}
