package soapy

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/internal/intake"
)

// A pump reads the radio without pause and fills a queue with blocks.
type pump struct {
	*radio
	stream  stream
	size    int // bytes in a sample
	queue   *intake.Queue
	swapped bool // the reference comes first in the stream
	stamps  bool // use the radio's timestamps
	timeout time.Duration

	lost bool // a loss has been reported since the last samples
}

// flow runs until ctx ends or the radio is gone. A stream that fails or falls silent is restarted; if that brings
// no samples either, the radio is taken to be unplugged, which modules show in no more definite way.
func (p *pump) flow(ctx context.Context) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	for restarted := false; ; restarted = true {
		flowed, cause := p.drain(ctx)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if flowed || !restarted {
			p.queue.Restart()
			p.lib.Deactivate(p.dev, p.stream, 0, 0) // if this fails, so does what follows
			if p.activate(p.stream) == nil {
				continue
			}
		}
		return fmt.Errorf("%w (%w), and restarting the stream did not help: check the radio's cable and power", hardware.ErrDisconnected, cause)
	}
}

// drain reads until the stream fails, and reports whether any samples came.
func (p *pump) drain(ctx context.Context) (flowed bool, cause error) {
	const wait = 100 * time.Millisecond // bounds the time that Close takes
	var (
		into   [2]*byte
		flags  int32
		stamp  int64
		silent time.Duration
	)
	for last := time.Now(); ctx.Err() == nil; {
		signal, reference := p.queue.Room()
		if into, flags = [2]*byte{&signal[0], &reference[0]}, 0; p.swapped {
			into[0], into[1] = into[1], into[0]
		}
		room := len(signal) / p.size
		code := p.lib.ReadStream(p.dev, p.stream, &into, uint(room), &flags, &stamp, int(wait.Microseconds()))
		now := time.Now()
		// Time for which the whole process stood still is not the radio's silence.
		silent, last = silent+min(now.Sub(last), 2*wait), now
		switch {
		case int(code) > room:
			return flowed, fmt.Errorf("the module gave %d samples when asked for %d", code, room)
		case code > 0:
			flowed, silent = true, 0
			p.queue.Accept(intake.Delivery{Length: int64(code), Stamped: p.stamps && flags&flagHasTime != 0, Stamp: stamp, Lost: p.lost, Arrived: now})
			p.lost = flags&flagEndAbrupt != 0
		case code == codeOverflow || code == codeCorruption:
			p.lost = true
		case code == codeTimeout || code == 0:
			time.Sleep(time.Millisecond) // in case the module did not wait
		case p.lib.LastStatus() != 0:
			return flowed, errors.New(p.lib.LastError())
		default:
			return flowed, errors.New(p.lib.CodeName(code))
		}
		if silent > p.timeout {
			return flowed, fmt.Errorf("no samples for %v", p.timeout)
		}
	}
	return flowed, ctx.Err()
}
