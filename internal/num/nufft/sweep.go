package nufft

import (
	"math"

	"github.com/radio-holography/holo/internal/num/fft"
	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/simd"
)

// cellFloats is the length of an FFT cell, which holds nodes from two lines of the grid.
const cellFloats = fft.CellBytes / 4

// A port is the nodes that one side uses along one axis, as the FFT sees them.
// They are centred on its index zero; the rest is padding, or is not needed.
type port struct {
	in, out []int32 // each node's cell before and after the FFT
	gains   []float32
}

// An axisTransform is the FFT along one axis between the ports of the two sides.
type axisTransform struct {
	line        *fft.Line[float32]
	space, freq port
}

func newAxisTransform(l layout, axis int) axisTransform {
	n := l.length[axis]
	line := fft.LineOf[float32](n)
	newPort := func(r ruler, gain func(index int) float64) port {
		p := port{make([]int32, r.nodes()), make([]int32, r.nodes()), make([]float32, r.nodes())}
		for i := range r.nodes() {
			wrapped := (i - r.reach + n) % n
			p.in[i], p.out[i], p.gains[i] = line.Slot(wrapped), int32(wrapped), float32(gain(i-r.reach))
		}
		return p
	}
	// Interpolating with the frequency kernel tapers the space grid by that kernel's spectrum.
	undoTaper := func(index int) float64 { return l.freq.correction(2 * math.Pi * float64(index) / float64(n)) }
	return axisTransform{line, newPort(l.space.axes[axis], undoTaper), newPort(l.freq.axes[axis], func(int) float64 { return 1 })}
}

// sweep transforms, in place, an even count of lines that start pitch apart and
// advance by step: from space to frequency, or the transpose of that.
func (t *axisTransform) sweep(grid []node, count, step, pitch int, transpose bool) {
	from, to := &t.space, &t.freq
	if transpose {
		from, to = to, from
	}
	parallel.Chunks(count, 2*max(4, 2048/len(from.in)), func(lo, hi int) {
		t.line.WithBuffer(func(cells []float32) {
			for i := lo; i < hi; i += 2 {
				pair := linePair{grid[i*pitch:], step, pitch}
				clear(cells)
				pair.load(cells, from.in, from.gains)
				t.line.Transform(cells)
				pair.store(cells, to.out, to.gains)
			}
		})
	})
}

// A linePair is two rows or columns: node i of line k is nodes[i·step + k·pitch].
type linePair struct {
	nodes       []node
	step, pitch int
}

func (p linePair) load(cells []float32, slots []int32, gains []float32) {
	if simd.AVX2 {
		loadAVX2(&p.nodes[0], &cells[0], &gains[0], &slots[0], len(slots), p.step, p.pitch)
		return
	}
	for i, slot := range slots {
		for k := range 2 {
			scale((*node)(cells[cellFloats*int(slot)+k*len(node{}):]), &p.nodes[i*p.step+k*p.pitch], gains[i])
		}
	}
}

func (p linePair) store(cells []float32, slots []int32, gains []float32) {
	if simd.AVX2 {
		storeAVX2(&p.nodes[0], &cells[0], &gains[0], &slots[0], len(slots), p.step, p.pitch)
		return
	}
	for i, slot := range slots {
		for k := range 2 {
			scale(&p.nodes[i*p.step+k*p.pitch], (*node)(cells[cellFloats*int(slot)+k*len(node{}):]), gains[i])
		}
	}
}

func scale(dst, src *node, gain float32) {
	for i, v := range src {
		dst[i] = gain * v
	}
}
