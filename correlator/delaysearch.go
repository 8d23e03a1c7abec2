package correlator

import (
	"math"
	"math/cmplx"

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
