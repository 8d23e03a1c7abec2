package correlator

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// A Visibility is the result of one integration.
type Visibility struct {
	Time     time.Time     // of mid-integration
	Duration time.Duration // of the integration; with [Overflow], of what was lost
	// Value is ⟨signal × conj(reference)⟩ / ⟨|reference|²⟩. It is NaN if any flag other than [PhaseJump] is set.
	Value complex128
	// Noise is the standard deviation of the real part of Value, and of the imaginary part, so the phase is good to
	// Noise/|Value| radians. It is measured from the scatter within the integration, and is itself uncertain by
	// about 15 % (more below 256 samples). It is NaN when Value is.
	Noise float64
	// SignalPower and ReferencePower are mean |I + jQ|² in units of the full scale squared, without the DC offset:
	// within the narrowed band for a beacon, and in the whole or chosen band otherwise. Receiver noise is included.
	SignalPower, ReferencePower float64
	// SignalPeak and ReferencePeak are the largest |I| or |Q|, as a fraction of full scale.
	SignalPeak, ReferencePeak float64
	// Offset is the beacon's frequency in Hz from the centre of the band; 0 in wideband mode.
	Offset float64
	// Delay is the lag of the signal behind the reference that was removed, in seconds; 0 in beacon mode.
	Delay float64
	// Segment counts the restarts of the stream so far. Visibilities of one segment agree with each other.
	Segment int
	Flags   Flags // 0 if the visibility is good
}

// Flags say what is wrong with a visibility.
type Flags uint8

const (
	// Clipped means that a sample reached full scale, or was not a number.
	Clipped Flags = 1 << iota
	// Overflow means that samples were lost. The visibility stands for the broken integration and the gap after it.
	Overflow
	// Unlocked means that the beacon or the delay has not been found, or that the reference has faded.
	Unlocked
	// PhaseJump means that the stream has restarted, so that the value is off by an unknown constant factor.
	PhaseJump
)

var flagNames = [...]string{"clipped", "overflow", "unlocked", "phase-jump"}

// String joins the names of the flags with "+", as in "clipped+phase-jump". It is empty if none is set.
func (f Flags) String() string {
	var names []string
	for bit, name := range flagNames {
		if f&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, "+")
}

// ParseFlags is the inverse of [Flags.String].
func ParseFlags(text string) (Flags, error) {
	var flags Flags
	if text == "" {
		return 0, nil
	}
	for name := range strings.SplitSeq(text, "+") {
		bit := slices.Index(flagNames[:], name)
		if bit < 0 {
			return 0, fmt.Errorf("unknown flag %q: the flags are %s", name, strings.Join(flagNames[:], ", "))
		}
		flags |= 1 << bit
	}
	return flags, nil
}
