package acquisition

import (
	"fmt"
	"math/cmplx"
	"slices"
	"time"
)

// supplyDate moves a log by whole days on to the visibilities, if one of the two has times of day alone and the log
// then covers the given time, which is that of their middle.
func (m *merger) supplyDate(path track, middle time.Time) {
	const day = 24 * time.Hour
	undated := func(t time.Time) bool { return t.Sub(time.Unix(0, 0)).Abs() < 2*day }
	shift := middle.Sub(path[len(path)/2].Time).Round(day)
	if shift == 0 || !undated(path[0].Time) && !undated(middle) || middle.Before(path[0].Time.Add(shift)) || middle.After(path[len(path)-1].Time.Add(shift)) {
		return
	}
	for i := range path {
		path[i].Time = path[i].Time.Add(shift)
	}
	m.Warnings = append(m.Warnings, "One of the files has no dates, so its times were taken as times of day in UTC, on the day of the other.")
}

// A passage is what is known of the antenna's way between two lines of a log.
type passage int

const (
	smooth         passage = iota // a cubic through the lines round it follows it
	straight                      // a turn is near, but here the antenna stood still or kept its velocity
	unknownPassage                // it turned between the two lines
)

// placeTolerance is the error of interpolation, in beamwidths, that is no worse than a good mount's tracking.
const placeTolerance = 0.05

// passages returns the passage that ends at each reading of a track.
//
// A bend is a change of velocity times the interval. Where the bends vary smoothly a cubic is right. A sudden turn
// shows as a jump in them, and puts a cubic out by up to a quarter of that jump.
func (m *merger) passages(path track) []passage {
	tolerance := max(placeTolerance, 2*m.plan.MountResolution/m.plan.Beamwidth)
	steps, bends := make([]complex128, len(path)), make([]complex128, len(path)+1)
	for i := 1; i < len(path); i++ {
		steps[i] = m.place(path[i].Pointing) - m.place(path[i-1].Pointing)
		if i > 1 {
			before, after := path[i-1].Time.Sub(path[i-2].Time).Seconds(), path[i].Time.Sub(path[i-1].Time).Seconds()
			bends[i-1] = (steps[i]/complex(after, 0) - steps[i-1]/complex(before, 0)) * complex(min(before, after), 0)
		}
	}
	passages := make([]passage, len(path))
	for i := 1; i < len(path); i++ {
		jump := max(cmplx.Abs(bends[i-1]-bends[max(i-2, 0)]), cmplx.Abs(bends[i]-bends[i-1]), cmplx.Abs(bends[i+1]-bends[i]))
		switch {
		case jump/4 <= tolerance:
		case slices.Min([]float64{cmplx.Abs(steps[i]), cmplx.Abs(bends[i-1]), cmplx.Abs(bends[i])}) <= tolerance:
			passages[i] = straight
		default:
			passages[i] = unknownPassage
		}
	}
	return passages
}

// judgeLogRate refuses a log that is too slow to show the visits or most of the scan, and warns of one that misses turns.
func (m *merger) judgeLogRate(placed int) error {
	const few = 0.05 // of the visibilities: no more than the turns themselves, which are left out anyway
	share := float64(m.unresolved) / float64(m.unresolved+placed)
	if !(share > few) {
		return nil
	}
	cause := fmt.Sprintf("has a line only every %.3g s, too seldom to show where the antenna was during %.0f %% of the visibilities", m.logInterval.Seconds(), 100*share)
	const remedy = "log the encoders ten times a second, or scan more slowly"
	if share > 0.5 || m.Visits < 2 {
		return fmt.Errorf("the log %s: %s", cause, remedy)
	}
	m.Warnings = append(m.Warnings, fmt.Sprintf("The log %s. Those were left out, which narrows the map: %s.", cause, remedy))
	return nil
}
