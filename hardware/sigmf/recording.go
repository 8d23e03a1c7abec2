package sigmf

import (
	"context"
	"io"

	"github.com/radio-holography/holo/hardware"
)

// A Recording is a [hardware.Receiver] that plays two recorded channels as fast as they can be read.
type Recording struct {
	files    files
	datasets []*dataset // one, or the signal's and the reference's
	channels [2]channel
	segments []segment
	stream   hardware.Stream
	warnings []string
	perBlock int // samples

	current       int   // segment
	done          int64 // samples of it
	played, total int64 // samples of the whole
}

type channel struct {
	*dataset
	index   int // within the dataset
	scratch []byte
}

// Stream describes the samples. 16-bit integers come as cs16, and 32-bit integers and all floats as cf32.
func (r *Recording) Stream() hardware.Stream { return r.stream }

// Len returns the number of samples in each channel.
func (r *Recording) Len() int64 { return r.total }

// Warnings returns what the user should know of the recording, such as that it was cut short or has no date.
func (r *Recording) Warnings() []string { return r.warnings }

// Read returns the next block. A recording without a date starts at the Unix epoch. The last block is followed by
// io.EOF, or by another error if the samples did not match their core:sha512.
func (r *Recording) Read(ctx context.Context) (hardware.Block, error) {
	block := hardware.Block{Format: r.stream.Format}
	for r.played < r.total {
		if err := ctx.Err(); err != nil {
			return hardware.Block{}, err
		}
		s := r.segments[r.current]
		n := int(min(s.samples-r.done, int64(r.perBlock)))
		if r.done == 0 && r.played > 0 {
			block.Overflow, block.Restart = block.Overflow || s.overflow, block.Restart || s.restart
		}
		for _, d := range r.datasets {
			var skip int64
			if r.done == 0 {
				skip = d.segments[r.current].skip
			}
			if err := d.read(skip, n); err != nil {
				return hardware.Block{}, err
			}
		}
		block.Time = s.time.Add(r.stream.Duration(r.done))
		if r.done, r.played = r.done+int64(n), r.played+int64(n); r.done == s.samples {
			r.current, r.done = r.current+1, 0
		}
		if n > 0 {
			block.Signal, block.Reference = r.channels[0].take(), r.channels[1].take()
			return block, nil
		}
	}
	for _, d := range r.datasets {
		if err := d.verify(); err != nil {
			return hardware.Block{}, err
		}
	}
	return hardware.Block{}, io.EOF
}

func (c channel) take() []byte { return c.extract(c.scratch, c.frames, c.index, c.channels) }

// Close closes the files.
func (r *Recording) Close() error { return r.files.close() }
