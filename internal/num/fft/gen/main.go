// Command gen writes the AVX2 kernels of package fft.
package main

import (
	"fmt"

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

// passes writes pass.apply as one function with a loop for each radix.
func (p *precision) passes() {
	name := fmt.Sprintf("pass%dAVX2", 8*p.bytes)
	b.TEXT(name, attr.NOSPLIT, fmt.Sprintf("func(cells, twiddles *float%d, n, radix, span int)", 8*p.bytes))
	b.Doc(name + " is pass.apply on n cells, for a radix from 2 to 5.")
	b.Pragma("noescape")
	cells, twiddles, end, radix, stride := param("cells"), param("twiddles"), param("n"), param("radix"), param("span")
	b.SHLQ(op.U8(6), stride)
	b.SHLQ(op.U8(6), end)
	b.ADDQ(cells, end)
	stride3 := b.GP64()
	b.LEAQ(op.Mem{Base: stride, Index: stride, Scale: 2}, stride3)
	legs := []op.Mem{
		{Base: cells},
		{Base: cells, Index: stride, Scale: 1},
		{Base: cells, Index: stride, Scale: 2},
		{Base: cells, Index: stride3, Scale: 1},
		{Base: cells, Index: stride, Scale: 4},
	}
	for r := 2; r <= 5; r++ {
		label := func(s string) string { return fmt.Sprint(s, r) }
		b.CMPQ(radix, op.U8(r))
		b.JNE(op.LabelRef(label("not")))
		b.Label(label("block"))
		twiddle, blockEnd := b.GP64(), b.GP64()
		b.MOVQ(twiddles, twiddle)
		b.LEAQ(legs[1], blockEnd)
		p.cell(legs[:r], nil) // The first twiddles of a block are all 1.
		b.JMP(op.LabelRef(label("next")))
		b.Label(label("cell"))
		p.cell(legs[:r], twiddle)
		b.Label(label("next"))
		b.ADDQ(op.U8(2*p.bytes*(r-1)), twiddle)
		b.ADDQ(op.U8(64), cells)
		b.CMPQ(cells, blockEnd)
		b.JCS(op.LabelRef(label("cell")))
		b.LEAQ(legs[r-1], cells)
		b.CMPQ(cells, end)
		b.JCS(op.LabelRef(label("block")))
		b.Label(label("not"))
	}
	b.VZEROUPPER()
	b.RET()
}

// cell writes the butterflies of the two vectors in a cell, which share their twiddles.
func (p *precision) cell(legs []op.Mem, twiddle reg.Register) {
	var halves [2][]vector
	for j, leg := range legs {
		for h := range halves {
			halves[h] = append(halves[h], result(b.VMOVUPS, leg.Offset(32*h)))
		}
		if j > 0 && twiddle != nil {
			at := op.Mem{Base: twiddle, Disp: 2 * p.bytes * (j - 1)}
			re, im := result(p.vbroadcast, at), result(p.vbroadcast, at.Offset(p.bytes))
			p.rotate(halves[0][j], re, im)
			p.rotate(halves[1][j], re, im)
		}
	}
	for h, x := range halves {
		for j, y := range p.butterfly(x) {
			b.VMOVUPS(y, legs[j].Offset(32*h))
		}
	}
}

// butterfly returns the transform of x with a positive exponent.
func (p *precision) butterfly(x []vector) []vector {
	switch len(x) {
	case 2:
		return []vector{p.add(x[0], x[1]), p.sub(x[0], x[1])}
	case 3:
		sum, dif := p.add(x[1], x[2]), p.swap(p.sub(x[1], x[2]))
		even := p.plus(x[0], p.cos3, sum)
		return []vector{p.add(x[0], sum), p.plus(even, p.iSin3, dif), p.minus(even, p.iSin3, dif)}
	case 4:
		sum0, dif0 := p.add(x[0], x[2]), p.sub(x[0], x[2])
		sum1, dif1 := p.add(x[1], x[3]), p.swap(p.sub(x[1], x[3]))
		return []vector{p.add(sum0, sum1), p.plus(dif0, p.i1, dif1), p.sub(sum0, sum1), p.minus(dif0, p.i1, dif1)}
	}
	sum1, dif1 := p.add(x[1], x[4]), p.swap(p.sub(x[1], x[4]))
	sum2, dif2 := p.add(x[2], x[3]), p.swap(p.sub(x[2], x[3]))
	even1 := p.plus(p.plus(x[0], p.cos5, sum1), p.cos25, sum2)
	even2 := p.plus(p.plus(x[0], p.cos25, sum1), p.cos5, sum2)
	total := p.add(x[0], p.add(sum1, sum2))
	odd1 := p.plus(result(p.vmul, p.iSin5, dif1), p.iSin25, dif2)
	odd2 := p.minus(result(p.vmul, p.iSin25, dif1), p.iSin5, dif2)
	return []vector{total, p.add(even1, odd1), p.add(even2, odd2), p.sub(even2, odd2), p.sub(even1, odd1)}
}
