package sky

import (
	"errors"
	"math"

	"github.com/radio-holography/holo/internal/robust"
)

// LeastContrast is the Contrast below which there is no main beam. Noise alone gives about 2.
const LeastContrast = 3.5

// ErrNoBeam reports a raster with less than the LeastContrast.
var ErrNoBeam = errors.New("the raster has no main beam, only noise or an even level: check that the transmitter was on, the scan was centred on it, and the feed was near focus")

// An Envelope is the local level of the beam, which neither nulls nor a few spikes disturb.
type Envelope struct {
	U, V     float64 // centre of the main beam
	Contrast float64 // the highest level over the median one

	s          *Samples
	amplitudes []float64
	levels     []float64 // at each sample
}

// Envelope measures the upper quartile of the amplitude round each sample.
func (s *Samples) Envelope(step float64) *Envelope {
	e := &Envelope{s: s, amplitudes: Magnitudes(s.Value), levels: make([]float64, s.Len())}
	x := newIndex(s, 1.02*max(step, 0.7))
	var around []float64
	var peak float64
	for j := range x.nv {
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
			level := robust.Select(around, min(3*len(around)/4, max(len(around)-2, 0)))
			for _, n := range own {
				e.levels[n] = level
			}
			peak = max(peak, level)
		}
	}
	var total float64
	for n, level := range e.levels {
		if level >= peak/2 {
			power := math.Pow(min(e.amplitudes[n], 3*level), 2)
			e.U, e.V, total = e.U+power*s.U[n], e.V+power*s.V[n], total+power
		}
	}
	e.U, e.V, e.Contrast = e.U/total, e.V/total, peak/robust.Median(e.levels)
	return e
}

// Spikes marks the samples that stand far above the envelope, except near the main beam, which is as narrow as a spike
// in a coarse raster.
func (e *Envelope) Spikes() []bool {
	spikes := make([]bool, len(e.levels))
	for n, level := range e.levels {
		spikes[n] = e.amplitudes[n] > 8*level && math.Hypot(e.s.U[n]-e.U, e.s.V[n]-e.V) > 2.5
	}
	return spikes
}

// Outliers marks the samples that a fit to the whole beam could not follow, given what it left at each.
//
// A spike leaves a residual that stands above the noise, above its neighbours' (which it drags part of the way with
// it), and above the few per cent of the local signal that pointing and gain jitter can explain.
func (s *Samples) Outliers(residual []complex128) []bool {
	misses, amplitudes := Magnitudes(residual), Magnitudes(s.Value)
	noise, x := robust.Rayleigh(misses), newIndex(s, 1)
	outliers := make([]bool, s.Len())
	var around []float64
	for n, miss := range misses {
		if miss < 6*noise || miss < 0.03*amplitudes[n] {
			continue
		}
		around = around[:0]
		var signal, worst float64
		var twins int // misses over half as great within half a beamwidth: the fit failing, as at the edge of the map
		x.near(n, 2.5, func(m int, du, dv float64) {
			around = append(around, misses[m])
			if du*du+dv*dv < 1.5*1.5 {
				signal, worst = max(signal, amplitudes[m]), max(worst, misses[m])
			}
			if du*du+dv*dv < 0.5*0.5 && misses[m] > 0.5*miss {
				twins++
			}
		})
		isolated := worst <= miss && twins < 2 && len(around) > 8
		outliers[n] = isolated && miss > 0.02*signal && miss > 4*robust.Select(around, len(around)/2)
	}
	return outliers
}
