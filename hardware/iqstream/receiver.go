// Package iqstream receives live samples that another program sends through a pipe or a TCP socket: plain
// interleaved channels, as GNU Radio writes them, or the frames of a KrakenSDR.
//
// It is tested with emulated senders, and with no real radio.
package iqstream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/internal/intake"
	"github.com/radio-holography/holo/internal/num/unit"
)

// Receiver is a [hardware.Receiver] on a stream. It reads from Open to Close, and keeps the last two seconds for
// Read. Samples are dated by their arrival.
type Receiver struct {
	settings Settings
	timeout  time.Duration
	stop     context.CancelFunc
	closed   bool

	started chan error // given nil once the fields below are set, or else why they never will be
	stream  hardware.Stream
	queue   *intake.Queue
}

// Open connects, and waits for the first samples. The context bounds the opening only.
func Open(ctx context.Context, s Settings) (*Receiver, error) {
	if err := s.validate(); err != nil {
		return nil, fmt.Errorf("iqstream: %w", err)
	}
	running, stop := context.WithCancel(context.Background())
	r := &Receiver{settings: s, timeout: unit.Duration(cmp.Or(s.TimeoutS, 10)), stop: stop, started: make(chan error, 1)}
	go func() {
		err := r.wrap(r.pump(running))
		if r.queue == nil {
			r.started <- err
		} else {
			r.queue.End(err)
		}
	}()
	var err error
	select {
	case err = <-r.started:
	case <-ctx.Done():
		err = ctx.Err()
	case <-time.After(r.timeout):
		err = r.silence()
	}
	if err != nil {
		stop()
		return nil, err
	}
	return r, nil
}

// pump reads until the stream fails. Nothing waits for it, since a read of standard input cannot be interrupted.
func (r *Receiver) pump(ctx context.Context) error {
	link, err := r.connect(ctx)
	if err != nil {
		return fmt.Errorf("%w: start the program that sends the samples first", err)
	}
	context.AfterFunc(ctx, func() { _ = link.Close() }) // only read
	if r.settings.Format == kraken {
		return r.readFrames(link)
	}
	return r.readInterleaved(link)
}

func (r *Receiver) connect(ctx context.Context) (io.ReadWriteCloser, error) {
	switch s := r.settings; {
	case s.PipeFile != "":
		return os.Open(s.PipeFile)
	case s.Address == stdin:
		return os.Stdin, nil
	default:
		return new(net.Dialer).DialContext(ctx, "tcp", s.Address)
	}
}

// start lets Open return.
func (r *Receiver) start(l layout) {
	r.stream, r.queue = l.Stream, intake.New(l.Stream)
	r.started <- nil
}

// Stream describes the samples.
func (r *Receiver) Stream() hardware.Stream { return r.stream }

// Read returns the oldest block not yet read, of about 5 ms. A loss is known from samples that keep arriving late,
// or from a KrakenSDR's count of frames. At the end of the stream the error wraps [hardware.ErrDisconnected].
func (r *Receiver) Read(ctx context.Context) (hardware.Block, error) {
	if r.closed {
		return hardware.Block{}, r.wrap(os.ErrClosed)
	}
	bounded, cancel := context.WithTimeout(ctx, r.timeout)
	defer cancel()
	block, err := r.queue.Read(bounded)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		err = r.silence()
	}
	return block, err
}

// Close hangs up. Closing twice does nothing.
func (r *Receiver) Close() error {
	r.closed = true
	r.stop()
	return nil
}

func (r *Receiver) silence() error {
	advice := "check that the sender is running"
	if r.settings.Format == kraken {
		advice += ", and raise timeout_s if it is still calibrating"
	}
	return r.wrap(fmt.Errorf("%w after %v without usable samples: %s", hardware.ErrTimeout, r.timeout, advice))
}

func (r *Receiver) wrap(err error) error {
	return fmt.Errorf("iqstream from %s: %w", cmp.Or(r.settings.Address, r.settings.PipeFile), err)
}

// ended explains a failed transfer. It does not wrap io.EOF, which would pass for the end of a recording.
func ended(cause error) error {
	return fmt.Errorf("%w (%s): the sender must keep running, and send in real time", hardware.ErrDisconnected, cause.Error())
}
