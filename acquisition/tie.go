package acquisition

import (
	"math"
	"math/cmplx"

	"github.com/radio-holography/holo/raster"
)

// A visit is the mean of a run of boresight samples.
type visit struct {
	time  float64
	value complex128
}

func meanVisit(samples []raster.Sample) (v visit) {
	n := float64(len(samples))
	for _, s := range samples {
		v.time += (s.Time - samples[0].Time) / n
		v.value += s.Value / complex(n, 0)
	}
	v.time += samples[0].Time
	return v
}

// A history is the boresight's value at each visit so far.
type history []visit

// findVisits returns the visits among samples in order of time. A pause of seconds ends one.
func findVisits(samples []raster.Sample) (h history) {
	for start := 0; start < len(samples); {
		end := start + 1
		for end < len(samples) && samples[end].Kind == samples[start].Kind &&
			(end < start+2 || samples[end].Time-samples[end-1].Time < 1+5*(samples[start+1].Time-samples[start].Time)) {
			end++
		}
		if samples[start].Kind == raster.Boresight {
			h = append(h, meanVisit(samples[start:end]))
		}
		start = end
	}
	return h
}

// tie returns the factor that makes a visit after a break in the receiver's phase agree with those before. The drift
// is carried on across the break, so that rows taken just before it are calibrated as though there had been none;
// after a long pause any value serves, since no row lies in it. The history must not be empty.
func (h history) tie(next visit) complex128 {
	const longestExtrapolation = 120 // seconds; the drift does not keep its slope for longer
	last := h[len(h)-1]
	ahead := math.Min(next.time-last.time, longestExtrapolation)
	// The slope is taken over half as long as it is carried, or the noise of two close visits would be magnified.
	var change complex128
	var span float64
	for i := len(h) - 1; i > 0 && span < ahead/2; i-- {
		change += cmplx.Log(h[i].value / h[i-1].value)
		span = last.time - h[i-1].time
	}
	if span <= 0 {
		return last.value / next.value
	}
	return last.value * cmplx.Exp(change*complex(math.Min(ahead/span, 4), 0)) / next.value
}

// slip returns by how many radians a visit misses the phase for which the drift was heading, if that is far more than
// any before it did, and otherwise 0. This is all that shows a jump of phase which the receiver does not announce.
func (h history) slip(next visit) float64 {
	const least = 0.2 // rad: the air and the cables do as much unaided
	n := len(h)
	if n < 2 {
		return 0
	}
	var usual float64
	for i := max(1, n-20); i < n; i++ {
		longer := (next.time - h[n-1].time) / (h[i].time - h[i-1].time)
		usual = max(usual, math.Abs(cmplx.Phase(h[:i].tie(h[i])))*max(longer, 1))
	}
	if miss := math.Abs(cmplx.Phase(h.tie(next))); miss > least+2*usual {
		return miss
	}
	return 0
}
