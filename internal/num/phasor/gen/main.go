// Command gen writes the AVX2 kernel of package phasor, by the method of fillGo.
package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// constant declares a vector of four equal values.
func constant(name string, v float64) op.Mem {
	m := b.GLOBL(name, attr.RODATA|attr.NOPTR)
	for i := range 4 {
		b.DATA(8*i, op.U64(math.Float64bits(v)))
	}
	return m
}

func main() {
	const piHigh = 52707178.0 / (1 << 24)
	perPi, rounder := constant("perPi", 1/math.Pi), constant("rounder", 3<<51)
	high, low := constant("piHigh", piHigh), constant("piLow", math.Pi-piHigh)
	var taylor [20]op.Mem // of the cosine at even indices, of the sine at odd ones
	term := 1.0
	for k := range taylor {
		taylor[k] = constant(fmt.Sprint("taylor", k), term*float64(1-k&2))
		term /= float64(k + 1)
	}

	b.TEXT("fillAVX2", attr.NOSPLIT, "func(dst *complex128, phase *float64, n int)")
	b.Doc("fillAVX2 is Fill for a positive multiple of eight phases.")
	b.Pragma("noescape")
	dst := op.Mem{Base: b.Load(b.Param("dst"), b.GP64())}
	phase := op.Mem{Base: b.Load(b.Param("phase"), b.GP64())}
	n := b.Load(b.Param("n"), b.GP64())
	b.Label("loop")
	// Two vectors at a time hide the latency of Horner's rule.
	var lanes [2]struct{ r, z, sign, sin, cos reg.VecVirtual }
	for i := range lanes {
		l := &lanes[i]
		l.r, l.z, l.sign, l.sin, l.cos = b.YMM(), b.YMM(), b.YMM(), b.YMM(), b.YMM()
		halfTurns := b.YMM()
		// The order 0, 2, 1, 3 is the one that the final interleaving undoes.
		b.VPERMPD(op.U8(0xd8), phase.Offset(32*i), l.r)
		b.VMOVUPD(rounder, l.sign)
		b.VFMADD231PD(perPi, l.r, l.sign)
		b.VSUBPD(rounder, l.sign, halfTurns)
		b.VPSLLQ(op.U8(63), l.sign, l.sign)
		b.VFNMADD231PD(high, halfTurns, l.r)
		b.VFNMADD231PD(low, halfTurns, l.r)
		b.VMULPD(l.r, l.r, l.z)
		b.VMOVUPD(taylor[18], l.cos)
		b.VMOVUPD(taylor[19], l.sin)
	}
	for k := 16; k >= 0; k -= 2 {
		for _, l := range lanes {
			b.VFMADD213PD(taylor[k], l.z, l.cos)
			b.VFMADD213PD(taylor[k+1], l.z, l.sin)
		}
	}
	for i, l := range lanes {
		b.VMULPD(l.r, l.sin, l.sin)
		b.VXORPD(l.sign, l.sin, l.sin)
		b.VXORPD(l.sign, l.cos, l.cos)
		b.VUNPCKLPD(l.sin, l.cos, l.r)
		b.VUNPCKHPD(l.sin, l.cos, l.z)
		b.VMOVUPD(l.r, dst.Offset(64*i))
		b.VMOVUPD(l.z, dst.Offset(64*i+32))
	}
	b.ADDQ(op.U8(64), phase.Base)
	b.ADDQ(op.U32(128), dst.Base)
	b.SUBQ(op.U8(8), n)
	b.JG(op.LabelRef("loop"))
	b.VZEROUPPER()
	b.RET()
	b.Generate()
}
