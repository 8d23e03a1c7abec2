package correlator

import (
	"math"

	"github.com/mjibson/go-dsp/fft"
	"github.com/mjibson/go-dsp/window"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/radio-holography/holo/internal/num/phasor"
)

const (
	minSpectrum, maxSpectrum = 1 << 8, 1 << 17 // samples in a transform
	maxAverages              = 16              // spectra, after which a drifting tone would smear
	floorWidth               = 64              // spectral lines that share an estimate of the noise floor
	falseAlarms              = 1e-6            // per spectrum
)

// tone is a line in a spectrum.
type tone struct {
	frequency float64 // cycles per sample
	power     float64
}

// toneSearch averages spectra of the reference until a line stands clear of the noise around it.
type toneSearch struct {
	segments
	window    []float64
	power     []float64 // summed over the spectra, in the transform's order
	averages  int
	low, high float64 // frequencies to search
	guard     float64 // distance to keep from DC and the band's edges
	wanted    func(tone) bool
	found     tone // of no power if there is none
}

func newToneSearch(samples int64, rate float64, settings Settings, wanted func(tone) bool) *toneSearch {
	// A tone that is said to need a wide band must not be spread over so many lines that it passes for the floor.
	longest := min(float64(samples), maxSpectrum, 8*rate/math.Abs(settings.Bandwidth))
	length := minSpectrum
	for float64(length) < longest {
		length *= 2
	}
	s := &toneSearch{segments: newSegments(1, length, rate), window: window.Hann(length), power: make([]float64, length),
		low: -0.5, high: 0.5, guard: 3 / float64(min(samples, int64(length))), wanted: wanted}
	floats.Scale(1/floats.Sum(s.window), s.window)
	if settings.Span > 0 {
		reach := max(settings.Span/rate/2, 1/float64(length))
		s.low, s.high = settings.Offset/rate-reach, settings.Offset/rate+reach
	}
	return s
}

func (s *toneSearch) add(reference []float32) {
	if s.found.power == 0 {
		s.segments.add(s.transform, reference)
	}
}

// take returns the tone that has been found, if any, and starts afresh.
func (s *toneSearch) take() (found tone, ok bool) {
	found, s.found = s.found, tone{}
	return found, found.power > 0
}

// reset forgets everything, for when the beacon has come back by itself.
func (s *toneSearch) reset() {
	clear(s.power)
	s.averages, s.held, s.found = 0, 0, tone{}
}

func (s *toneSearch) transform() {
	x := s.channels[0]
	for i, w := range s.window {
		x[i] = phasor.Scale(x[i], w)
	}
	for i, z := range fft.FFT(x) {
		s.power[i] += phasor.Norm(z)
	}
	s.averages++
	if best := s.strongest(); best.power > 0 {
		s.found = best
	}
	if s.found.power > 0 || s.averages == maxAverages || math.IsNaN(s.power[0]) {
		clear(s.power)
		s.averages = 0
	}
}

// strongest returns the strongest wanted line that is significant against its own part of the spectrum, so that
// neither a transponder nor the skirt of the DC spike is taken for a tone.
func (s *toneSearch) strongest() (best tone) {
	n, averages := len(s.power), float64(s.averages)
	floors, scratch := make([]float64, n/floorWidth), make([]float64, floorWidth)
	for i := range floors {
		floors[i] = median(s.power[i*floorWidth:(i+1)*floorWidth], scratch)
	}
	// Summed noise powers follow a gamma distribution. The margin covers the error of the floor.
	threshold := mathext.GammaIncRegCompInv(averages, falseAlarms/float64(n)) / mathext.GammaIncRegCompInv(averages, 0.5)
	threshold *= 1 + 0.5/math.Sqrt(averages)
	for i, power := range s.power {
		part := i/floorWidth + len(floors)
		floor := max(floors[(part-1)%len(floors)], floors[part%len(floors)], floors[(part+1)%len(floors)])
		below, above := s.power[(i+n-1)%n], s.power[(i+1)%n]
		if !(power > threshold*floor) || power < below || power < above {
			continue
		}
		// Under a Hann window a tone δ lines above this one gives these amplitudes, and loses about e^{−1.3δ²} in power.
		a, b, c := math.Sqrt(below), math.Sqrt(power), math.Sqrt(above)
		delta := 2 * (c - a) / (a + 2*b + c)
		line := tone{math.Remainder((float64(i)+delta)/float64(n), 1), power / averages * math.Exp(1.3*delta*delta)}
		distance := min(math.Abs(line.frequency), 0.5-math.Abs(line.frequency))
		if line.power > best.power && line.frequency >= s.low && line.frequency <= s.high && distance >= s.guard && s.wanted(line) {
			best = line
		}
	}
	return best
}
