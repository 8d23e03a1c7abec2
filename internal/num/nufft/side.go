package nufft

import (
	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/phasor"
)

const (
	// lanes is the number of terms in a batch.
	lanes = 4
	// stripeRows is the height of the stripes into which points are sorted. No
	// kernel reaches past the next stripe, so alternate stripes never meet.
	stripeRows = maxWidth
	// tileColumns orders the points of a stripe finely enough to stay in cache.
	tileColumns = 16
	// chunk is the number of points whose intermediate values sit on the stack.
	chunk = 256
)

// A node holds one complex value, real part first, for each term of a batch.
type node = [2 * lanes]float32

func batches(terms int) int { return (terms + lanes - 1) / lanes }

// A side is one set of points made ready for the grid, sorted by where they
// fall on it. It does not change once built, so plans can share it.
type side struct {
	frame
	order   []int32  // the caller's index of each point
	stripes []int    // stripe s holds points stripes[s] to stripes[s+1]
	corners []int32  // the first node under each point's kernel
	weights []taps   // along x, then along y, for each point
	factors [][]node // for each batch and point
}

// An adjustment gives the gain and phase by which the method must multiply a point's factors.
type adjustment func(x, y float64) (gain, phase float64)

func newSide(p Points, f frame, stride int, adjust adjustment) *side {
	n := len(p.X)
	s := &side{frame: f, corners: make([]int32, n), weights: make([]taps, 2*n)}
	for range batches(p.terms()) {
		s.factors = append(s.factors, make([]node, n))
	}
	places := s.sort(p)
	pieces := f.pieces()
	parallel.Chunks(n, 8*chunk, func(lo, hi int) {
		for ; lo < hi; lo += chunk {
			s.prepare(p, lo, places[lo:min(lo+chunk, hi)], stride, &pieces, adjust)
		}
	})
	return s
}

// sort is a counting sort by tile. It returns the inverse of the order.
func (s *side) sort(p Points) (places []int32) {
	across, down := s.axes[0].nodes()/tileColumns+1, (s.axes[1].nodes()+stripeRows-1)/stripeRows
	tiles := s.corners // borrowed until prepare fills it
	starts := make([]int32, across*down+1)
	for i := range tiles {
		column, _ := s.locate(s.axes[0].position(p.X[i]))
		row, _ := s.locate(s.axes[1].position(p.Y[i]))
		tiles[i] = int32(row/stripeRows*across + column/tileColumns)
		starts[tiles[i]+1]++
	}
	for t := range across * down {
		starts[t+1] += starts[t]
	}
	for stripe := range down + 1 {
		s.stripes = append(s.stripes, int(starts[stripe*across]))
	}
	s.order, places = make([]int32, len(tiles)), make([]int32, len(tiles))
	for i, t := range tiles {
		s.order[starts[t]], places[i] = int32(i), starts[t]
		starts[t]++
	}
	return places
}

// prepare sets up at most a chunk of the caller's points, from first on, at
// their sorted places. Scattering whole nodes misses the cache far less often
// than gathering single factors would.
func (s *side) prepare(p Points, first int, places []int32, stride int, pieces *pieces, adjust adjustment) {
	var (
		offsets       [2 * chunk]float32
		weights       [2 * chunk]taps
		gains, phases [chunk]float64
		turns         [chunk]complex128
		scales        [chunk]complex64
	)
	for k, place := range places {
		x, y := p.X[first+k], p.Y[first+k]
		column, dx := s.locate(s.axes[0].position(x))
		row, dy := s.locate(s.axes[1].position(y))
		s.corners[place], offsets[2*k], offsets[2*k+1] = int32(row*stride+column), dx, dy
		gains[k], phases[k] = adjust(x, y)
	}
	pieces.evaluate(weights[:], offsets[:2*len(places)])
	phasor.Fill(turns[:], phases[:len(places)])
	for k, place := range places {
		s.weights[2*place], s.weights[2*place+1] = weights[2*k], weights[2*k+1]
		scales[k] = complex(float32(gains[k]*real(turns[k])), float32(gains[k]*imag(turns[k])))
	}
	if len(p.Factors) == 0 {
		for k, place := range places {
			s.factors[0][place] = node{real(scales[k]), imag(scales[k])}
		}
		return
	}
	for batch, sorted := range s.factors {
		var nodes [chunk]node
		for lane, factors := range p.Factors[batch*lanes : min((batch+1)*lanes, len(p.Factors))] {
			for k, f := range factors[first:][:len(places)] {
				re, im := real(scales[k]), imag(scales[k])
				nodes[k][2*lane], nodes[k][2*lane+1] = re*real(f)-im*imag(f), re*imag(f)+im*real(f)
			}
		}
		for k, place := range places {
			sorted[place] = nodes[k]
		}
	}
}

// A run is consecutive points of a side, with one batch of their factors.
type run struct {
	width   int
	corners []int32
	weights []taps
	factors []node
	values  []complex64
}

func (s *side) run(batch, lo, hi int, values []complex64) run {
	return run{s.width, s.corners[lo:hi], s.weights[2*lo : 2*hi], s.factors[batch][lo:hi], values[lo:hi]}
}
