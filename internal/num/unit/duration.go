package unit

import (
	"math"
	"time"
)

// Duration converts seconds to the nearest nanosecond.
func Duration(seconds float64) time.Duration {
	const longest = 1e8 // three years: as good as for ever, and a sum of many still does not overflow
	return time.Duration(math.Round(min(seconds, longest) * float64(time.Second)))
}
