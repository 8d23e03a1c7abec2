package correlator

import (
	"math"
	"math/cmplx"

	"github.com/radio-holography/holo/correlator/internal/kernel"
	"github.com/radio-holography/holo/internal/num/fft"
	"github.com/radio-holography/holo/internal/num/phasor"
)

const (
	maxDelay     = 1000 // samples
	delaySegment = 4096 // samples in a transform
	maxSegments  = 1024 // after which the phase may have drifted
	// delaySNR is the power of the correlation peak over its noise that fixes the delay to a twentieth of a sample.
	delaySNR = 100
)

// delaySearch sums cross-spectra until the correlation of the two channels has a clear peak.
type delaySearch struct {
	segments
	plan     *fft.Plan2D
	spectrum []complex128 // Σ signal × conj(reference)
	summed   int
	power    []float64 // by lag
	scratch  []float64
	delay    float64 // samples by which the signal lags, if found
	found    bool
}

func newDelaySearch(rate float64) *delaySearch {
	return &delaySearch{segments: newSegments(2, delaySegment, rate), plan: fft.NewPlan2D(delaySegment, 1),
		spectrum: make([]complex128, delaySegment), power: make([]float64, delaySegment), scratch: make([]float64, delaySegment)}
}

func (s *delaySearch) add(signal, reference []float32) {
	if !s.found {
		s.segments.add(s.transform, signal, reference)
	}
}

func (s *delaySearch) reset() {
	clear(s.spectrum)
	s.summed, s.held, s.found = 0, 0, false
}

func (s *delaySearch) transform() {
	signal, reference := s.channels[0], s.channels[1]
	s.plan.Forward(signal)
	s.plan.Forward(reference)
	for i := range s.spectrum {
		s.spectrum[i] += signal[i] * cmplx.Conj(reference[i])
	}
	s.summed++
	if s.summed < 8 || s.summed%8 == 0 {
		s.findPeak(signal)
	}
	if !s.found && (s.summed == maxSegments || cmplx.IsNaN(s.spectrum[1])) {
		clear(s.spectrum)
		s.summed = 0
	}
}

// findPeak looks for a lag that stands above the others. A spur common to both channels correlates at every lag, so
// it raises the floor and is not taken for the source.
func (s *delaySearch) findPeak(correlation []complex128) {
	copy(correlation, s.spectrum)
	s.plan.Inverse(correlation)
	best := 0
	for i, z := range correlation {
		if s.power[i] = phasor.Norm(z); s.power[i] > s.power[best] {
			best = i
		}
	}
	lag := math.Remainder(float64(best), delaySegment)
	if !(s.power[best] > delaySNR*median(s.power, s.scratch)/math.Ln2) || math.Abs(lag) > maxDelay {
		return
	}
	for step := 0.25; step > 1e-3; step /= 2 {
		if s.powerAt(lag+step/2) > s.powerAt(lag-step/2) {
			lag += step
		} else {
			lag -= step
		}
	}
	s.delay, s.found = lag, true
}

// powerAt returns the squared correlation at a lag that need not be whole.
func (s *delaySearch) powerAt(lag float64) float64 {
	var sum complex128
	step, rotation := turns(lag/delaySegment), 1+0i
	for i := range s.spectrum {
		sum += s.spectrum[(i+delaySegment/2)%delaySegment] * rotation
		rotation *= step
	}
	return phasor.Norm(sum)
}

// negligibleDelay is the fraction of a sample that is left uncorrected. It costs at most 1.6 % in sensitivity, and the
// same constant in amplitude at every point of a map.
const negligibleDelay = 0.1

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
	a.delay, a.fractional = delay, math.Abs(delay-whole) > negligibleDelay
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
