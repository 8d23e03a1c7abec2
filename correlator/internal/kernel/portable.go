package kernel

import (
	"encoding/binary"
	"math"
)

// Every product below is wrapped in float32(), which forbids the compiler to fuse it with the addition that follows.

func int16Go(dst []float32, src []byte) uint32 {
	var low, high int32
	for ; len(dst) >= 2 && len(src) >= 4; dst, src = dst[2:], src[4:] {
		sample := binary.LittleEndian.Uint32(src)
		i, q := int32(int16(sample)), int32(sample)>>16
		low, high = min(low, min(i, q)), max(high, max(i, q))
		dst[0], dst[1] = float32(i), float32(q)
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

// crossLane adds every stride-th number of the channels, and the one after it, to sums.
func crossLane(sums *crossSums, signal, reference []float32, stride int) {
	ii, qq, iq, qi := sums[0][0], sums[0][1], sums[1][0], sums[1][1]
	sI, sQ, sII, sQQ := sums[2][0], sums[2][1], sums[3][0], sums[3][1]
	rI, rQ, rII, rQQ := sums[4][0], sums[4][1], sums[5][0], sums[5][1]
	reference = reference[:len(signal)]
	for n := 1; n < len(signal); n += stride {
		si, sq, ri, rq := signal[n-1], signal[n], reference[n-1], reference[n]
		ii, qq, iq, qi = ii+float32(si*ri), qq+float32(sq*rq), iq+float32(si*rq), qi+float32(sq*ri)
		sI, sQ, sII, sQQ = sI+si, sQ+sq, sII+float32(si*si), sQQ+float32(sq*sq)
		rI, rQ, rII, rQQ = rI+ri, rQ+rq, rII+float32(ri*ri), rQQ+float32(rq*rq)
	}
	*sums = crossSums{{ii, qq}, {iq, qi}, {sI, sQ}, {sII, sQQ}, {rI, rQ}, {rII, rQQ}}
}

func crossGo(sums *crossSums, signal, reference []float32) {
	var lane [lanes / 2]crossSums
	for k := range min(len(lane), len(signal)) {
		crossLane(&lane[k], signal[2*k:], reference[2*k:], lanes)
	}
	for k := range sums {
		sums[k] = fold(lane[0][k], lane[1][k], lane[2][k], lane[3][k])
	}
}

// mixLane adds every stride-th number of x, and the one after it, to sums.
func mixLane(sums *mixSums, x, cos, sin []float32, stride int) {
	iCos, qCos, iSin, qSin := sums[0][0], sums[0][1], sums[1][0], sums[1][1]
	sumI, sumQ, ii, qq := sums[2][0], sums[2][1], sums[3][0], sums[3][1]
	cos, sin = cos[:len(x)], sin[:len(x)]
	for n := 1; n < len(x); n += stride {
		i, q, c, s := x[n-1], x[n], cos[n], sin[n]
		iCos, qCos, iSin, qSin = iCos+float32(i*c), qCos+float32(q*c), iSin+float32(i*s), qSin+float32(q*s)
		sumI, sumQ, ii, qq = sumI+i, sumQ+q, ii+float32(i*i), qq+float32(q*q)
	}
	*sums = mixSums{{iCos, qCos}, {iSin, qSin}, {sumI, sumQ}, {ii, qq}}
}

func mixGo(sums *mixSums, x, cos, sin []float32) {
	var lane [lanes / 2]mixSums
	for k := range min(len(lane), len(x)) {
		mixLane(&lane[k], x[2*k:], cos[2*k:], sin[2*k:], lanes)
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
