// Command gen writes the AVX2 kernels of package fft.
package main

import (
	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	single().passes()
	double().passes()
	stripCopy("load", ", slots *int32")
	stripCopy("store", "")
	b.Generate()
}

func param(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }

// stripCopy writes strip.load or strip.store.
func stripCopy(name, moreParams string) {
	b.TEXT(name+"AVX2", attr.NOSPLIT, "func(cells *float64, data *complex128, n, step, pitch int"+moreParams+")")
	b.Doc(name + "AVX2 is strip." + name + " for a full strip of n cells.")
	b.Pragma("noescape")
	cells, data, n, step, pitch := param("cells"), param("data"), param("n"), param("step"), param("pitch")
	b.SHLQ(op.U8(4), step)
	b.SHLQ(op.U8(4), pitch)
	pitch3 := b.GP64()
	b.LEAQ(op.Mem{Base: pitch, Index: pitch, Scale: 2}, pitch3)
	lanes := [4]op.Mem{
		{Base: data},
		{Base: data, Index: pitch, Scale: 1},
		{Base: data, Index: pitch, Scale: 2},
		{Base: data, Index: pitch3, Scale: 1},
	}
	if name == "load" {
		slots, slot := param("slots"), b.GP64()
		b.Label("loop")
		b.MOVLQSX(op.Mem{Base: slots}, slot)
		b.SHLQ(op.U8(6), slot)
		for half := range 2 {
			v := b.YMM()
			b.VMOVUPD(lanes[2*half], v.AsX())
			b.VINSERTF128(op.U8(1), lanes[2*half+1], v, v)
			b.VMOVUPD(v, op.Mem{Base: cells, Index: slot, Scale: 1, Disp: 32 * half})
		}
		b.ADDQ(op.U8(4), slots)
	} else {
		b.Label("loop")
		for half := range 2 {
			v := b.YMM()
			b.VMOVUPD(op.Mem{Base: cells, Disp: 32 * half}, v)
			b.VMOVUPD(v.AsX(), lanes[2*half])
			b.VEXTRACTF128(op.U8(1), v, lanes[2*half+1])
		}
		b.ADDQ(op.U8(64), cells)
	}
	b.ADDQ(step, data)
	b.DECQ(n)
	b.JG(op.LabelRef("loop"))
	b.VZEROUPPER()
	b.RET()
}
