package fft

import (
	"unsafe"

	"github.com/radio-holography/holo/internal/num/simd"
)

func (p *pass[F]) apply(cells []F) {
	if !simd.AVX2 || p.radix > 5 {
		p.applyGo(cells)
		return
	}
	data, twiddles := unsafe.Pointer(&cells[0]), unsafe.Pointer(&p.twiddles[0])
	n := len(cells) / cellLen[F]()
	if unsafe.Sizeof(F(0)) == 4 {
		pass32AVX2((*float32)(data), (*float32)(twiddles), n, p.radix, p.span)
	} else {
		pass64AVX2((*float64)(data), (*float64)(twiddles), n, p.radix, p.span)
	}
}

func (s strip) load(cells []float64, slots []int32) {
	if !simd.AVX2 || s.count < lanes {
		s.loadGo(cells, slots)
		return
	}
	loadAVX2(&cells[0], &s.data[0], len(slots), s.step, s.pitch, &slots[0])
}

func (s strip) store(cells []float64) {
	if !simd.AVX2 || s.count < lanes {
		s.storeGo(cells)
		return
	}
	storeAVX2(&cells[0], &s.data[0], len(cells)/(2*lanes), s.step, s.pitch)
}
