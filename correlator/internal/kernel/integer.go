package kernel

import (
	"encoding/binary"

	"github.com/radio-holography/holo/internal/num/simd"
)

// MaxInt16 is the most samples that [CrossInt16] takes: more could overflow its 32-bit sums.
const MaxInt16 = 1 << 14

// Int16Sums are the exact sums of two cs16 channels.
type Int16Sums struct {
	Cross                     complex128 // Σ signal × conj(reference)
	Signal, Reference         Moments
	SignalPeak, ReferencePeak float64 // largest |I| or |Q|
}

// integerSums is what the assembly gives for channels s and r:
//
//	0, 1    sI·rI + sQ·rQ − 1
//	2, 3    sQ·rI + (−sI−1)·rQ − 1
//	4, 5    |s|², unsigned
//	6, 7    sI + sQ, and sQ
//	8 – 11  the same for r
//	12, 13  the peaks
//
// Two steps keep −32768 right. It has no negative, so sI is complemented instead; and with all four numbers at −32768
// the products add up to 2³¹, which fits only after taking 1 away. Each product is summed twice, whole but modulo 2³²
// and by its upper half alone, and the two together fix the true sum.
type integerSums = [14]uint32

func widen(wrapped, upper uint32) int64 {
	return int64(int32(upper))<<16 + int64(wrapped-upper<<16)
}

// CrossInt16 correlates up to MaxInt16 samples of little-endian cs16 without converting them.
func CrossInt16(signal, reference []byte) Int16Sums {
	reference = reference[:len(signal)]
	var re, im int64
	var s, r integerMoments
	n := 0
	if simd.AVX2 && len(signal) >= 4*lanes {
		n = len(signal) / 4 &^ (lanes - 1)
		var sums integerSums
		crossInt16AVX2(&sums, &signal[0], &reference[0], n)
		s, r = unpack(sums[4:8], sums[12]), unpack(sums[8:12], sums[13])
		re, im = widen(sums[0], sums[1])+int64(n), widen(sums[2], sums[3])+int64(n)+r.q
	}
	for at := 4 * n; at+4 <= len(signal); at += 4 {
		si, sq := s.add(binary.LittleEndian.Uint32(signal[at:]))
		ri, rq := r.add(binary.LittleEndian.Uint32(reference[at:]))
		re += si*ri + sq*rq
		im += sq*ri - si*rq
	}
	return Int16Sums{complex(float64(re), float64(im)), s.moments(), r.moments(), float64(s.peak), float64(r.peak)}
}

type integerMoments struct{ i, q, power, peak int64 }

func unpack(sums []uint32, peak uint32) integerMoments {
	both, q := int64(int32(sums[2])), int64(int32(sums[3]))
	return integerMoments{both - q, q, widen(sums[0], sums[1]), int64(peak)}
}

func (m *integerMoments) add(sample uint32) (i, q int64) {
	i, q = int64(int16(sample)), int64(int32(sample)>>16)
	m.i += i
	m.q += q
	m.power += i*i + q*q
	m.peak = max(m.peak, i, -i, q, -q)
	return i, q
}

func (m integerMoments) moments() Moments {
	return Moments{complex(float64(m.i), float64(m.q)), float64(m.power)}
}
