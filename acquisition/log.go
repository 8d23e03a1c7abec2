package acquisition

import (
	"math"
	"slices"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/raster"
)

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
