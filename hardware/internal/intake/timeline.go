package intake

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

	arrivals arrivals
}

// A Delivery is what one read of the device gave.
type Delivery struct {
	Length  int64
	Stamped bool
	Stamp   int64 // ns by the radio's clock, of the first sample
	Lost    bool  // the device reported a loss before it
	Arrived time.Time
}

// A dating is what the timeline makes of a delivery.
type dating struct {
	first      time.Time // of its first sample
	gap        bool      // samples are missing before it
	unreported bool      // they went missing at some time since the last delivery that was not late
	late       bool      // it may yet prove to be after such a gap
}

// The origin moves by at most these fractions of the time that a delivery spans, so that dates never jump: slowly
// later, to follow the drift between two crystals, and quickly earlier, to forget a first delivery that came late.
const (
	slewLater   = 200e-6
	slewEarlier = 0.05
)

func (t *timeline) date(d Delivery) dating {
	gap, counted := d.Lost, !d.Lost
	// Some modules claim a stamp but never advance it.
	advanced := d.Stamped && t.stamped && d.Stamp != t.stamp
	if advanced {
		missing := int64(math.Round(float64(d.Stamp-t.stamp)*t.stream.Rate/1e9)) - t.length
		gap, counted = gap || missing != 0, missing >= 0
		t.count += missing
	}
	t.stamped, t.stamp, t.length = d.Stamped, d.Stamp, d.Length

	span := t.stream.Duration(d.Length)
	latest := d.Arrived.Add(-span)
	lateness := latest.Sub(t.origin.Add(t.stream.Duration(t.count)))
	var lost time.Duration
	if t.origin.IsZero() || !counted || gap && lateness < 0 {
		gap = gap || t.origin.IsZero() && !t.end.IsZero() // a restart
		if t.origin, t.count = latest, 0; latest.Before(t.end) {
			t.origin = t.end
		}
		t.arrivals = arrivals{}
	} else {
		if advanced {
			t.arrivals = arrivals{}
		} else {
			lost = t.arrivals.add(d.Arrived, span, lateness)
		}
		t.origin = t.origin.Add(lost + min(max(lateness-lost, -time.Duration(slewEarlier*float64(span))), time.Duration(slewLater*float64(span))))
	}
	first := t.origin.Add(t.stream.Duration(t.count))
	t.count += d.Length
	t.end = first.Add(span)
	return dating{first: first, gap: gap || lost > 0, unreported: lost > 0, late: t.arrivals.late()}
}

// restart forgets the count, which a restarted stream may begin anew.
func (t *timeline) restart() { t.origin, t.stamped = time.Time{}, false }
