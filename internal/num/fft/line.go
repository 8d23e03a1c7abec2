package fft

import (
	"fmt"
	"math"
	"sync"
	"unsafe"
)

// Float is the precision of a Line.
type Float interface{ float32 | float64 }

// CellBytes is the size of a cell, which holds one complex value, real part
// first, from each of the sequences that a Line transforms together: four of
// them in float64, eight in float32.
const CellBytes = 64

// cellLen is the number of floats in a cell.
func cellLen[F Float]() int { return CellBytes / int(unsafe.Sizeof(F(0))) }

// A Line is an in-place, decimation-in-time transform of a sequence of cells.
// The caller has to copy its input in anyway, and so does the digit reversal on
// the way: see Slot. A Line is safe for concurrent use.
type Line[F Float] struct {
	slots    []int32
	mirrored []int32 // the slots of −i: loading through them flips the exponent's sign
	passes   []pass[F]
	buffers  sync.Pool
}

// A pass merges each radix neighbouring transforms of length span into one.
type pass[F Float] struct {
	radix, span int
	twiddles    []F // exp(2πi·jk/(radix·span)) for k < span and, fastest, 0 < j < radix
	roots       []F // exp(2πi·j/radix) for j < radix
}

type lineKey struct{ n, cellLen int }

var lines sync.Map // lineKey to *Line

// LineOf returns the transform of length n, which is built once per process.
func LineOf[F Float](n int) *Line[F] {
	if n < 1 {
		panic(fmt.Sprintf("fft: length %d", n))
	}
	key := lineKey{n, cellLen[F]()}
	l, ok := lines.Load(key)
	if !ok {
		l, _ = lines.LoadOrStore(key, newLine[F](n))
	}
	return l.(*Line[F])
}

func newLine[F Float](n int) *Line[F] {
	l := &Line[F]{slots: make([]int32, n), mirrored: make([]int32, n)}
	l.buffers.New = func() any {
		cells := make([]F, n*cellLen[F]())
		return &cells
	}
	span := 1
	for _, radix := range radices(n) {
		p := pass[F]{radix: radix, span: span}
		for j := range radix {
			p.roots = appendRoot(p.roots, j, radix)
		}
		for k := range span {
			for j := 1; j < radix; j++ {
				p.twiddles = appendRoot(p.twiddles, j*k, radix*span)
			}
		}
		l.passes = append(l.passes, p)
		// Input i belongs to transform i mod radix, as its input i/radix.
		for i := radix*span - 1; i >= 0; i-- {
			l.slots[i] = int32(i%radix*span) + l.slots[i/radix]
		}
		span *= radix
	}
	for i := range n {
		l.mirrored[i] = l.slots[(n-i)%n]
	}
	return l
}

func appendRoot[F Float](dst []F, k, n int) []F {
	sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(n))
	return append(dst, F(cos), F(sin))
}

// radices factors n. The first pass needs no twiddles, so a wide one leads.
func radices(n int) []int {
	var factors []int
	take := func(radix int) {
		for ; n%radix == 0; n /= radix {
			factors = append(factors, radix)
		}
	}
	for _, radix := range [...]int{5, 4, 3, 2} {
		take(radix)
	}
	for radix := 7; n > 1; radix += 2 {
		take(radix)
	}
	return factors
}

// Slot returns the cell in which Transform expects input i, for 0 ≤ i < n.
func (l *Line[F]) Slot(i int) int32 { return l.slots[i] }

// WithBuffer lends f a buffer of n cells, whose content is arbitrary.
func (l *Line[F]) WithBuffer(f func(cells []F)) {
	cells := l.buffers.Get().(*[]F)
	f(*cells)
	l.buffers.Put(cells)
}

// Transform sets cell k to Σ_i cell[Slot(i)]·exp(+2πi·ik/n).
func (l *Line[F]) Transform(cells []F) {
	cells = cells[:len(l.slots)*cellLen[F]()]
	for i := range l.passes {
		l.passes[i].apply(cells)
	}
}
