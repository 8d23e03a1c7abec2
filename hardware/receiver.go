package hardware

import (
	"context"
	"math"
	"time"
)

// A Receiver delivers the dish's signal and the reference horn's, sampled by one clock and mixed by one oscillator.
type Receiver interface {
	// Stream describes the samples. It does not change while the receiver is open.
	Stream() Stream
	// Read waits for the next block, which is never empty and is valid until the next Read or Close. Blocks may
	// differ in length. A live receiver goes on sampling between calls, so a block may be older than the call: go
	// by Block.Time. A recording ends with io.EOF.
	Read(ctx context.Context) (Block, error)
	// Close stops the stream and releases the device.
	Close() error
}

// Stream describes what a [Receiver] delivers.
type Stream struct {
	Format    Format
	Rate      float64 // complex samples per second in each channel
	Frequency float64 // Hz at the centre of the band, as tuned; 0 if unknown
	// FullScale is the magnitude of I or Q, in the format's own numbers, at which the converter clips: 2048 for
	// 12 bits in the low end of a cs16. Zero means Format.FullScale.
	FullScale float64
}

// Duration returns the time that n samples span, to the nearest nanosecond.
func (s Stream) Duration(n int64) time.Duration {
	return time.Duration(math.Round(float64(n) / s.Rate * 1e9))
}

// Block is a run of simultaneous samples from both channels, with no gap inside it.
type Block struct {
	Format            Format
	Signal, Reference []byte    // of equal length, a whole number of samples, each aligned for its format
	Time              time.Time // of the first sample, by the rig's clock
	// Overflow reports that samples were lost between the previous block and this one.
	Overflow bool
	// Restart reports that the stream was started again before this block, so that the phase and delay between the
	// channels may have changed. It is false for a receiver's first block.
	Restart bool
}

// Len returns the number of samples in each channel.
func (b Block) Len() int {
	size := b.Format.Size()
	if size == 0 {
		return 0
	}
	return len(b.Signal) / size
}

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
