package acquisition

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/raster"
)

// A track is encoder readings at strictly rising times, with azimuth unwrapped.
type track []hardware.Position

// after returns the index of the first reading later than t, or the length.
func (k track) after(t time.Time) int {
	return sort.Search(len(k), func(i int) bool { return k[i].Time.After(t) })
}

// place returns the pointing at t and whether it is known to within slack. The cubic serves where the readings are
// at most glide apart and lie on a smooth curve. Elsewhere the mount may have hopped, or a reading may be garbled
// or stale, so only the line between two readings that nearly agree can be trusted.
func (k track) place(t time.Time, glide time.Duration, slack float64) (at hardware.Pointing, known bool) {
	i := k.after(t)
	if i == 0 || i == len(k) {
		return k.at(t), false
	}
	from, to := k[i-1], k[i]
	if to.Time.Sub(from.Time) <= glide && k.bend(i-1) <= slack && k.bend(i) <= slack {
		return k.at(t), true
	}
	return between(from, to, t), separation(from.Pointing, to.Pointing) <= slack
}

// bend returns how far a reading lies from the line between its neighbours, or 0 at the ends of the track.
func (k track) bend(i int) float64 {
	if i == 0 || i == len(k)-1 {
		return 0
	}
	return separation(between(k[i-1], k[i+1], k[i].Time), k[i].Pointing)
}

func between(from, to hardware.Position, t time.Time) hardware.Pointing {
	x := float64(t.Sub(from.Time)) / float64(to.Time.Sub(from.Time))
	return hardware.Pointing{Az: from.Az + x*(to.Az-from.Az), El: from.El + x*(to.El-from.El)}
}

// at returns the pointing at t, or at the nearer end if t is outside the track. It follows a cubic whose slope at
// each reading is that between its neighbours, which takes in a servo's curves and cannot swing far however unevenly
// the readings come.
func (k track) at(t time.Time) hardware.Pointing {
	i := k.after(t)
	if i == 0 || i == len(k) {
		return k[min(i, len(k)-1)].Pointing
	}
	before, from, to, beyond := k[max(i-2, 0)], k[i-1], k[i], k[min(i+1, len(k)-1)]
	span := to.Time.Sub(from.Time).Seconds()
	x, early, late := t.Sub(from.Time).Seconds()/span, span/to.Time.Sub(before.Time).Seconds(), span/beyond.Time.Sub(from.Time).Seconds()
	cubic := func(before, from, to, beyond float64) float64 {
		rise := to - from
		return from + x*rise + x*(1-x)*((1-x)*((to-before)*early-rise)-x*((beyond-from)*late-rise))
	}
	return hardware.Pointing{Az: cubic(before.Az, from.Az, to.Az, beyond.Az), El: cubic(before.El, from.El, to.El, beyond.El)}
}

// A Log is a control system's record of where the antenna pointed.
type Log struct {
	// Frame is [raster.AzEl], or for a source that is tracked [raster.AzElOffsets] or [raster.SkyOffsets].
	Frame raster.Frame
	Fixes []Fix
}

// A Fix is one line of a [Log]. Its azimuth may be wrapped.
type Fix struct {
	hardware.Position
	Activity Activity // empty if the log does not say
}

// sorted returns the log as a track, with the activity at each of its readings and the usual time between them.
func (l Log) sorted() (path track, activities []Activity, usual time.Duration) {
	fixes := slices.DeleteFunc(slices.Clone(l.Fixes), func(f Fix) bool { return math.IsNaN(f.Az+f.El) || math.IsInf(f.Az+f.El, 0) })
	slices.SortStableFunc(fixes, func(a, b Fix) int { return a.Time.Compare(b.Time) })
	for _, fix := range slices.CompactFunc(fixes, func(a, b Fix) bool { return a.Time.Equal(b.Time) }) {
		if len(path) > 0 {
			fix.Az += 2 * math.Pi * math.Round((path[len(path)-1].Az-fix.Az)/(2*math.Pi))
		}
		path, activities = append(path, fix.Position), append(activities, fix.Activity)
	}
	return path, activities, usualInterval(len(path), func(i int) time.Time { return path[i].Time })
}

// usualInterval returns the median step between n rising times, or 0 if there is none.
func usualInterval(n int, at func(i int) time.Time) time.Duration {
	if n < 2 {
		return 0
	}
	steps := make([]float64, n-1)
	for i := range steps {
		steps[i] = at(i + 1).Sub(at(i)).Seconds()
	}
	return unit.Duration(robust.Median(steps))
}
