// Command gen writes the AVX2 kernels of package nufft. Each has a twin in plain
// Go, named in its comment, that says what it computes.
package main

import (
	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These repeat constants of package nufft.
const (
	minWidth, maxWidth = 4, 8
	polynomialTerms    = 10
)

func main() {
	pointLoop("spread", spreadPoint)
	pointLoop("interpolate", interpolatePoint)
	lineCopy("load")
	lineCopy("store")
	evaluate()
	combineRows()
	b.Generate()
}

func begin(name, params string) {
	b.TEXT(name+"AVX2", attr.NOSPLIT, "func("+params+")")
	b.Doc(name + "AVX2 is the vector form of " + name + "Go.")
	b.Pragma("noescape")
}

func param(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }
func pointer(name string) op.Mem     { return op.Mem{Base: param(name)} }

// ymm emits an instruction that writes a new register.
func ymm(emit func(...op.Op), operands ...op.Op) reg.VecVirtual {
	v := b.YMM()
	emit(append(operands, v)...)
	return v
}

// repeat jumps to label until the count n runs out.
func repeat(label string, n reg.Register) {
	b.DECQ(n)
	b.JG(op.LabelRef(label))
}

func end() {
	b.VZEROUPPER()
	b.RET()
}

func lineCopy(name string) {
	begin(name, "nodes *[8]float32, cells, gains *float32, slots *int32, n, step, pitch int")
	nodes, cells, gains, slots := param("nodes"), param("cells"), pointer("gains"), pointer("slots")
	n, step, pitch, slot := param("n"), param("step"), param("pitch"), b.GP64()
	b.SHLQ(op.U8(5), step)
	b.SHLQ(op.U8(5), pitch)
	b.Label("loop")
	b.MOVLQSX(slots, slot)
	b.SHLQ(op.U8(6), slot)
	gain := ymm(b.VBROADCASTSS, gains)
	for k, from := range []op.Mem{{Base: nodes}, {Base: nodes, Index: pitch, Scale: 1}} {
		to := op.Mem{Base: cells, Index: slot, Scale: 1, Disp: 32 * k}
		if name == "store" {
			from, to = to, from
		}
		b.VMOVUPS(ymm(b.VMULPS, from, gain), to)
	}
	b.ADDQ(op.U8(4), slots.Base)
	b.ADDQ(op.U8(4), gains.Base)
	b.ADDQ(step, nodes)
	repeat("loop", n)
	end()
}

func evaluate() {
	begin("evaluate", "dst, coefficients *[8]float32, offsets *float32, n int")
	dst, table, offsets, n := pointer("dst"), pointer("coefficients"), pointer("offsets"), param("n")
	var coefficients [polynomialTerms]reg.VecVirtual
	for i := range coefficients {
		coefficients[i] = ymm(b.VMOVUPS, table.Offset(32*i))
	}
	b.Label("loop")
	x, sum := ymm(b.VBROADCASTSS, offsets), ymm(b.VMOVAPS, coefficients[0])
	for _, c := range coefficients[1:] {
		b.VFMADD213PS(c, x, sum)
	}
	b.VMOVUPS(sum, dst)
	b.ADDQ(op.U8(4), offsets.Base)
	b.ADDQ(op.U8(32), dst.Base)
	repeat("loop", n)
	end()
}

// combineRows sums the products with the real and the imaginary parts of the
// weights apart, so that the loop needs no shuffles.
func combineRows() {
	begin("combineRows", "dst, weights, rows *complex128, n, stride int")
	dst, weights, rows, n, stride := pointer("dst"), pointer("weights"), pointer("rows"), param("n"), param("stride")
	b.SHLQ(op.U8(4), stride)
	var sums [4][2]reg.VecVirtual
	for i := range sums {
		for part := range 2 {
			v := b.YMM()
			b.VXORPD(v, v, v)
			sums[i][part] = v
		}
	}
	b.Label("loop")
	re, im := ymm(b.VBROADCASTSD, weights), ymm(b.VBROADCASTSD, weights.Offset(8))
	for i, sum := range sums {
		v := ymm(b.VMOVUPD, rows.Offset(32*i))
		b.VFMADD231PD(v, re, sum[0])
		b.VFMADD231PD(v, im, sum[1])
	}
	b.ADDQ(op.U8(16), weights.Base)
	b.ADDQ(stride, rows.Base)
	repeat("loop", n)
	for i, sum := range sums {
		b.VADDSUBPD(ymm(b.VPERMILPD, op.U8(5), sum[1]), sum[0], sum[0])
		b.VMOVUPD(sum[0], dst.Offset(32*i))
	}
	end()
}
