package monitor

import (
	"fmt"
	"math"
	"strings"

	"github.com/radio-holography/holo/correlator"
)

// A Tally counts visibilities by what is wrong with them, each under its gravest flag.
type Tally struct {
	Total     int `json:"integrations"`
	Good      int `json:"good"`
	Overflow  int `json:"overflow"`
	Clipped   int `json:"clipped"`
	Unlocked  int `json:"unlocked"`
	PhaseJump int `json:"phase_jump"`
}

// Count counts one visibility.
func (t *Tally) Count(flags correlator.Flags) {
	t.Total++
	switch {
	case flags&correlator.Overflow != 0:
		t.Overflow++
	case flags&correlator.Clipped != 0:
		t.Clipped++
	case flags&correlator.Unlocked != 0:
		t.Unlocked++
	case flags&correlator.PhaseJump != 0:
		t.PhaseJump++
	default:
		t.Good++
	}
}

func (t *Tally) merge(other Tally) {
	*t = Tally{t.Total + other.Total, t.Good + other.Good, t.Overflow + other.Overflow, t.Clipped + other.Clipped,
		t.Unlocked + other.Unlocked, t.PhaseJump + other.PhaseJump}
}

// String lists the counts that are not zero, as in "48 good, 2 unlocked".
func (t Tally) String() string {
	var parts []string
	for _, kind := range []struct {
		count int
		name  string
	}{
		{t.Good, "good"}, {t.Overflow, correlator.Overflow.String()}, {t.Clipped, correlator.Clipped.String()},
		{t.Unlocked, correlator.Unlocked.String()}, {t.PhaseJump, correlator.PhaseJump.String()},
	} {
		if kind.count > 0 {
			parts = append(parts, fmt.Sprint(kind.count, " ", kind.name))
		}
	}
	return strings.Join(parts, ", ")
}

// UnlockedAdvice says why a correlator may not find its source.
func UnlockedAdvice(mode correlator.Mode) string {
	if mode == correlator.Wideband {
		return "the channels do not correlate at any delay up to 1000 samples. The antenna must be on the source for a moment, or correlator.delay_ns be set; for a tone use --mode beacon"
	}
	return "no beacon was found in the reference channel. It must lie clear of the centre of the band, and a weak one needs a longer --integration-ms; for a noise-like source use --mode wideband"
}

// Decibels returns a ratio of voltages in dB, within ±300 so that a noiseless signal still fits in JSON.
func Decibels(ratio float64) float64 { return min(max(20*math.Log10(ratio), -300), 300) }
