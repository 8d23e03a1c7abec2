package ephemeris

import (
	"fmt"
	"math"
	"sort"
	"time"
)

// A Table holds a source's positions at two or more Unix times, which rise strictly. Azimuths may be wrapped.
type Table struct{ Times, Az, El []float64 }

// At follows the cubic through the four nearest lines. It refuses a time outside the table, or in a gap in it.
func (k Table) At(t time.Time) (az, el float64, err error) {
	const longestGap = 5 // times the interval next to it; such a gap is where the source had set
	now, n := float64(t.UnixMicro())/1e6, len(k.Times)
	after := min(max(sort.SearchFloat64s(k.Times, now), 1), n-1)
	first := max(min(after-2, n-4), 0)
	end := min(first+4, n)
	shortest := math.Inf(1)
	for i := first; i < end; i++ {
		weight := 1.0 // Lagrange's
		for j := first; j < end; j++ {
			if j != i {
				weight *= (now - k.Times[j]) / (k.Times[i] - k.Times[j])
				shortest = min(shortest, math.Abs(k.Times[i]-k.Times[j]))
			}
		}
		az += weight * math.Remainder(k.Az[i]-k.Az[after], 2*math.Pi)
		el += weight * k.El[i]
	}
	stamp := func(i int) string { return time.Unix(int64(k.Times[i]), 0).UTC().Format(time.DateTime) }
	switch {
	case now < k.Times[0] || now > k.Times[n-1]:
		return 0, 0, fmt.Errorf("the table of positions runs only from %s to %s UTC: give one that covers the whole scan", stamp(0), stamp(n-1))
	case k.Times[after]-k.Times[after-1] > longestGap*shortest:
		return 0, 0, fmt.Errorf("the table of positions has a gap from %s to %s UTC: give one with even steps", stamp(after-1), stamp(after))
	}
	return k.Az[after] + az, el, nil
}
