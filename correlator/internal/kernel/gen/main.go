// Command gen writes the AVX2 kernels. Run it with go generate.
//
// Every kernel takes n, a count of numbers (not samples) that is a positive multiple of its step.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	lanes = 8
	taps  = 8
)

func main() {
	fromInt16()
	fromInt8()
	fromFloat32()
	cross()
	crossInt16()
	mix()
	interpolate()
	build.Generate()
}

func function(name, signature string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

// array is a pointer argument whose elements are size bytes long.
type array struct {
	base reg.Register
	size uint8
}

func argument(name string, size uint8) array {
	return array{build.Load(build.Param(name), build.GP64()), size}
}

// at addresses element i+offset.
func (a array) at(i reg.Register, offset int) operand.Mem {
	return operand.Mem{Base: a.base, Index: i, Scale: a.size, Disp: offset * int(a.size)}
}

// loop emits body for i = 0, step, … up to the argument n.
func loop(step uint64, body func(i reg.Register)) {
	n, i := build.Load(build.Param("n"), build.GP64()), build.GP64()
	build.XORQ(i, i)
	build.Label("loop")
	body(i)
	build.ADDQ(operand.Imm(step), i)
	build.CMPQ(i, n)
	build.JB(operand.LabelRef("loop"))
}

func zeroed(count int) []reg.VecVirtual {
	vectors := make([]reg.VecVirtual, count)
	for k := range vectors {
		vectors[k] = build.YMM()
		build.VXORPS(vectors[k], vectors[k], vectors[k])
	}
	return vectors
}

func finish() {
	build.VZEROUPPER()
	build.RET()
}

// widenPeak folds sixteen unsigned 16-bit maxima into eight of 32 bits.
func widenPeak(peak reg.VecVirtual) reg.VecVirtual {
	upper := build.XMM()
	build.VEXTRACTI128(operand.Imm(1), peak, upper)
	build.VPMAXUW(upper, peak.AsX(), upper)
	build.VPMOVZXWD(upper, peak)
	return peak
}

// largest leaves the largest of eight unsigned 32-bit lanes in the first.
func largest(peak reg.VecVirtual) reg.Register {
	other := build.XMM()
	build.VEXTRACTI128(operand.Imm(1), peak, other)
	build.VPMAXUD(other, peak.AsX(), peak.AsX())
	for _, order := range []uint64{0b01_00_11_10, 0b10_11_00_01} {
		build.VPSHUFD(operand.Imm(order), peak.AsX(), other)
		build.VPMAXUD(other, peak.AsX(), peak.AsX())
	}
	return peak.AsX()
}

func returnPeak(peak reg.VecVirtual) {
	result := build.GP32()
	build.VMOVD(largest(peak), result)
	build.Store(result, build.ReturnIndex(0))
	finish()
}

func storeFloats(integers reg.VecVirtual, to operand.Mem) {
	build.VCVTDQ2PS(integers, integers)
	build.VMOVUPS(integers, to)
}

func fromInt16() {
	function("int16AVX2", "func(dst *float32, src *byte, n int) uint32")
	dst, src, peak := argument("dst", 4), argument("src", 2), zeroed(1)[0]
	loop(2*lanes, func(i reg.Register) {
		x := build.YMM()
		build.VPABSW(src.at(i, 0), x) // −32768 stays 0x8000, which is right when read as unsigned
		build.VPMAXUW(x, peak, peak)
		for half := range 2 {
			x := build.YMM()
			build.VPMOVSXWD(src.at(i, half*lanes), x)
			storeFloats(x, dst.at(i, half*lanes))
		}
	})
	returnPeak(widenPeak(peak))
}

func fromInt8() {
	function("int8AVX2", "func(dst *float32, src *byte, n int, flip uint32) uint32")
	dst, src, peak, flip := argument("dst", 4), argument("src", 1), zeroed(1)[0], build.XMM()
	build.VMOVD(build.Load(build.Param("flip"), build.GP32()), flip)
	build.VPBROADCASTB(flip, flip)
	loop(2*lanes, func(i reg.Register) {
		bytes, size := build.XMM(), build.XMM()
		build.VPXOR(src.at(i, 0), flip, bytes)
		build.VPABSB(bytes, size)
		build.VPMAXUB(size, peak.AsX(), peak.AsX())
		low, high := build.YMM(), build.YMM()
		build.VPMOVSXBD(bytes, low)
		build.VPSRLDQ(operand.Imm(8), bytes, bytes)
		build.VPMOVSXBD(bytes, high)
		storeFloats(low, dst.at(i, 0))
		storeFloats(high, dst.at(i, lanes))
	})
	upper := build.XMM()
	build.VPSRLDQ(operand.Imm(8), peak.AsX(), upper)
	build.VPMAXUB(upper, peak.AsX(), upper)
	build.VPMOVZXBD(upper, peak)
	returnPeak(peak)
}

func fromFloat32() {
	function("float32AVX2", "func(dst *float32, src *byte, n int) uint32")
	dst, src := argument("dst", 4), argument("src", 4)
	vectors := zeroed(2)
	peak, unsigned := vectors[0], vectors[1]
	build.VPCMPEQD(unsigned, unsigned, unsigned)
	build.VPSRLD(operand.Imm(1), unsigned, unsigned)
	loop(2*lanes, func(i reg.Register) {
		for half := range 2 {
			x := load(src.at(i, half*lanes))
			build.VMOVUPS(x, dst.at(i, half*lanes))
			build.VPAND(unsigned, x, x)
			build.VPMAXUD(x, peak, peak)
		}
	})
	returnPeak(peak)
}

func load(from operand.Mem) reg.VecVirtual {
	x := build.YMM()
	build.VMOVUPS(from, x)
	return x
}

// accumulate adds a × b to sum, unfused.
func accumulate(sum reg.VecVirtual, a operand.Op, b reg.VecVirtual) {
	product := build.YMM()
	build.VMULPS(a, b, product)
	build.VADDPS(product, sum, sum)
}

func moments(sums []reg.VecVirtual, x reg.VecVirtual) {
	build.VADDPS(x, sums[0], sums[0])
	accumulate(sums[1], x, x)
}

// returnPairs folds each vector to one I, Q pair and stores them through the argument sums.
func returnPairs(sums []reg.VecVirtual) {
	out := argument("sums", 8)
	for k, sum := range sums {
		other := build.XMM()
		build.VEXTRACTF128(operand.Imm(1), sum, other)
		build.VADDPS(other, sum.AsX(), sum.AsX())
		build.VMOVHLPS(sum.AsX(), sum.AsX(), other)
		build.VADDPS(other, sum.AsX(), sum.AsX())
		build.VMOVLPS(sum.AsX(), operand.Mem{Base: out.base, Disp: k * int(out.size)})
	}
	finish()
}

func cross() {
	function("crossAVX2", "func(sums *[6][2]float32, signal, reference *float32, n int)")
	signal, reference, sums := argument("signal", 4), argument("reference", 4), zeroed(6)
	loop(lanes, func(i reg.Register) {
		s, r, exchanged := load(signal.at(i, 0)), load(reference.at(i, 0)), build.YMM()
		build.VSHUFPS(operand.Imm(0b10_11_00_01), r, r, exchanged)
		accumulate(sums[0], s, r)
		accumulate(sums[1], s, exchanged)
		moments(sums[2:], s)
		moments(sums[4:], r)
	})
	returnPairs(sums)
}

func mix() {
	function("mixAVX2", "func(sums *[2][4][2]float32, signal, reference, cos, sin *float32, n int)")
	channels := []array{argument("signal", 4), argument("reference", 4)}
	cosines, sines, sums := argument("cos", 4), argument("sin", 4), zeroed(8)
	loop(lanes, func(i reg.Register) {
		cos, sin := load(cosines.at(i, 0)), load(sines.at(i, 0))
		for k, channel := range channels {
			x := load(channel.at(i, 0))
			accumulate(sums[4*k], x, cos)
			accumulate(sums[4*k+1], x, sin)
			moments(sums[4*k+2:], x)
		}
	})
	returnPairs(sums)
}

func interpolate() {
	function("interpolateAVX2", "func(dst, src *float32, taps *[8]float32, n int)")
	dst, src, table := argument("dst", 4), argument("src", 4), argument("taps", 4)
	var weights [taps]reg.VecVirtual
	for k := range weights {
		weights[k] = build.YMM()
		build.VBROADCASTSS(operand.Mem{Base: table.base, Disp: 4 * k}, weights[k])
	}
	loop(lanes, func(i reg.Register) {
		sum := build.YMM()
		build.VMULPS(src.at(i, 0), weights[0], sum)
		for k := 1; k < taps; k++ {
			accumulate(sum, src.at(i, 2*k), weights[k])
		}
		build.VMOVUPS(sum, dst.at(i, 0))
	})
	finish()
}
