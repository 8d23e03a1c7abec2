// Package intake cuts the samples of a live receiver into dated blocks, marks where samples were lost, and keeps the
// blocks until they are read.
package intake

import (
	"context"
	"time"
	"unsafe"

	"github.com/radio-holography/holo/hardware"
)

// Blocks are short enough to match to a moving mount. The queue holds two seconds of them, memory allowing.
const (
	blockSeconds = 0.005
	queuedBlocks = 400
	queuedBytes  = 256 << 20
)

// A Queue passes samples from the goroutine that reads the device to the one that calls Read, so that a reader who
// is waiting on the mount loses nothing. When it is full the oldest block goes.
type Queue struct {
	stream       hardware.Stream
	length       int // samples in a full block
	ready, spare chan *buffer
	failure      error // set before ready is closed

	// Of the goroutine that reads the device.
	timeline    timeline
	filling     *buffer
	unconfirmed []*buffer // blocks that came late, perhaps because samples were lost before them
	made        int       // buffers so far
	written     mark

	// Of the goroutine that calls Read.
	lent *buffer
	read mark
}

// A mark places a block in the stream.
type mark struct {
	serial int // counts blocks, so that a dropped one is noticed
	run    int // counts restarts
}

// A buffer holds one block.
type buffer struct {
	mark
	channels [2][]byte
	length   int // samples held
	time     time.Time
	gap      bool // samples were lost before it
}

// New returns an empty queue.
func New(stream hardware.Stream) *Queue {
	length := max(int(stream.Rate*blockSeconds), 1)
	buffers := max(min(queuedBlocks, queuedBytes/(2*length*stream.Format.Size())), 6)
	q := &Queue{stream: stream, length: length, timeline: timeline{stream: stream}, ready: make(chan *buffer, buffers), spare: make(chan *buffer, buffers)}
	q.filling = q.empty()
	return q
}

// Room returns where the next samples of the signal and the reference go. There is room for at least one.
func (q *Queue) Room() (signal, reference []byte) {
	b, size := q.filling, q.stream.Format.Size()
	return b.channels[0][b.length*size:], b.channels[1][b.length*size:]
}

// Accept counts in the samples that have just been put in the [Queue.Room]. After a gap they begin a new block.
func (q *Queue) Accept(d Delivery) {
	dated := q.timeline.date(d)
	size, n := q.stream.Format.Size(), int(d.Length)
	if old := q.filling; dated.gap && old.length > 0 {
		next := q.empty()
		for i, samples := range old.channels {
			copy(next.channels[i], samples[old.length*size:][:n*size])
		}
		q.complete(old)
		q.filling = next
	}
	switch {
	case dated.unreported: // nothing tells which of the late samples came before the loss
		q.discard(len(q.unconfirmed))
	case dated.gap:
		q.confirm()
	}
	b := q.filling
	if b.length == 0 {
		b.time, b.gap = dated.first, dated.gap
	}
	b.length += n
	confirmed := !dated.late
	if b.length == q.length {
		// The block that begins a count of samples has no earlier one to be late against.
		confirmed = confirmed || b.gap || q.written.serial == 0
		q.complete(b)
		q.filling = q.empty()
	}
	if confirmed {
		q.confirm()
	}
}

// Ahead returns by how much the date of the last sample is later than a time.
func (q *Queue) Ahead(now time.Time) time.Duration { return q.timeline.end.Sub(now) }

// Restart notes that the stream has stopped, and that what follows may have another phase.
func (q *Queue) Restart() {
	if q.filling.length > 0 {
		q.complete(q.filling)
		q.filling = q.empty()
	}
	if !q.timeline.arrivals.late() {
		q.confirm()
	}
	q.discard(len(q.unconfirmed))
	q.written.run++
	q.timeline.restart()
}

// End makes Read return an error, once it has returned the blocks before it.
func (q *Queue) End(failure error) {
	q.Restart()
	q.failure = failure
	close(q.ready)
}

// Read returns the oldest block not yet read. It is valid until the next call.
func (q *Queue) Read(ctx context.Context) (hardware.Block, error) {
	if err := ctx.Err(); err != nil {
		return hardware.Block{}, err
	}
	if q.lent != nil {
		q.spare <- q.lent
		q.lent = nil
	}
	select {
	case <-ctx.Done():
		return hardware.Block{}, ctx.Err()
	case q.lent = <-q.ready:
	}
	b := q.lent
	if b == nil {
		return hardware.Block{}, q.failure
	}
	size, before := b.length*q.stream.Format.Size(), q.read
	q.read = b.mark
	block := hardware.Block{Format: q.stream.Format, Signal: b.channels[0][:size], Reference: b.channels[1][:size], Time: b.time}
	if before.serial > 0 {
		block.Overflow = b.gap || b.serial != before.serial+1
		block.Restart = b.run != before.run
	}
	return block, nil
}

func (q *Queue) complete(b *buffer) {
	q.written.serial++
	b.mark = q.written
	q.unconfirmed = append(q.unconfirmed, b)
	if len(q.unconfirmed) > cap(q.ready)-3 { // one is being filled, one is lent, and empty needs one
		q.discard(1)
	}
}

func (q *Queue) confirm() {
	for _, b := range q.unconfirmed {
		q.ready <- b
	}
	q.unconfirmed = q.unconfirmed[:0]
}

// discard drops the oldest n of the unconfirmed blocks.
func (q *Queue) discard(n int) {
	for _, b := range q.unconfirmed[:n] {
		q.spare <- b
	}
	q.unconfirmed = append(q.unconfirmed[:0], q.unconfirmed[n:]...)
}

// empty returns a buffer to fill, without waiting for the reader.
func (q *Queue) empty() *buffer {
	var b *buffer
	select {
	case b = <-q.spare:
	default:
		if q.made < cap(q.ready) {
			q.made++
			size := q.length * q.stream.Format.Size()
			return &buffer{channels: [2][]byte{aligned(size), aligned(size)}}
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
