package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// constant returns a vector in memory whose 32-bit lanes are lane(0), lane(1) and so on.
func constant(name string, lane func(k uint32) uint32) operand.Mem {
	data := build.GLOBL(name, build.RODATA|build.NOPTR)
	for k := range uint32(lanes) {
		build.DATA(4*int(k), operand.U32(lane(k)))
	}
	return data
}

// crossInt16 fills the kernel package's integerSums, whose comment explains them. n counts samples here.
func crossInt16() {
	exchange := constant("exchange", func(k uint32) uint32 { return 0x01000302 + k%4*0x04040404 })
	notQ := constant("notQ", func(uint32) uint32 { return 0xffff0000 })
	minusOne := constant("minusOne", func(uint32) uint32 { return 0xffffffff })
	ones := constant("ones", func(uint32) uint32 { return 0x00010001 })

	function("crossInt16AVX2", "func(sums *[14]uint32, signal, reference *byte, n int)")
	signal, reference, sums := argument("signal", 4), argument("reference", 4), zeroed(14)
	x, t := build.YMM(), build.YMM()
	split := func(k int, shift func(count, from, to operand.Op)) {
		build.VPADDD(t, sums[k], sums[k])
		shift(operand.Imm(16), t, t)
		build.VPADDD(t, sums[k+1], sums[k+1])
	}
	signed := func(count, from, to operand.Op) { build.VPSRAD(count, from, to) }
	unsigned := func(count, from, to operand.Op) { build.VPSRLD(count, from, to) }
	moments := func(k int, peak reg.VecVirtual) {
		build.VPMADDWD(x, x, t)
		split(k, unsigned)
		build.VPMADDWD(ones, x, t)
		build.VPADDD(t, sums[k+2], sums[k+2])
		build.VPSRAD(operand.Imm(16), x, t)
		build.VPADDD(t, sums[k+3], sums[k+3])
		build.VPABSW(x, t)
		build.VPMAXUW(t, peak, peak)
	}
	loop(lanes, func(i reg.Register) {
		build.VMOVDQU(signal.at(i, 0), x)
		build.VPMADDWD(reference.at(i, 0), x, t)
		build.VPADDD(minusOne, t, t)
		split(0, signed)
		build.VPSHUFB(exchange, x, t)
		build.VPXOR(notQ, t, t)
		build.VPMADDWD(reference.at(i, 0), t, t)
		build.VPADDD(minusOne, t, t)
		split(2, signed)
		moments(4, sums[12])
		build.VMOVDQU(reference.at(i, 0), x)
		moments(8, sums[13])
	})

	out := argument("sums", 4)
	for k := 0; k < 12; k += 4 {
		build.VPHADDD(sums[k+1], sums[k], x)
		build.VPHADDD(sums[k+3], sums[k+2], t)
		build.VPHADDD(t, x, x)
		build.VEXTRACTI128(operand.Imm(1), x, t.AsX())
		build.VPADDD(t.AsX(), x.AsX(), x.AsX())
		build.VMOVDQU(x.AsX(), operand.Mem{Base: out.base, Disp: 4 * k})
	}
	for k := 12; k < 14; k++ {
		build.VMOVD(largest(widenPeak(sums[k])), operand.Mem{Base: out.base, Disp: 4 * k})
	}
	finish()
}
