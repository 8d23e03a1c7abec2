package soapy

import (
	"time"
	"unsafe"
)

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
