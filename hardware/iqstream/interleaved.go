package iqstream

import (
	"cmp"
	"errors"
	"io"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/internal/intake"
	"github.com/radio-holography/holo/internal/num/unit"
)

const (
	// staleTime is for how long the first samples are discarded. They were waiting in buffers, and their arrival
	// would date the stream late.
	staleTime = 250 * time.Millisecond
	// mostAhead is by how much the count of samples may run ahead of the clock before the rate must be wrong.
	mostAhead = time.Second
	// readBytes is several times what a pipe holds, so that one read takes all that is waiting.
	readBytes = 256 << 10
)

// readInterleaved takes a sample of each channel in turn, until the stream fails.
func (r *Receiver) readInterleaved(link io.Reader) error {
	s := r.settings
	format, err := hardware.ParseFormat(cmp.Or(s.Format, "cf32"))
	if err != nil {
		return err
	}
	l := layout{hardware.Stream{Format: format, Rate: s.RateMHz * unit.Megahertz, FullScale: s.FullScale}, cmp.Or(s.Channels, 2)}
	if err := s.check(l); err != nil {
		return err
	}
	stride := l.channels * format.Size()
	buffer := make([]byte, readBytes)
	var first time.Time
	for held := 0; ; {
		n, err := link.Read(buffer[held:])
		if err != nil {
			return ended(err)
		}
		now := time.Now()
		held += n
		whole := held / stride * stride
		switch first = cmp.Or(first, now); {
		case r.queue != nil:
			r.separate(buffer[:whole], stride, now)
			if r.queue.Ahead(now) > mostAhead {
				return errors.New("samples come faster than rate_mhz, format and channels say: check those. The sender must be live, not a file")
			}
		case now.Sub(first) >= staleTime:
			r.start(l)
		}
		held = copy(buffer, buffer[whole:held])
	}
}

// separate queues the two channels of some interleaved samples, the last of which has just arrived.
func (r *Receiver) separate(samples []byte, stride int, now time.Time) {
	size := r.stream.Format.Size()
	signalChannel, referenceChannel := r.settings.pair()
	for left := len(samples) / stride; left > 0; {
		signal, reference := r.queue.Room()
		n := min(left, len(signal)/size)
		for i := range n {
			copy(signal[i*size:(i+1)*size], samples[i*stride+signalChannel*size:])
			copy(reference[i*size:(i+1)*size], samples[i*stride+referenceChannel*size:])
		}
		samples, left = samples[n*stride:], left-n
		r.queue.Accept(intake.Delivery{Length: int64(n), Arrived: now.Add(-r.stream.Duration(int64(left)))})
	}
}
