// Command gen writes the AVX2 kernels of package nufft. Each has a twin in plain
// Go, named in its comment, that says what it computes. None may be given empty slices.
package main

import (
	"fmt"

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
	b.Doc(name + "AVX2 is the vector form of " + name + ".")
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

// A point is where a loop finds the data of its current point.
type point struct {
	width                        int
	row, weights, factors, value op.Mem
	stride                       reg.Register
}

func (p point) weightX(a int) reg.VecVirtual { return ymm(b.VBROADCASTSS, p.weights.Offset(4*a)) }
func (p point) weightY(a int) reg.VecVirtual { return ymm(b.VBROADCASTSS, p.weights.Offset(32+4*a)) }

// pointLoop writes a function with one fully unrolled loop for each kernel width.
func pointLoop(name string, body func(point)) {
	begin(name, "grid *[8]float32, corners *int32, weights, factors *[8]float32, values *complex64, n, stride, width int")
	grid, corners, n, width := param("grid"), pointer("corners"), param("n"), param("width")
	p := point{
		row: op.Mem{Base: b.GP64()}, weights: pointer("weights"), factors: pointer("factors"),
		value: pointer("values"), stride: param("stride"),
	}
	b.SHLQ(op.U8(5), p.stride)
	for p.width = minWidth; p.width <= maxWidth; p.width++ {
		loop, skip := fmt.Sprint("width", p.width), fmt.Sprint("not", p.width)
		b.CMPQ(width, op.U8(p.width))
		b.JNE(op.LabelRef(skip))
		b.Label(loop)
		b.MOVLQSX(corners, p.row.Base)
		b.SHLQ(op.U8(5), p.row.Base)
		b.ADDQ(grid, p.row.Base)
		body(p)
		b.ADDQ(op.U8(4), corners.Base)
		b.ADDQ(op.U8(64), p.weights.Base)
		b.ADDQ(op.U8(32), p.factors.Base)
		b.ADDQ(op.U8(8), p.value.Base)
		repeat(loop, n)
		b.Label(skip)
	}
	end()
}

// timesFactors multiplies the point's four factors by re + i·im.
func (p point) timesFactors(re, im reg.VecVirtual) reg.VecVirtual {
	f := ymm(b.VMOVUPS, p.factors)
	b.VFMADDSUB213PS(ymm(b.VMULPS, im, ymm(b.VPERMILPS, op.U8(0xb1), f)), re, f)
	return f
}

func spreadPoint(p point) {
	v := p.timesFactors(ymm(b.VBROADCASTSS, p.value), ymm(b.VBROADCASTSS, p.value.Offset(4)))
	columns := make([]reg.VecVirtual, p.width)
	for a := range columns {
		columns[a] = ymm(b.VMULPS, v, p.weightX(a))
	}
	for row := range p.width {
		w := p.weightY(row)
		for a, column := range columns {
			sum := ymm(b.VMOVUPS, p.row.Offset(32*a))
			b.VFMADD231PS(column, w, sum)
			b.VMOVUPS(sum, p.row.Offset(32*a))
		}
		b.ADDQ(p.stride, p.row.Base)
	}
}

func interpolatePoint(p point) {
	columns := make([]reg.VecVirtual, p.width)
	for row := range p.width {
		w := p.weightY(row)
		for a := range columns {
			columns[a] = accumulate(columns[a], p.row.Offset(32*a), w)
		}
		b.ADDQ(p.stride, p.row.Base)
	}
	var sums [2]reg.VecVirtual // Two chains halve the latency.
	for a, column := range columns {
		sums[a%2] = accumulate(sums[a%2], column, p.weightX(a))
	}
	v := ymm(b.VADDPS, sums[0], sums[1])
	re, im := b.YMM(), b.YMM()
	b.VMOVSLDUP(v, re)
	b.VMOVSHDUP(v, im)
	terms := p.timesFactors(re, im)
	total, other := b.XMM(), b.XMM()
	b.VEXTRACTF128(op.U8(1), terms, total)
	b.VADDPS(terms.AsX(), total, total)
	b.VMOVHLPS(total, total, other)
	b.VADDPS(other, total, total)
	b.VMOVSD(p.value, other)
	b.VADDPS(other, total, total)
	b.VMOVSD(total, p.value)
}

// accumulate adds x·w to sum, which is nil at first.
func accumulate(sum reg.VecVirtual, x op.Op, w reg.VecVirtual) reg.VecVirtual {
	if sum == nil {
		return ymm(b.VMULPS, x, w)
	}
	b.VFMADD231PS(x, w, sum)
	return sum
}
