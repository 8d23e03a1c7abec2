package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type (
	vector      = reg.VecVirtual
	instruction = func(...op.Op)
)

// A precision is arithmetic on vectors of interleaved complex numbers.
type precision struct {
	bytes                                    int
	swapPattern                              op.U8
	vadd, vsub, vmul, vfma, vfnma, vfmaddsub instruction
	vpermil, vbroadcast                      instruction
	// The constants of the butterflies. Those named i… multiply a swapped vector by i times a sine.
	i1, cos3, iSin3, cos5, iSin5, cos25, iSin25 op.Mem
}

func single() *precision {
	return (&precision{
		bytes: 4, swapPattern: 0xb1, vadd: b.VADDPS, vsub: b.VSUBPS, vmul: b.VMULPS,
		vfma: b.VFMADD231PS, vfnma: b.VFNMADD231PS, vfmaddsub: b.VFMADDSUB213PS,
		vpermil: b.VPERMILPS, vbroadcast: b.VBROADCASTSS,
	}).withConstants()
}

func double() *precision {
	return (&precision{
		bytes: 8, swapPattern: 5, vadd: b.VADDPD, vsub: b.VSUBPD, vmul: b.VMULPD,
		vfma: b.VFMADD231PD, vfnma: b.VFNMADD231PD, vfmaddsub: b.VFMADDSUB213PD,
		vpermil: b.VPERMILPD, vbroadcast: b.VBROADCASTSD,
	}).withConstants()
}

func (p *precision) withConstants() *precision {
	root := func(name string, turns float64) (cos, iSin op.Mem) {
		s, c := math.Sincos(2 * math.Pi * turns)
		return p.constant("cos"+name, c, c), p.constant("iSin"+name, -s, s)
	}
	p.i1 = p.constant("i", -1, 1)
	p.cos3, p.iSin3 = root("Third", 1.0/3)
	p.cos5, p.iSin5 = root("Fifth", 1.0/5)
	p.cos25, p.iSin25 = root("TwoFifths", 2.0/5)
	return p
}

// constant declares a vector in which two values alternate.
func (p *precision) constant(name string, even, odd float64) op.Mem {
	m := b.GLOBL(fmt.Sprint(name, 8*p.bytes), attr.RODATA|attr.NOPTR)
	for at := 0; at < 32; at += p.bytes {
		if p.bytes == 4 {
			b.DATA(at, op.U32(math.Float32bits(float32(even))))
		} else {
			b.DATA(at, op.U64(math.Float64bits(even)))
		}
		even, odd = odd, even
	}
	return m
}

// result emits an instruction that writes a new register.
func result(emit instruction, operands ...op.Op) vector {
	v := b.YMM()
	emit(append(operands, v)...)
	return v
}

func (p *precision) add(x, y vector) vector { return result(p.vadd, y, x) }
func (p *precision) sub(x, y vector) vector { return result(p.vsub, y, x) }

// swap exchanges real and imaginary parts.
func (p *precision) swap(x vector) vector { return result(p.vpermil, p.swapPattern, x) }

// plus returns x + c·y.
func (p *precision) plus(x vector, c op.Mem, y vector) vector {
	v := result(b.VMOVAPS, x)
	p.vfma(c, y, v)
	return v
}

// minus returns x − c·y.
func (p *precision) minus(x vector, c op.Mem, y vector) vector {
	v := result(b.VMOVAPS, x)
	p.vfnma(c, y, v)
	return v
}

// rotate multiplies x in place by re + i·im.
func (p *precision) rotate(x, re, im vector) {
	p.vfmaddsub(result(p.vmul, im, p.swap(x)), re, x)
}
