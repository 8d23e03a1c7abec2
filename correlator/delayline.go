package correlator

import (
	"math"

	"github.com/radio-holography/holo/correlator/internal/kernel"
)

// wholeEnough is the fraction of a sample that is left uncorrected. It costs at most 1.6 % in sensitivity, and the
// same constant in amplitude at every point of a map.
const wholeEnough = 0.1

// delayLine holds one channel back by a whole number of samples.
type delayLine struct {
	lag    int
	buffer []float32
	taken  int // numbers in the last chunk
}

// pass returns the lag samples that came before x, followed by x. They are valid until the next call.
func (d *delayLine) pass(x []float32) []float32 {
	if d.lag == 0 {
		return x
	}
	copy(d.buffer[:2*d.lag], d.buffer[d.taken:])
	d.taken = copy(d.buffer[2*d.lag:], x)
	return d.buffer[:2*d.lag+d.taken]
}

// aligner removes the delay between the channels. It interpolates only the reference, which is the stronger.
type aligner struct {
	signal, reference delayLine
	delay             float64 // samples by which the signal lags
	fractional        bool
	taps              [kernel.Taps]float32
	interpolated      []float32
}

func newAligner() aligner {
	const size = 2 * (maxDelay + kernel.Taps + chunk)
	return aligner{signal: delayLine{buffer: make([]float32, size)}, reference: delayLine{buffer: make([]float32, size)},
		interpolated: make([]float32, 2*chunk)}
}

func (a *aligner) set(delay float64) {
	whole := math.Round(delay)
	a.delay, a.fractional = delay, math.Abs(delay-whole) > wholeEnough
	if !a.fractional {
		a.delay = whole
		a.signal.lag, a.reference.lag = max(-int(whole), 0), max(int(whole), 0)
		return
	}
	// A Lanczos filter: its first tap reaches half its length past the wanted sample.
	const half = kernel.Taps / 2
	whole = math.Floor(delay)
	a.signal.lag = max(half-1-int(whole), 0)
	a.reference.lag = a.signal.lag + int(whole) + half
	for k := range a.taps {
		x := math.Pi * (float64(half-k) - (delay - whole))
		a.taps[k] = float32(math.Sin(x) / x * math.Sin(x/half) / (x / half))
	}
}

// memory returns for how many samples an input goes on affecting the output.
func (a *aligner) memory() int { return max(a.signal.lag, a.reference.lag) }

func (a *aligner) align(signal, reference []float32) (alignedSignal, alignedReference []float32) {
	n := len(signal)
	signal, reference = a.signal.pass(signal), a.reference.pass(reference)
	if a.fractional {
		kernel.Interpolate(a.interpolated[:n], reference, &a.taps)
		reference = a.interpolated
	}
	return signal[:n], reference[:n]
}
