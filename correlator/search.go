package correlator

import (
	"gonum.org/v1/gonum/cmplxs"

	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/internal/num/robust"
)

// searchRate is the most samples a second that a search transforms. It skips the rest, so that a correlator which has
// lost its source still keeps up with the receiver.
const searchRate = 500e3

// segments gathers runs of consecutive samples for a search, from one channel or two.
type segments struct {
	channels [][]complex128
	held     int // negative while skipping
	pause    int
}

func newSegments(channels, length int, rate float64) segments {
	s := segments{channels: make([][]complex128, channels), pause: int(float64(length) * max(rate/searchRate-1, 0))}
	for i := range s.channels {
		s.channels[i] = make([]complex128, length)
	}
	return s
}

// add takes a chunk of each channel, and calls full for each segment that they complete, with the means removed.
func (s *segments) add(full func(), chunks ...[]float32) {
	length := len(s.channels[0])
	for at, end := 0, len(chunks[0])/2; at < end; {
		if s.held < 0 {
			n := min(-s.held, end-at)
			s.held, at = s.held+n, at+n
			continue
		}
		n := min(length-s.held, end-at)
		for c, x := range chunks {
			for i := range n {
				s.channels[c][s.held+i] = complex(float64(x[2*(at+i)]), float64(x[2*(at+i)+1]))
			}
		}
		if s.held, at = s.held+n, at+n; s.held == length {
			s.held = -s.pause
			for _, x := range s.channels {
				cmplxs.AddConst(-phasor.Scale(cmplxs.Sum(x), 1/float64(length)), x)
			}
			full()
		}
	}
}

// interrupt drops an unfinished segment.
func (s *segments) interrupt() { s.held = min(s.held, 0) }

// median returns the median of x, using scratch, which is at least as long.
func median(x, scratch []float64) float64 {
	return robust.Select(scratch[:copy(scratch, x)], len(x)/2)
}
