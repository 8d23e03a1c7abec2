package acquisition

import (
	"sort"
	"time"

	"github.com/radio-holography/holo/hardware"
)

// A track is encoder readings at strictly rising times, with azimuth unwrapped.
type track []hardware.Position

// after returns the index of the first reading later than t, or the length.
func (k track) after(t time.Time) int {
	return sort.Search(len(k), func(i int) bool { return k[i].Time.After(t) })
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
