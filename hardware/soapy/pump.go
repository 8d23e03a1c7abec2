package soapy

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"
	"unsafe"

	"github.com/radio-holography/holo/hardware"
)

// A pump reads the radio without pause and fills a queue with blocks.
type pump struct {
	radio
	stream   stream
	queue    *queue
	timeline timeline
	stamps   bool // use the radio's timestamps
	timeout  time.Duration

	filling     *buffer
	serial, run int
	lost        bool // a loss has been reported since the last samples
}

// activate starts the stream at once or, if the module refuses, at a set time. UHD takes only the second for two
// channels, and some other modules only the first.
func (p *pump) activate() error {
	start := func(flags int32, timeNs int64) error {
		var code int32
		if err := p.lib.try(func() { code = p.lib.Activate(p.dev, p.stream, flags, timeNs, 0) }); err != nil || code == 0 {
			return err
		}
		return errors.New(p.lib.CodeName(code))
	}
	err := start(0, 0)
	if err != nil && p.lib.HasHardwareTime(p.dev, "") {
		err = start(flagHasTime, p.lib.HardwareTime(p.dev, "")+int64(100*time.Millisecond))
	}
	if err != nil {
		return fmt.Errorf("starting the stream: %w", err)
	}
	return nil
}

// flow runs until ctx ends or the radio is gone. A stream that fails or falls silent is restarted; if that brings
// no samples either, the radio is taken to be unplugged, which modules show in no more definite way.
func (p *pump) flow(ctx context.Context) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	p.filling = p.queue.empty()
	defer p.send()
	for restarted := false; ; restarted = true {
		flowed, cause := p.drain(ctx)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if flowed || !restarted {
			p.send()
			p.run++
			p.lost = true
			p.timeline.restart()
			p.lib.Deactivate(p.dev, p.stream, 0, 0) // if this fails, so does what follows
			if p.activate() == nil {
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
		size   = p.timeline.stream.Format.Size()
		into   [2]*byte
		flags  int32
		stamp  int64
		silent time.Duration
	)
	for last := time.Now(); ctx.Err() == nil; {
		b := p.filling
		into, flags = [2]*byte{&b.channels[0][b.length*size], &b.channels[1][b.length*size]}, 0
		room := p.queue.size/size - b.length
		code := p.lib.ReadStream(p.dev, p.stream, &into, uint(room), &flags, &stamp, int(wait.Microseconds()))
		now := time.Now()
		// Time for which the whole process stood still is not the radio's silence.
		silent, last = silent+min(now.Sub(last), 2*wait), now
		switch {
		case int(code) > room:
			return flowed, fmt.Errorf("the module gave %d samples when asked for %d", code, room)
		case code > 0:
			flowed, silent = true, 0
			p.accept(delivery{length: int64(code), stamped: p.stamps && flags&flagHasTime != 0, stamp: stamp, lost: p.lost, arrived: now})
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

// accept counts in the samples that have just been read onto the end of the block. After a gap they begin a new one.
func (p *pump) accept(d delivery) {
	first, gap := p.timeline.date(d)
	size, n := p.timeline.stream.Format.Size(), int(d.length)
	if old := p.filling; gap && old.length > 0 {
		next := p.queue.empty()
		for i, samples := range old.channels {
			copy(next.channels[i], samples[old.length*size:][:n*size])
		}
		p.publish(old)
		p.filling = next
	}
	b := p.filling
	if b.length == 0 {
		b.time, b.gap = first, gap
	}
	if b.length += n; b.length*size == p.queue.size {
		p.send()
	}
}

// send queues the block, if it holds anything, and begins another.
func (p *pump) send() {
	if p.filling.length > 0 {
		p.publish(p.filling)
		p.filling = p.queue.empty()
	}
}

func (p *pump) publish(b *buffer) {
	p.serial++
	b.serial, b.run = p.serial, p.run
	p.queue.ready <- b
}

// A buffer holds one block.
type buffer struct {
	channels [2][]byte // in the order of the stream
	length   int       // samples held
	time     time.Time
	gap      bool // the radio lost samples before it
	serial   int  // counts blocks, so that one dropped from the queue is noticed
	run      int  // counts restarts
}

// A queue passes buffers from the goroutine that reads the radio to the one that calls Read, so that a reader who is
// waiting on the mount loses nothing. When it is full the oldest block goes.
type queue struct {
	ready, spare chan *buffer
	size, made   int // bytes in each channel of a buffer; buffers so far
}

func newQueue(buffers, size int) *queue {
	return &queue{ready: make(chan *buffer, buffers), spare: make(chan *buffer, buffers), size: size}
}

// empty returns a buffer to fill, without waiting for the reader, who holds at most one.
func (q *queue) empty() *buffer {
	var b *buffer
	select {
	case b = <-q.spare:
	default:
		if q.made < cap(q.ready) {
			q.made++
			return &buffer{channels: [2][]byte{aligned(q.size), aligned(q.size)}}
		}
		select {
		case b = <-q.spare:
		case b = <-q.ready:
		}
	}
	*b = buffer{channels: b.channels}
	return b
}

// aligned returns bytes that can hold samples of any format.
func aligned(size int) []byte {
	words := make([]uint64, (size+7)/8)
	return unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), size)
}
