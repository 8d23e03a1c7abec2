package correlator

import (
	"math"
	"math/cmplx"

	"github.com/radio-holography/holo/internal/num/phasor"
)

// minBins is how many parts an integration is cut into at least, so that their scatter gives a fair noise estimate.
const minBins = 32

// bins cuts an integration into parts whose lengths differ by one sample at most.
type bins struct {
	samples int64
	count   int
	lengths []float64
}

// newBins makes as nearly the wanted number of bins as will leave eight samples in each.
func newBins(samples int64, wanted float64) bins {
	b := bins{samples: samples, count: int(min(max(wanted, minBins), float64(samples/8)))}
	b.lengths = make([]float64, b.count)
	for k := range b.lengths {
		b.lengths[k] = float64(b.edge(k+1) - b.edge(k))
	}
	return b
}

// edge returns the first sample of bin k.
func (b bins) edge(k int) int64 { return (int64(k)*b.samples + int64(b.count) - 1) / int64(b.count) }

// holding returns the bin that a sample is in.
func (b bins) holding(sample int64) int { return int(sample * int64(b.count) / b.samples) }

// split calls piece for each run of one bin in the chunk that begins at sample start and holds size numbers.
// from and to index the chunk's numbers, two to a sample.
func (b bins) split(start int64, size int, piece func(k, from, to int)) {
	for k, from := b.holding(start), 0; from < size; k++ {
		to := int(min(2*(b.edge(k+1)-start), int64(size)))
		piece(k, from, to)
		from = to
	}
}

// scatter returns the variance per sample of the noise in a series of bin means. It takes third differences, which
// leave white noise with 1+9+9+1 times its variance and remove the smooth change of a beam that is being scanned.
func (b bins) scatter(means []complex128) float64 {
	var sum, inverse float64
	for k := 3; k < len(means); k++ {
		sum += phasor.Norm(means[k] - means[k-3] - phasor.Scale(means[k-1]-means[k-2], 3))
		inverse += 1/b.lengths[k] + 1/b.lengths[k-3] + 9/b.lengths[k-1] + 9/b.lengths[k-2]
	}
	return sum / inverse
}

// turns returns e^{j2πx}.
func turns(x float64) complex128 { return cmplx.Rect(1, 2*math.Pi*(x-math.Round(x))) }

// fade is the fall in the reference's power, from its recent level, at which the source counts as lost.
const fade = 0.1

// level is the recent power of the reference; 0 until there has been one.
type level float64

func (l level) admits(power float64) bool { return power > fade*float64(l) }

func (l *level) follow(power float64) {
	if *l == 0 {
		*l = level(power)
	}
	*l += 0.2 * (level(power) - *l)
}
