package monitor

import (
	"math"
	"math/cmplx"
)

// An Average gathers repeated measurements of one value. The zero Average is empty.
type Average struct {
	count      int
	sum, last  complex128
	stated     float64 // Σ noise²
	successive float64 // Σ |step|²
}

// Add takes a value and the standard deviation of each of its parts, or 0 if that is unknown.
func (a *Average) Add(value complex128, noise float64) {
	if a.count > 0 {
		a.successive += square(cmplx.Abs(value - a.last))
	}
	a.count++
	a.sum, a.last = a.sum+value, value
	a.stated += noise * noise
}

// Count returns how many values there are.
func (a *Average) Count() int { return a.count }

// Mean returns their mean, or NaN if there are none.
func (a *Average) Mean() complex128 { return a.sum / complex(float64(a.count), 0) }

// Noise returns the standard deviation of one part of one value: as stated, or else from the steps between values,
// which slow drift does not inflate. It is 0 if there is no way to tell.
func (a *Average) Noise() float64 {
	switch {
	case a.stated > 0:
		return math.Sqrt(a.stated / float64(a.count))
	case a.count > 1:
		return math.Sqrt(a.successive / float64(4*(a.count-1)))
	}
	return 0
}

func square(x float64) float64 { return x * x }

// A Deviation is the Allan deviation, the rms step between successive averages over √2, for one length of average.
// For white noise it is the standard deviation of such an average.
type Deviation struct {
	Length    int     // values in an average
	Phase     float64 // radians
	Amplitude float64 // as a fraction
}

// Allan follows evenly spaced values. The zero Allan is empty.
type Allan struct{ octaves []octave }

// An octave takes averages of 2ᵏ values, and passes on the mean of each two.
type octave struct {
	last             complex128 // 0 at the start and after a gap
	waiting          bool       // whether last lacks its partner
	steps            int
	phase, amplitude float64 // sums of squared steps
}

// Add takes the next value. NaN or zero marks a gap, across which nothing is compared.
func (a *Allan) Add(value complex128) {
	if value == 0 || cmplx.IsNaN(value) {
		for k := range a.octaves {
			a.octaves[k].last, a.octaves[k].waiting = 0, false
		}
		return
	}
	for k := 0; value != 0; k++ {
		if k == len(a.octaves) {
			a.octaves = append(a.octaves, octave{})
		}
		o := &a.octaves[k]
		previous := o.last
		if o.last, o.waiting = value, !o.waiting; previous != 0 {
			step := cmplx.Log(value / previous)
			o.steps++
			o.phase += square(imag(step))
			o.amplitude += square(real(step))
		}
		if o.waiting {
			return
		}
		// The geometric mean, so that a drifting phase does not shrink the amplitude.
		value = previous * cmplx.Sqrt(value/previous)
	}
}

// Deviations returns the results for averages of 1, 2, 4… values, as far as there are three steps to go by.
func (a *Allan) Deviations() (all []Deviation) {
	for k, o := range a.octaves {
		if n := 2 * float64(o.steps); o.steps >= 3 {
			all = append(all, Deviation{1 << k, math.Sqrt(o.phase / n), math.Sqrt(o.amplitude / n)})
		}
	}
	return all
}
