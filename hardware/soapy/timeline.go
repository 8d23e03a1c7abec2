package soapy

import (
	"math"
	"time"

	"github.com/radio-holography/holo/hardware"
)

// A timeline dates samples by the computer's clock. The radio's count of samples is steady but has no epoch, and the
// times of arrival have an epoch but are late by a varying amount. No sample arrives before it was taken, so the
// origin of the count is the lower envelope of arrival minus count. What remains is the least delay of the
// transport, which is constant and adds to the rig's lag.
type timeline struct {
	stream hardware.Stream

	origin time.Time // of sample 0; zero when the count has been lost
	count  int64     // samples since origin, lost ones included
	end    time.Time // of the samples dated last

	stamped bool // the previous delivery had a stamp
	stamp   int64
	length  int64
}

// A delivery is what one read of the stream gave.
type delivery struct {
	length  int64
	stamped bool
	stamp   int64 // ns by the radio's clock, of the first sample
	lost    bool  // the module reported a loss before it
	arrived time.Time
}

// The origin moves by at most these fractions of the time that a delivery spans, so that dates never jump: slowly
// later, to follow the drift between two crystals, and quickly earlier, to forget a first delivery that came late.
const (
	slewLater   = 200e-6
	slewEarlier = 0.05
)

// date returns the time of the delivery's first sample, and whether samples are missing before it.
func (t *timeline) date(d delivery) (first time.Time, gap bool) {
	gap, counted := d.lost, !d.lost
	// Some modules claim a stamp but never advance it.
	if d.stamped && t.stamped && d.stamp != t.stamp {
		missing := int64(math.Round(float64(d.stamp-t.stamp)*t.stream.Rate/1e9)) - t.length
		gap, counted = gap || missing != 0, missing >= 0
		t.count += missing
	}
	t.stamped, t.stamp, t.length = d.stamped, d.stamp, d.length

	span := t.stream.Duration(d.length)
	latest := d.arrived.Add(-span)
	first = t.origin.Add(t.stream.Duration(t.count))
	if t.origin.IsZero() || !counted || gap && first.After(latest) {
		if t.origin, t.count = latest, 0; latest.Before(t.end) {
			t.origin = t.end
		}
	} else {
		t.origin = t.origin.Add(min(max(latest.Sub(first), -time.Duration(slewEarlier*float64(span))), time.Duration(slewLater*float64(span))))
	}
	first = t.origin.Add(t.stream.Duration(t.count))
	t.count += d.length
	t.end = first.Add(span)
	return first, gap
}

// restart forgets the count, which a restarted stream may begin anew.
func (t *timeline) restart() { t.origin, t.stamped = time.Time{}, false }
