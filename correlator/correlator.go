package correlator

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"time"

	"github.com/radio-holography/holo/correlator/internal/kernel"
	"github.com/radio-holography/holo/hardware"
)

// chunk is how many samples are converted and summed at a time: few enough to stay in the first-level cache and to
// sum in float32. Chunks are counted from the start of the integration, so block boundaries change no rounding.
const chunk = 1024

// An engine is the arithmetic of one mode. It works in samples and in the converter's own numbers.
type engine interface {
	// add takes the chunk that begins at sample start of the integration.
	add(signal, reference []float32, start int64, clipped bool)
	// finish ends the integration and begins the next.
	finish(clipped bool) result
	// interrupt drops the integration, because samples were lost or the stream was restarted.
	interrupt(restart bool)
}

type result struct {
	value                       complex128
	noise                       float64
	signalPower, referencePower float64
	frequency                   float64 // cycles per sample
	delay                       float64 // samples
	age                         int     // how many samples the signal was held back
	flags                       Flags
}

// A Correlator integrates one stream. It is not safe for concurrent use.
type Correlator struct {
	stream    hardware.Stream
	samples   int64 // in an integration
	convert   func(dst []float32, src []byte) float64
	clipLevel float64
	engine    engine
	direct    *wideband // the engine again, if the stream is in a format that it can take unconverted

	signal, reference []float32 // the chunk being filled
	position          int64     // samples so far in this integration
	start             time.Time // of this integration
	peaks             [2]float64
	chunkClipped      bool
	flags             Flags

	running bool      // whether a block has been taken
	stamp   time.Time // the latest time given by a block
	counted int64     // samples since stamp

	segment int
}

// New returns a correlator for the stream, or an error that says which setting does not suit it.
func New(stream hardware.Stream, settings Settings) (*Correlator, error) {
	samples, err := settings.samples(stream)
	if err != nil {
		return nil, err
	}
	stream.FullScale = cmp.Or(stream.FullScale, stream.Format.FullScale())
	c := &Correlator{stream: stream, samples: samples, signal: make([]float32, 2*chunk), reference: make([]float32, 2*chunk)}
	// The highest code is one short of full scale, or 16 short when 12 bits sit at the top of 16.
	const nearlyFull = 0.999
	c.clipLevel = min(stream.FullScale-1, nearlyFull*stream.FullScale)
	switch stream.Format {
	case hardware.CS16:
		c.convert = kernel.Int16
	case hardware.CS8:
		c.convert = kernel.Int8
	case hardware.CU8:
		c.convert = kernel.Uint8 // the remaining half step goes with the DC offset
	case hardware.CF32:
		c.convert, c.clipLevel = kernel.Float32, nearlyFull*stream.FullScale
	}
	if settings.Mode == Beacon {
		c.engine = newBeacon(samples, stream.Rate, settings)
	} else {
		w := newWideband(samples, stream.Rate, settings)
		if c.engine = w; stream.Format == hardware.CS16 {
			c.direct = w
		}
	}
	return c, nil
}

// Integration returns the length of an integration after rounding to whole samples.
func (c *Correlator) Integration() time.Duration { return c.stream.Duration(c.samples) }

// Append takes the next block of the stream and appends to dst the visibilities that it completes, which may be none.
//
// An integration is timed from the block that holds its first sample; a block whose Time is zero is timed by counting
// samples from the one before. A break in the stream gives one visibility flagged [Overflow], and the next
// integration starts with the block. A break is a block marked Overflow or Restart, or one whose time is more than
// 1 ms and two samples from where counting puts it.
//
// The only error is a block that does not fit the stream's format; it is not taken.
func (c *Correlator) Append(dst []Visibility, block hardware.Block) ([]Visibility, error) {
	size := c.stream.Format.Size()
	if block.Format != c.stream.Format {
		return dst, fmt.Errorf("a block of %v came in a stream of %v", block.Format, c.stream.Format)
	}
	if len(block.Signal) != len(block.Reference) || len(block.Signal)%size != 0 {
		return dst, fmt.Errorf("a block of %d signal bytes and %d reference bytes is not a whole number of %v sample pairs",
			len(block.Signal), len(block.Reference), block.Format)
	}
	dst = c.keepTime(dst, block)
	for signal, reference := block.Signal, block.Reference; len(signal) > 0; {
		if c.position == 0 {
			c.start = c.now()
		}
		n := c.take(signal, reference, int(min(int64(len(signal)/size), c.samples-c.position)))
		signal, reference = signal[n*size:], reference[n*size:]
		c.position += int64(n)
		c.counted += int64(n)
		if c.position == c.samples {
			dst = append(dst, c.emit(c.engine.finish(c.flags&Clipped != 0), c.Integration()))
		}
	}
	return dst, nil
}

