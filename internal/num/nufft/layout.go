package nufft

import (
	"math"

	"github.com/radio-holography/holo/internal/num/fft"
)

// An interval is the range of one coordinate.
type interval struct{ centre, half float64 }

// A box is the range of x and of y.
type box [2]interval

// boxAround needs at least one point.
func boxAround(p Points) (b box) {
	for axis, values := range [2][]float64{p.X, p.Y} {
		lo, hi := values[0], values[0]
		for _, v := range values {
			if !(v >= lo && v <= hi) { // also true of NaN, which min and max pass on
				lo, hi = min(lo, v), max(hi, v)
			}
		}
		centre := lo/2 + hi/2
		b[axis] = interval{centre, max(hi-centre, centre-lo)}
	}
	return b
}

func (b box) finite() bool { return b[0].half <= math.MaxFloat64 && b[1].half <= math.MaxFloat64 }

// A ruler lays one coordinate of one side along the grid.
type ruler struct {
	interval
	scale float64 // nodes per unit of the coordinate
	reach int     // nodes on either side of the middle one
}

func newRuler(i interval, scale float64, k kernel) ruler {
	return ruler{i, scale, int(i.half*scale+float64(k.width)/2+1e-6) + 1}
}

func (r ruler) nodes() int { return 2 * r.reach }

// position is in nodes from the start of the grid.
func (r ruler) position(v float64) float64 { return (v-r.centre)*r.scale + float64(r.reach) }

// A frame is how the points of one side meet the grid.
type frame struct {
	kernel
	axes [2]ruler
}

// A layout is the geometry of a gridded transform.
type layout struct {
	space, freq frame
	length      [2]int // of the FFT along each axis
}

// holds reports whether space points in b lie on the grid.
func (l layout) holds(b box) bool {
	for axis, r := range l.space.axes {
		if math.Abs(b[axis].centre-r.centre)+b[axis].half > r.half {
			return false
		}
	}
	return true
}

// cheapestLayout trades wide kernels, which cost for each point, against fine
// grids. It also returns a rough count of processor cycles for one batch of
// terms, which is infinite if the grid would be absurdly large.
func cheapestLayout(space, freq box, spacePoints, freqPoints int, tolerance float64) (best layout, cycles float64) {
	const finest, coarsest = 2e-6, 1e-2
	if !(tolerance > finest) {
		tolerance = finest
	}
	var kernels []kernel
	for width := minWidth; width <= maxWidth; width++ {
		if k, ok := kernelFor(width, min(tolerance, coarsest)); ok {
			kernels = append(kernels, k)
		}
	}
	cycles = math.Inf(1)
	for _, spaceKernel := range kernels {
		for _, freqKernel := range kernels {
			l, ok := newLayout(space, freq, spaceKernel, freqKernel)
			if !ok {
				continue
			}
			if c := spaceKernel.cycles(spacePoints) + freqKernel.cycles(freqPoints) + l.cycles(); c < cycles {
				best, cycles = l, c
			}
		}
	}
	return best, cycles
}

func (k kernel) cycles(points int) float64 { return float64(points * (20 + k.width*k.width)) }

func (l layout) cycles() float64 {
	rows, columns := float64(l.space.axes[1].nodes()), float64(l.freq.axes[0].nodes())
	return 10*(rows*float64(l.length[0])+columns*float64(l.length[1])) + 5000
}

func newLayout(space, freq box, spaceKernel, freqKernel kernel) (l layout, ok bool) {
	const (
		margin   = 1.02    // lets WithSpace move the points a little
		maxReach = 1 << 13 // keeps node numbers within an int32
	)
	l.space.kernel, l.freq.kernel = spaceKernel, freqKernel
	for axis := range 2 {
		// The space grid samples the band of frequencies, oversampled. Any
		// positive density serves a band of no width.
		density := max(spaceKernel.oversampling*freq[axis].half/math.Pi, 1e-100)
		room := interval{space[axis].centre, margin * space[axis].half}
		if room.half*density > maxReach {
			return l, false
		}
		s := newRuler(room, density, spaceKernel)
		// Padding oversamples the spectrum, and must leave room for the band
		// with its kernel's skirts to fit within one period.
		padded := freqKernel.oversampling * float64(s.nodes())
		skirts := float64(freqKernel.width+3) / (1 - 1/spaceKernel.oversampling)
		n := fft.Size(int(math.Ceil(max(padded, skirts))))
		l.space.axes[axis], l.length[axis] = s, n
		l.freq.axes[axis] = newRuler(freq[axis], float64(n)/(2*math.Pi*density), freqKernel)
	}
	return l, true
}
