package screen

import (
	"errors"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/robust"
)

// LeastContrast is the Contrast below which there is no main beam. Noise alone gives about 2.
const LeastContrast = 3.5

// ErrNoBeam reports a raster with less than the LeastContrast.
var ErrNoBeam = errors.New("the raster has no main beam, only noise or an even level: check that the transmitter was on, the scan was centred on it, and the feed was near focus")

const (
	spikeRatio = 8    // over the envelope, which neither a sidelobe nor noise reaches
	mainBeam   = 2.5  // beamwidths from the peak, within which a coarse raster's beam may pass for a spike
	noiseLimit = 6    // standard deviations, which noise passes once in 10⁸ samples
	jitter     = 0.03 // the share of a sample that pointing and gain jitter can explain
	localLimit = 4.5  // over the median residual nearby, which Rayleigh noise passes once in 10⁶
)

// An Envelope is the local level of the beam, which neither nulls nor a few spikes disturb.
type Envelope struct {
	U, V     float64 // centre of the main beam
	Contrast float64 // the highest level over the median one or, for a beam that fills the raster, over twice the outskirts'

	s          *Samples
	amplitudes []float64
	levels     []float64 // at each sample
}

// Envelope measures the upper quartile of the amplitude round each sample.
func (s *Samples) Envelope(step float64) *Envelope { return s.envelope(step, 0.75) }

func (s *Samples) envelope(step, quantile float64) *Envelope {
	e := &Envelope{s: s, amplitudes: Magnitudes(s.Value), levels: make([]float64, s.Len())}
	x := newIndex(s, 1.02*max(step, 0.7))
	parallel.For(x.nv, func(j int) {
		var around []float64
		for i := range x.nu {
			own := x.row(i, i, j)
			if len(own) == 0 {
				continue
			}
			around = around[:0]
			for row := max(j-1, 0); row <= min(j+1, x.nv-1); row++ {
				for _, m := range x.row(i-1, i+1, row) {
					around = append(around, e.amplitudes[m])
				}
			}
			level := robust.Select(around, min(int(quantile*float64(len(around))), max(len(around)-2, 0)))
			for _, n := range own {
				e.levels[n] = level
			}
		}
	})
	peak := floats.Max(e.levels)
	var total float64
	for n, level := range e.levels {
		if level >= peak/2 {
			power := math.Pow(min(e.amplitudes[n], 3*level), 2)
			e.U, e.V = e.U+power*s.U[n], e.V+power*s.V[n]
			total += power
		}
	}
	e.U, e.V = e.U/total, e.V/total
	e.Contrast = peak / robust.Median(e.levels)
	if e.Contrast <= LeastContrast { // a beam far out of focus may cover most of the raster
		if outskirts := robust.Quantile(e.levels, 0.1); outskirts > 0 {
			e.Contrast = max(e.Contrast, peak/(2*outskirts))
		}
	}
	return e
}

// Spikes marks the samples that stand far above the envelope, except near the main beam, which is as narrow as a spike
// in a coarse raster.
func (e *Envelope) Spikes() []bool {
	spikes := make([]bool, len(e.levels))
	for n, level := range e.levels {
		spikes[n] = e.amplitudes[n] > spikeRatio*level && math.Hypot(e.s.U[n]-e.U, e.s.V[n]-e.V) > mainBeam
	}
	return spikes
}

// Suspects marks the samples that a fit to the whole beam could not follow, given the size of what it left at each
// (0 for a sample that it did not use). A spike drags its neighbours part of the way with it, so some of those marked
// may be sound: fit again without them all, and ask [Sound].
//
// A suspect's residual stands above the noise, above the general level round it, and above the few per cent of the local
// signal that pointing and gain jitter can explain.
func (s *Samples) Suspects(misses []float64) []bool {
	amplitudes := Magnitudes(s.Value)
	noise, x := robust.Rayleigh(misses), newIndex(s, 1)
	suspects := make([]bool, s.Len())
	var around []float64
	for n, miss := range misses {
		if miss <= noiseLimit*noise || miss < jitter*amplitudes[n] {
			continue
		}
		around = around[:0]
		var signal, worst, twins float64
		var offset complex128
		x.near(n, 3, func(m int, du, dv float64) {
			if misses[m] == 0 {
				return
			}
			around, worst = append(around, misses[m]), max(worst, misses[m])
			offset += complex(du, dv)
			if du*du+dv*dv < 1.5*1.5 {
				signal = max(signal, amplitudes[m]-misses[m])
			}
			if du*du+dv*dv < 0.5*0.5 && misses[m] > 0.5*miss {
				twins++
			}
		})
		// Along the edge of a finely sampled map the fit is slow to converge, and leaves a smooth ridge.
		ridge := twins >= 2 && cmplx.Abs(offset) > 0.7*float64(len(around))
		suspects[n] = !ridge && len(around) > 8 && miss > 0.6*worst && miss > 0.02*signal && miss > localLimit*robust.Select(around, len(around)/2)
	}
	return suspects
}

// Sound reports whether a suspect was only dragged by a neighbour, from its residual when it was marked and its
// residual in a fit without any of the suspects. A spike's own grows, since the fit no longer leans toward it.
func Sound(missWith, missWithout float64) bool { return missWithout < 0.7*missWith }
