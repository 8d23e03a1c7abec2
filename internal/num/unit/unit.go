// Package unit holds the size of each unit in SI units and radians. Multiply by one to read a figure in that unit, as
// in 30*unit.Degree, and divide by it to show one, as in angle/unit.Degree.
package unit

import (
	"math"
	"time"
)

// Angles, lengths, times and frequencies.
const (
	Degree      = math.Pi / 180
	Arcminute   = Degree / 60
	Arcsecond   = Degree / 3600
	Millimetre  = 1e-3
	Micrometre  = 1e-6
	Millisecond = 1e-3
	Megahertz   = 1e6
	Gigahertz   = 1e9
)

// SpeedOfLight is in metres a second.
const SpeedOfLight = 299792458.0

// Duration converts seconds to the nearest nanosecond.
func Duration(seconds float64) time.Duration {
	const longest = 1e8 // three years: as good as for ever, and a sum of many still does not overflow
	return time.Duration(math.Round(min(seconds, longest) * float64(time.Second)))
}
