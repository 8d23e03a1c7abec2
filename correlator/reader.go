package correlator

import (
	"context"
	"time"

	"github.com/radio-holography/holo/hardware"
)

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
