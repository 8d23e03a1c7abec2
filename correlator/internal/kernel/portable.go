package kernel

import (
	"encoding/binary"
	"math"
)

// Every product below is wrapped in float32(), which forbids the compiler to fuse it with the addition that follows.

func int16Go(dst []float32, src []byte) uint32 {
	var low, high int32
	for i := range dst {
		x := int32(int16(binary.LittleEndian.Uint16(src[2*i:])))
		low, high = min(low, x), max(high, x)
		dst[i] = float32(x)
	}
	return uint32(max(-low, high))
}

func int8Go(dst []float32, src []byte, flip byte) uint32 {
	var low, high int32
	for i := range dst {
		x := int32(int8(src[i] ^ flip))
		low, high = min(low, x), max(high, x)
		dst[i] = float32(x)
	}
	return uint32(max(-low, high))
}

// float32Go compares magnitudes by their bits, in which order NaN comes above infinity.
func float32Go(dst []float32, src []byte) (peak uint32) {
	for i := range dst {
		bits := binary.LittleEndian.Uint32(src[4*i:])
		peak = max(peak, bits&^(1<<31))
		dst[i] = math.Float32frombits(bits)
	}
	return peak
}

// fold adds a vector's four samples in the order that AVX2 does: upper half to lower, and again.
func fold(a, b, c, d pair) pair {
	return pair{(a[0] + c[0]) + (b[0] + d[0]), (a[1] + c[1]) + (b[1] + d[1])}
}

func add(p *pair, i, q float32) {
	p[0] += i
	p[1] += q
}

func crossStep(sums *crossSums, si, sq, ri, rq float32) {
	add(&sums[0], float32(si*ri), float32(sq*rq))
	add(&sums[1], float32(si*rq), float32(sq*ri))
	add(&sums[2], si, sq)
	add(&sums[3], float32(si*si), float32(sq*sq))
	add(&sums[4], ri, rq)
	add(&sums[5], float32(ri*ri), float32(rq*rq))
}

func crossGo(sums *crossSums, signal, reference []float32) {
	var lane [lanes / 2]crossSums
	for i := 0; i+1 < len(signal); i += 2 {
		crossStep(&lane[i/2%len(lane)], signal[i], signal[i+1], reference[i], reference[i+1])
	}
	for k := range sums {
		sums[k] = fold(lane[0][k], lane[1][k], lane[2][k], lane[3][k])
	}
}

func mixStep(sums *mixSums, i, q, cos, sin float32) {
	add(&sums[0], float32(i*cos), float32(q*cos))
	add(&sums[1], float32(i*sin), float32(q*sin))
	add(&sums[2], i, q)
	add(&sums[3], float32(i*i), float32(q*q))
}

func mixGo(sums *mixSums, x, cos, sin []float32) {
	var lane [lanes / 2]mixSums
	for i := 0; i+1 < len(x); i += 2 {
		mixStep(&lane[i/2%len(lane)], x[i], x[i+1], cos[i], sin[i])
	}
	for k := range sums {
		sums[k] = fold(lane[0][k], lane[1][k], lane[2][k], lane[3][k])
	}
}

func interpolateGo(dst, src []float32, taps *[Taps]float32) {
	for i := range dst {
		x := (*[2*Taps - 1]float32)(src[i:])
		sum := float32(taps[0] * x[0])
		for k := 1; k < Taps; k++ {
			sum += float32(taps[k] * x[2*k])
		}
		dst[i] = sum
	}
}
