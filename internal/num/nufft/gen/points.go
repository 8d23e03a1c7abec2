package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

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
