package soapy

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/internal/intake"
)

// Receiver is a [hardware.Receiver] on a SoapySDR radio. It samples from Open to Close, and keeps the last two
// seconds or 256 MiB for Read; what is older is dropped, and reported as an overflow.
type Receiver struct {
	radio
	handle stream
	stream hardware.Stream
	queue  *intake.Queue

	stop    context.CancelFunc
	stopped chan struct{}
	failure error // why the pump stopped
	closed  bool
}

// Open finds the radio, sets it up and starts it sampling. If SoapySDR is not installed the error wraps
// [hardware.ErrNoLibrary]. The context bounds the opening only.
func Open(ctx context.Context, s Settings) (*Receiver, error) {
	r, err := open(ctx, s)
	if err != nil {
		return nil, fmt.Errorf("soapy: %w", err)
	}
	return r, nil
}

func open(ctx context.Context, s Settings) (*Receiver, error) {
	if err := errors.Join(s.validate(), ctx.Err()); err != nil {
		return nil, err
	}
	lib, err := load()
	if err != nil {
		return nil, err
	}
	if err := lib.only(s.Device); err != nil {
		return nil, err
	}
	r := &Receiver{radio: radio{lib: lib}}
	if err := lib.try(func() { r.dev = lib.Make(s.Device) }); err != nil {
		return nil, fmt.Errorf("opening the radio: %w; is another program using it?", err)
	}
	if r.stream, err = r.tune(ctx, s); err == nil {
		err = r.start(s)
	}
	if err != nil {
		_ = r.release() // the first error is the one to act on
		return nil, err
	}
	return r, nil
}

func (r *Receiver) start(s Settings) error {
	signal, reference := s.channels()
	channels := [2]uint{uint(min(signal.number, reference.number)), uint(max(signal.number, reference.number))}
	if err := r.setUpStream(channels, s.StreamOptions); err != nil {
		return err
	}
	r.queue = intake.New(r.stream)
	p := &pump{radio: &r.radio, stream: r.handle, size: r.stream.Format.Size(), queue: r.queue,
		swapped: signal.number > reference.number, stamps: !s.IgnoreTimestamps, timeout: s.timeout()}
	if err := r.activate(r.handle); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(context.Background())
	r.stop, r.stopped = stop, make(chan struct{})
	go func() {
		defer close(r.stopped)
		r.failure = p.flow(ctx)
		r.queue.End(fmt.Errorf("soapy: %w", r.failure))
	}()
	return nil
}

// Stream returns the rate, frequency and full scale that the radio reported once it was set up.
func (r *Receiver) Stream() hardware.Stream { return r.stream }

// Warnings returns what the user should know of how the radio took its settings.
func (r *Receiver) Warnings() []string { return r.warnings }

// Read returns the oldest block not yet read, of about 5 ms. A loss is known from the module's report, from a jump
// in its timestamps or, if they do not run, from samples that keep arriving late. Once the radio is gone, and the
// blocks before that have been read, the error wraps [hardware.ErrDisconnected].
func (r *Receiver) Read(ctx context.Context) (hardware.Block, error) {
	if r.closed {
		return hardware.Block{}, fmt.Errorf("soapy: %w", os.ErrClosed)
	}
	return r.queue.Read(ctx)
}

// Close stops the stream and releases the radio. Closing twice does nothing.
func (r *Receiver) Close() error {
	if r.closed {
		return nil
	}
	r.closed = true
	r.stop()
	<-r.stopped
	r.lib.Deactivate(r.dev, r.handle, 0, 0) // closing the stream stops it anyway
	// An unplugged radio cannot be closed cleanly, and Read reports that fault.
	if err := r.release(); err != nil && !errors.Is(r.failure, hardware.ErrDisconnected) {
		return fmt.Errorf("soapy: closing the radio: %w", err)
	}
	return nil
}

func (r *Receiver) release() error {
	var err error
	if r.handle != 0 {
		err = r.lib.try(func() { r.lib.CloseStream(r.dev, r.handle) })
	}
	return errors.Join(err, r.lib.try(func() { r.lib.Unmake(r.dev) }))
}
