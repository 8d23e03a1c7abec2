// Package spin notices a phase that turns by itself, as it does when two channels do not share an oscillator.
package spin

import (
	"math"
	"math/cmplx"
	"time"
)

// How many eighths of a turn make a spin sure.
const (
	// Still is for an antenna that is known to stand still. Settling and the air move the phase by less.
	Still = 3
	// Moving is for one that may be scanning, which can turn the phase in the main beam by most of a turn.
	Moving = 16
)

const (
	eighth     = math.Pi / 4
	leastSNR   = 5    // of a value whose phase is followed
	leastSteps = 8    // fewer can line up by chance in noise
	slowest    = 0.05 // turns a second: anything slower is drift, which visits to the boresight follow
	// mostUneven is the longest wait for an eighth of a turn, over the mean wait. A phase that comes from scanning
	// stands still at each pause.
	mostUneven = 5
	// mostContrary is the share of the eighths that noise may make the other way.
	mostContrary = 1.0 / 8
	// flip is a step so near half a turn that its direction cannot be told.
	flip = 0.75 * math.Pi
)

// A Detector follows the phase of the strongest values, those of the main beam. The zero Detector is empty.
type Detector struct {
	level    float64    // amplitude at which counting began
	previous complex128 // 0 after a gap
	when     time.Time  // of previous

	steps, flips      int
	forward, backward int           // eighths of a turn
	net, partial      float64       // radians in all, and since the last eighth
	elapsed           time.Duration // over the steps
	wait, longestWait time.Duration // since the last eighth, and for any
}

// Add takes the next value, which is NaN if it is spoiled, and the standard deviation of its parts, or 0.
func (d *Detector) Add(when time.Time, value complex128, noise float64) {
	amplitude := cmplx.Abs(value)
	if !(amplitude > leastSNR*noise && amplitude > d.level/2) {
		d.previous = 0
		return
	}
	if amplitude > 2*d.level { // what came before was a sidelobe
		*d = Detector{level: amplitude}
	}
	if d.previous != 0 {
		d.step(cmplx.Phase(value/d.previous), when.Sub(d.when))
	}
	d.previous, d.when = value, when
}

func (d *Detector) step(angle float64, interval time.Duration) {
	d.steps++
	if math.Abs(angle) > flip {
		d.flips++
	}
	d.net += angle
	d.partial += angle
	d.elapsed += interval
	d.wait += interval
	d.longestWait = max(d.longestWait, d.wait)
	switch {
	case d.partial >= eighth:
		d.forward++
	case d.partial <= -eighth:
		d.backward++
	default:
		return
	}
	d.partial, d.wait = 0, 0
}

// Rate returns how many turns a second the phase makes, if it has gone steadily one way for the given number of
// eighths of a turn. A rate above half that of the values is aliased.
func (d *Detector) Rate(eighths int) (rate float64, spins bool) {
	along, against := max(d.forward, d.backward), min(d.forward, d.backward)
	seconds := d.elapsed.Seconds()
	switch {
	case d.steps < leastSteps || !(seconds > 0):
		return 0, false
	case d.flips >= eighths && float64(d.steps-d.flips) <= mostContrary*float64(d.steps):
		return float64(d.steps) / 2 / seconds, true
	}
	rate = math.Abs(d.net) / (2 * math.Pi) / seconds
	even := d.longestWait.Seconds()*float64(along) <= mostUneven*seconds
	return rate, along >= eighths && float64(against) <= mostContrary*float64(along) && even && rate >= slowest
}
