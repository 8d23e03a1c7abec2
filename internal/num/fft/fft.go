// Package fft computes two-dimensional discrete Fourier transforms.
//
// Several rows or columns are copied side by side into a buffer that fits the
// first-level cache, so that every butterfly works on whole vectors.
package fft

import (
	"fmt"

	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/simd"
)

//go:generate go run ./gen -out kernels_amd64.s -stubs kernels_amd64.go -pkg fft

// Size returns the smallest multiple of 4 that is at least n and has no prime
// factor above 5. Such lengths transform fastest.
func Size(n int) int {
	for n = max(4, (n+3)&^3); ; n += 4 {
		m := n
		for _, p := range [...]int{2, 3, 5} {
			for m%p == 0 {
				m /= p
			}
		}
		if m == 1 {
			return n
		}
	}
}

// Plan2D transforms arrays of one shape. It is safe for concurrent use.
type Plan2D struct{ x, y *Line[float64] }

// NewPlan2D plans for ny rows of nx values, x fastest. Any positive lengths
// work, but a prime factor p above 5 costs time in proportion to p: see Size.
func NewPlan2D(nx, ny int) *Plan2D {
	return &Plan2D{LineOf[float64](nx), LineOf[float64](ny)}
}

// Forward replaces data[ky·nx+kx] by Σ data[y·nx+x]·exp(−2πi(kx·x/nx + ky·y/ny)).
func (p *Plan2D) Forward(data []complex128) { p.transform(data, p.x.mirrored, p.y.mirrored) }

// Inverse is Forward with exp(+2πi…). It is unnormalised: Forward and then
// Inverse multiplies by nx·ny.
func (p *Plan2D) Inverse(data []complex128) { p.transform(data, p.x.slots, p.y.slots) }

func (p *Plan2D) transform(data []complex128, xSlots, ySlots []int32) {
	nx, ny := len(xSlots), len(ySlots)
	if len(data) != nx*ny {
		panic(fmt.Sprintf("fft: %d values for a plan of %d×%d", len(data), nx, ny))
	}
	sweep(p.x, data, xSlots, ny, 1, nx)
	sweep(p.y, data, ySlots, nx, nx, 1)
}

const (
	lanes = CellBytes / 16 // complex128 values in a cell
	// taskValues is the least work that repays waking another core.
	taskValues = 1 << 14
)

// sweep transforms count sequences that start pitch apart and advance by step.
func sweep(l *Line[float64], data []complex128, slots []int32, count, step, pitch int) {
	if len(slots) == 1 {
		return
	}
	perTask := lanes * max(4, taskValues/(lanes*len(slots)))
	parallel.Chunks(count, perTask, func(lo, hi int) {
		l.WithBuffer(func(cells []float64) {
			for i := lo; i < hi; i += lanes {
				s := strip{data[i*pitch:], min(lanes, hi-i), step, pitch}
				s.load(cells, slots)
				l.Transform(cells)
				s.store(cells)
			}
		})
	})
}

// A strip is up to one cell's worth of rows or columns: value i of sequence k
// is data[i·step + k·pitch].
type strip struct {
	data               []complex128
	count, step, pitch int
}

func (s strip) load(cells []float64, slots []int32) {
	if simd.AVX2 && s.count == lanes {
		loadAVX2(&cells[0], &s.data[0], len(slots), s.step, s.pitch, &slots[0])
		return
	}
	if s.count < lanes {
		clear(cells)
	}
	for i, slot := range slots {
		cell := cells[2*lanes*int(slot):][:2*lanes]
		for k := range s.count {
			v := s.data[i*s.step+k*s.pitch]
			cell[2*k], cell[2*k+1] = real(v), imag(v)
		}
	}
}

func (s strip) store(cells []float64) {
	if simd.AVX2 && s.count == lanes {
		storeAVX2(&cells[0], &s.data[0], len(cells)/(2*lanes), s.step, s.pitch)
		return
	}
	for i := range len(cells) / (2 * lanes) {
		cell := cells[2*lanes*i:][:2*lanes]
		for k := range s.count {
			s.data[i*s.step+k*s.pitch] = complex(cell[2*k], cell[2*k+1])
		}
	}
}
