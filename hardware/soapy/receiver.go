package soapy

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/radio-holography/holo/hardware"
)

// Blocks are short enough to match to a moving mount. The queue holds two seconds of them, memory allowing.
const (
	blockSeconds = 0.005
	queuedBlocks = 400
	queuedBytes  = 256 << 20
)

// Receiver is a [hardware.Receiver] on a SoapySDR radio. It samples from Open to Close, and keeps the last two
// seconds or 256 MiB for Read; what is older is dropped, and reported as an overflow.
type Receiver struct {
	radio
	handle stream
	stream hardware.Stream
	signal int // index of the dish's channel in a buffer
	queue  *queue

	stop    context.CancelFunc
	stopped chan struct{}
	failure error // why the pump stopped; set before the queue is closed

	held        *buffer // lent to the caller
	serial, run int     // of the last block read
	closed      bool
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
	// Some modules take channels only in rising order.
	signal, reference := s.channels()
	channels := [2]uint{uint(min(signal.number, reference.number)), uint(max(signal.number, reference.number))}
	if signal.number > reference.number {
		r.signal = 1
	}
	args := new(kwargs)
	defer r.lib.ClearKwargs(args)
	for _, option := range s.StreamOptions {
		key, value := splitOption(option)
		r.lib.SetKwarg(args, key, value)
	}
	format := strings.ToUpper(r.stream.Format.String())
	if err := r.lib.try(func() { r.handle = r.lib.SetupStream(r.dev, rx, format, &channels[0], 2, args) }); err != nil {
		return fmt.Errorf("setting up a two-channel stream: %w", err)
	}

	size := max(int(r.stream.Rate*blockSeconds), 1) * r.stream.Format.Size()
	r.queue = newQueue(max(min(queuedBlocks, queuedBytes/(2*size)), 4), size)
	p := &pump{radio: r.radio, stream: r.handle, queue: r.queue, timeline: timeline{stream: r.stream}, stamps: !s.IgnoreTimestamps, timeout: s.timeout()}
	if err := p.activate(); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(context.Background())
	r.stop, r.stopped = stop, make(chan struct{})
	go func() {
		defer close(r.stopped)
		r.failure = p.flow(ctx)
		close(r.queue.ready)
	}()
	return nil
}

// Stream returns the rate, frequency and full scale that the radio reported once it was set up.
func (r *Receiver) Stream() hardware.Stream { return r.stream }

// Read returns the oldest block not yet read, of about 5 ms. A loss is known from the module's report or from a
// jump in its timestamps. Once the radio is gone, and the blocks before that have been read, the error wraps
// [hardware.ErrDisconnected].
func (r *Receiver) Read(ctx context.Context) (hardware.Block, error) {
	if r.closed {
		return hardware.Block{}, fmt.Errorf("soapy: %w", os.ErrClosed)
	}
	if err := ctx.Err(); err != nil {
		return hardware.Block{}, err
	}
	if r.held != nil {
		r.queue.spare <- r.held
		r.held = nil
	}
	select {
	case <-ctx.Done():
		return hardware.Block{}, ctx.Err()
	case r.held = <-r.queue.ready:
	}
	b := r.held
	if b == nil {
		return hardware.Block{}, fmt.Errorf("soapy: %w", r.failure)
	}
	size, first := b.length*r.stream.Format.Size(), r.serial == 0
	block := hardware.Block{
		Format: r.stream.Format, Signal: b.channels[r.signal][:size], Reference: b.channels[1-r.signal][:size], Time: b.time,
		Overflow: !first && (b.gap || b.serial != r.serial+1), Restart: !first && b.run != r.run,
	}
	r.serial, r.run = b.serial, b.run
	return block, nil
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
