package acquisition

import (
	"fmt"
	"iter"
	"math"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/num/unit"
)

// An Activity is what the antenna is doing.
type Activity string

// The activities.
const (
	Slewing  Activity = "slew"      // moving or settling, or in the run-up of a row
	Mapping  Activity = "map"       // measuring the map
	Visiting Activity = "boresight" // standing on the source
)

// A Waypoint is where the antenna should be at one time. It should move evenly from each to the next.
type Waypoint struct {
	Time time.Duration // from the start of the scan
	hardware.Pointing
	Activity Activity // until the next waypoint
	Row      int      // counted from 0; a visit has the row that follows it
}

// Timetable returns the whole scan, for another control system to follow. It starts and ends on the source, whose
// azimuth is put on the turn that suits Request.Limits.
func (p *Plan) Timetable() iter.Seq[Waypoint] {
	return func(yield func(Waypoint) bool) {
		source, _ := p.place(p.Limits, p.source().Az) // NewPlan has seen that it succeeds
		w, wanted := Waypoint{Pointing: source}, true
		// leg says what happens at the present waypoint, and goes on to the next.
		leg := func(activity Activity, to hardware.Pointing, takes time.Duration) {
			if w.Activity = activity; takes > 0 {
				wanted = wanted && yield(w)
			}
			w.Time, w.Pointing = w.Time+takes, to
		}
		stand := func(activity Activity, at hardware.Pointing, dwell time.Duration) {
			leg(Slewing, at, p.slewTime(w.Pointing, at))
			leg(Slewing, at, p.stopTime())
			leg(activity, at, dwell)
		}
		stand(Visiting, source, p.visitTime())
		for w.Row < p.Rows && wanted {
			l := p.line(w.Row, source)
			if p.Pattern == Stepped {
				for i := range p.Rows {
					stand(Mapping, l.at(p.gridPoint(i)), p.SampleTime)
				}
			} else {
				const pieces = 8 // of a row, which is not quite straight in azimuth and elevation
				perBeam, reach := p.Beamwidth/p.Rate, p.reach()
				leg(Slewing, l.at(-reach), p.slewTime(w.Pointing, l.at(-reach)))
				leg(Slewing, l.at(-p.Width/2), unit.Duration((reach-p.Width/2)*perBeam))
				for i := 1.0; i <= pieces; i++ {
					leg(Mapping, l.at(p.Width*(i/pieces-0.5)), unit.Duration(p.Width/pieces*perBeam))
				}
				leg(Slewing, l.at(reach), unit.Duration((reach-p.Width/2)*perBeam))
			}
			if w.Row++; p.visitsAfter(w.Row - 1) {
				stand(Visiting, source, p.visitTime())
			}
		}
		leg(Slewing, source, 1)
	}
}

// schedule spaces the visits and adds up the time.
func (p *Plan) schedule() error {
	p.rowsPerVisit, p.Visits = max(1, int(p.VisitInterval/p.rowTime())), 1
	for row := range p.Rows {
		if p.visitsAfter(row) {
			p.Visits++
		}
	}
	if total := float64(p.Rows)*p.rowTime().Seconds() + float64(p.Visits)*p.visitTime().Seconds(); total > longestScan.Seconds() {
		return fmt.Errorf("the scan would take over a week (%.3g days): raise scan.accuracy_um, scan.resolution_m or the rate, or turn up the transmitter", total/86400)
	}
	for w := range p.Timetable() {
		p.Duration = w.Time
	}
	return nil
}

// visitsAfter reports whether the boresight is visited after a row.
func (p *Plan) visitsAfter(row int) bool {
	return (row+1)%p.rowsPerVisit == 0 || p.needsVisit(row) || p.needsVisit(row+1) && row+1 != p.Rows-1
}

// needsVisit reports whether a row is of use only with a visit straight after it. That is so of the last; of
// the first, since a break in the phase is bridged by the drift between two visits; and of those through the main
// beam, in which an error of drift counts for far more than in any other.
func (p *Plan) needsVisit(row int) bool {
	return row == 0 || row == p.Rows-1 || p.Pattern != Radial && math.Abs(p.gridPoint(row)) < 1.5
}

// visitTime is the dwell on the boresight: long enough for a few samples, from which the noise is found.
func (p *Plan) visitTime() time.Duration { return max(p.VisitDwell, 4*p.SampleTime) }

// rowTime returns about how long it takes from the start of one row to the start of the next.
func (p *Plan) rowTime() time.Duration {
	l := p.line(0, p.source())
	hop := p.slewTime(l.at(0), l.at(p.Step))
	if p.Pattern == Stepped {
		return unit.Duration(float64(p.Rows) * (hop + p.stopTime() + p.SampleTime).Seconds())
	}
	return hop + unit.Duration(2*p.reach()*p.Beamwidth/p.Rate)
}

// slewTime returns how long the slower axis takes from rest to rest.
func (p *Plan) slewTime(from, to hardware.Pointing) time.Duration {
	axis := func(angle, speed float64) float64 {
		if angle = math.Abs(angle); angle < speed*speed/p.Acceleration {
			return 2 * math.Sqrt(angle/p.Acceleration)
		}
		return angle/speed + speed/p.Acceleration
	}
	az, el := p.speeds()
	return unit.Duration(max(axis(to.Az-from.Az, az), axis(to.El-from.El, el)))
}
