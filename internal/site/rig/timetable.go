package rig

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"os"
	"time"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/num/unit"
)

const timetableKey = "# holo_timetable_version: "

// WriteTimetable writes a plan's scan as CSV: a line wherever the motion changes, or one at every interval if that
// is not zero. Each line's kind holds until the next.
func WriteTimetable(w io.Writer, p *acquisition.Plan, interval time.Duration) error {
	m := p.Measurement
	if m.SourceAzDeg == nil {
		return errors.New("a timetable needs the source's position: give measurement.source_az_deg and source_el_deg")
	}
	if p.Motion != nil && p.Motion.At != nil {
		return errors.New("a timetable is for a source that stands still: leave out [source], and have the control system add the timetable's offsets to its own tracking")
	}
	waypoints := p.Timetable()
	if interval > 0 {
		if err := limits.Check("lines in the timetable", int(p.Duration/interval), limits.Samples); err != nil {
			return fmt.Errorf("%w: raise --interval-s", err)
		}
		waypoints = every(interval, waypoints)
	}
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "%s1\ntime_s,az_deg,el_deg,az_offset_deg,el_offset_deg,kind,row\n", timetableKey)
	for w := range waypoints {
		az, el := w.Az/unit.Degree, w.El/unit.Degree
		fmt.Fprintf(out, "%.4f,%.7f,%.7f,%.7f,%.7f,%s,%d\n", w.Time.Seconds(), az, el, tidy(math.Remainder(az-*m.SourceAzDeg, 360)), tidy(el-*m.SourceElDeg), w.Activity, min(w.Row+1, p.Rows))
	}
	return out.Flush()
}

// tidy keeps an offset that rounds to nothing from being printed with a minus sign.
func tidy(offset float64) float64 {
	if math.Abs(offset) < 5e-8 {
		return 0
	}
	return offset
}

// IsTimetable reports whether the file at path is one that [WriteTimetable] wrote.
func IsTimetable(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // only read
	start := make([]byte, len(timetableKey))
	_, err = io.ReadFull(file, start)
	return err == nil && string(start) == timetableKey
}

// every returns where the antenna should be at each multiple of an interval, up to the first at or after the end.
func every(interval time.Duration, waypoints iter.Seq[acquisition.Waypoint]) iter.Seq[acquisition.Waypoint] {
	return func(yield func(acquisition.Waypoint) bool) {
		var from acquisition.Waypoint
		var t time.Duration
		for to := range waypoints {
			for ; t < to.Time; t += interval {
				w, x := from, float64(t-from.Time)/float64(to.Time-from.Time)
				w.Time, w.Az, w.El = t, from.Az+x*(to.Az-from.Az), from.El+x*(to.El-from.El)
				if !yield(w) {
					return
				}
			}
			from = to
		}
		from.Time = t
		yield(from)
	}
}