// take passes up to limit samples on toward the engine, and returns how many.
func (c *Correlator) take(signal, reference []byte, limit int) int {
	if c.direct != nil && c.direct.inStep() {
		n, signalPeak, referencePeak := c.direct.addInt16(signal, reference, c.position, limit)
		c.note(0, signalPeak)
		c.note(1, referencePeak)
		return n
	}
	held := int(c.position % chunk)
	n := min(limit, chunk-held)
	c.note(0, c.convert(c.signal[2*held:2*(held+n)], signal))
	c.note(1, c.convert(c.reference[2*held:2*(held+n)], reference))
	if held+n == chunk || c.position+int64(n) == c.samples {
		c.engine.add(c.signal[:2*(held+n)], c.reference[:2*(held+n)], c.position-int64(held), c.chunkClipped)
		c.chunkClipped = false
	}
	return n
}

// now returns the time of the next sample.
func (c *Correlator) now() time.Time { return c.stamp.Add(c.stream.Duration(c.counted)) }

// keepTime sets the clock by the block and deals with a break before it.
func (c *Correlator) keepTime(dst []Visibility, block hardware.Block) []Visibility {
	expected := c.now()
	if !block.Time.IsZero() {
		c.stamp, c.counted = block.Time, 0
	}
	slipped := c.now().Sub(expected).Abs() > max(time.Millisecond, c.stream.Duration(2))
	if c.running && (block.Overflow || block.Restart || slipped) {
		if c.position == 0 {
			c.start = expected
		}
		c.engine.interrupt(block.Restart)
		dst = append(dst, c.emit(result{flags: Overflow}, max(c.now().Sub(c.start), 0)))
		if block.Restart {
			c.segment++
		}
	}
	c.running = true
	return dst
}

func (c *Correlator) note(channel int, peak float64) {
	if !(peak < c.clipLevel) {
		c.chunkClipped = true
		c.flags |= Clipped
	}
	c.peaks[channel] = max(c.peaks[channel], peak)
}

// emit puts the result of an integration into the user's units and clears the way for the next.
func (c *Correlator) emit(r result, duration time.Duration) Visibility {
	scale := c.stream.FullScale
	v := Visibility{
		Time: c.start.Add(duration/2 - c.stream.Duration(int64(r.age))), Duration: duration,
		Value: r.value, Noise: r.noise,
		SignalPower: r.signalPower / (scale * scale), ReferencePower: r.referencePower / (scale * scale),
		SignalPeak: c.peaks[0] / scale, ReferencePeak: c.peaks[1] / scale,
		Offset: r.frequency * c.stream.Rate, Delay: r.delay / c.stream.Rate,
		Segment: c.segment, Flags: c.flags | r.flags,
	}
	if v.Flags != 0 {
		v.Value, v.Noise = cmplx.NaN(), math.NaN()
	}
	if c.segment > 0 {
		v.Flags |= PhaseJump
	}
	c.position, c.peaks, c.chunkClipped, c.flags = 0, [2]float64{}, false, 0
	return v
}

// A Reader gives the visibilities of a receiver one at a time. It is not safe for concurrent use.
type Reader struct {
	receiver   hardware.Receiver
	correlator *Correlator
	ready      []Visibility
	next       int // index in ready
}

// NewReader correlates what the receiver delivers. Closing the receiver is left to the caller.
func NewReader(receiver hardware.Receiver, settings Settings) (*Reader, error) {
	c, err := New(receiver.Stream(), settings)
	if err != nil {
		return nil, err
	}
	return &Reader{receiver: receiver, correlator: c}, nil
}

// Integration returns the length of an integration after rounding to whole samples.
func (r *Reader) Integration() time.Duration { return r.correlator.Integration() }

// Read returns the next visibility, flagged or not, reading the receiver as needed. The receiver's errors, such as
// the io.EOF that ends a recording, are returned as they are; an unfinished integration is then held back.
func (r *Reader) Read(ctx context.Context) (Visibility, error) {
	for r.next == len(r.ready) {
		block, err := r.receiver.Read(ctx)
		if err != nil {
			return Visibility{}, err
		}
		r.next = 0
		if r.ready, err = r.correlator.Append(r.ready[:0], block); err != nil {
			return Visibility{}, err
		}
	}
	r.next++
	return r.ready[r.next-1], nil
}
