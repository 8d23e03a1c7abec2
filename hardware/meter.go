package hardware

import (
	"context"
	"time"
)

// A Meter is an instrument that correlates by itself, such as a lock-in amplifier or a vector voltmeter.
type Meter interface {
	// Read takes one reading, and returns when the instrument has given it. An overload is not an error.
	Read(ctx context.Context) (Reading, error)
	// Close releases the instrument.
	Close() error
}

// Reading is one visibility from a [Meter].
type Reading struct {
	// Value is the signal relative to the reference, in the instrument's own unit and with its own sign of phase.
	Value complex128
	// Time is the middle of the measurement, by the rig's clock.
	Time time.Time
	// Overload reports that the instrument was overloaded or had lost its reference: Value must not be used.
	Overload bool
}
