package kernel

import (
	"math"

	"github.com/radio-holography/holo/internal/num/simd"
)

const (
	lanes = 8  // float32s in a vector
	batch = 16 // numbers that the converters take at a time
	// Taps is the length of the filter that [Interpolate] applies.
	Taps = 8
)

// Int16 fills dst, whose length is even, from little-endian signed 16-bit numbers and returns the largest magnitude among them.
func Int16(dst []float32, src []byte) float64 {
	src = src[:2*len(dst)]
	n, peak := vectorised(len(dst)), uint32(0)
	if n > 0 {
		peak = int16AVX2(&dst[0], &src[0], n)
	}
	return float64(max(peak, int16Go(dst[n:], src[2*n:])))
}

// Int8 fills dst from signed bytes and returns the largest magnitude among them.
func Int8(dst []float32, src []byte) float64 { return bytesToFloats(dst, src, 0) }

// Uint8 fills dst from unsigned bytes less 128 and returns the largest magnitude of the results.
func Uint8(dst []float32, src []byte) float64 { return bytesToFloats(dst, src, 0x80) }

func bytesToFloats(dst []float32, src []byte, flip byte) float64 {
	src = src[:len(dst)]
	n, peak := vectorised(len(dst)), uint32(0)
	if n > 0 {
		peak = int8AVX2(&dst[0], &src[0], n, uint32(flip))
	}
	return float64(max(peak, int8Go(dst[n:], src[n:], flip)))
}

// Float32 fills dst from little-endian floats and returns the largest magnitude among them, or NaN if there is one.
func Float32(dst []float32, src []byte) float64 {
	src = src[:4*len(dst)]
	n, peak := vectorised(len(dst)), uint32(0)
	if n > 0 {
		peak = float32AVX2(&dst[0], &src[0], n)
	}
	return float64(math.Float32frombits(max(peak, float32Go(dst[n:], src[4*n:]))))
}

// vectorised returns how many of n numbers the AVX2 converters take.
func vectorised(n int) int {
	if !simd.AVX2 {
		return 0
	}
	return n &^ (batch - 1)
}

// pair is a sum over the I lanes and the same over the Q lanes.
type pair = [2]float32

type (
	crossSums = [6]pair // of s·r, s·(r with I and Q exchanged), s, s·s, r and r·r, lane by lane
	mixSums   = [4]pair // of x·cos, x·sin, x and x·x
)

func asComplex(p pair) complex128 { return complex(float64(p[0]), float64(p[1])) }
func total(p pair) float64        { return float64(p[0]) + float64(p[1]) }

// Moments are the sums over one channel x that both modes need.
type Moments struct {
	Sum   complex128 // Σ x
	Power float64    // Σ |x|²
}

// Add accumulates other into m.
func (m *Moments) Add(other Moments) {
	m.Sum += other.Sum
	m.Power += other.Power
}

// Cross returns Σ signal × conj(reference) and the moments of each. The sums are formed in float32, so a call should
// cover no more than a few thousand samples.
func Cross(signal, reference []float32) (cross complex128, s, r Moments) {
	reference = reference[:len(signal)]
	var sums crossSums
	n := len(signal) &^ (lanes - 1)
	if simd.AVX2 && n > 0 {
		crossAVX2(&sums, &signal[0], &reference[0], n)
	} else {
		crossGo(&sums, signal[:n], reference[:n])
	}
	if n < len(signal) {
		crossLane(&sums, signal[n:], reference[n:], 2)
	}
	cross = complex(total(sums[0]), float64(sums[1][1])-float64(sums[1][0]))
	return cross, Moments{asComplex(sums[2]), total(sums[3])}, Moments{asComplex(sums[4]), total(sums[5])}
}

// Mixed holds the sums of one channel x against an oscillator of phase θ.
type Mixed struct {
	Moments
	Tone  complex128 // Σ x e^{−jθ}
	Image complex128 // Σ x e^{+jθ}
}

// Mix adds the sums of two channels to s and r. cos and sin hold each sample's cos θ and sin θ twice, once for I and
// once for Q. As with [Cross], a call should cover no more than a few thousand samples.
func Mix(s, r *Mixed, signal, reference, cos, sin []float32) {
	reference, cos, sin = reference[:len(signal)], cos[:len(signal)], sin[:len(signal)]
	var sums [2]mixSums
	n := len(signal) &^ (lanes - 1)
	if simd.AVX2 && n > 0 {
		mixAVX2(&sums, &signal[0], &reference[0], &cos[0], &sin[0], n)
	} else {
		mixGo(&sums[0], signal[:n], cos, sin)
		mixGo(&sums[1], reference[:n], cos, sin)
	}
	if n < len(signal) {
		mixLane(&sums[0], signal[n:], cos[n:], sin[n:], 2)
		mixLane(&sums[1], reference[n:], cos[n:], sin[n:], 2)
	}
	s.add(&sums[0])
	r.add(&sums[1])
}

func (m *Mixed) add(sums *mixSums) {
	cos, sin := asComplex(sums[0]), asComplex(sums[1])
	jSin := complex(-imag(sin), real(sin))
	m.Tone += cos - jSin
	m.Image += cos + jSin
	m.Add(Moments{asComplex(sums[2]), total(sums[3])})
}

// Interpolate sets sample n of dst to Σ taps[k] × sample n+k of src, which must be Taps−1 samples longer.
func Interpolate(dst, src []float32, taps *[Taps]float32) {
	src = src[:len(dst)+2*(Taps-1)]
	n := vectorised(len(dst))
	if n > 0 {
		interpolateAVX2(&dst[0], &src[0], taps, n)
	}
	interpolateGo(dst[n:], src[n:], taps)
}
