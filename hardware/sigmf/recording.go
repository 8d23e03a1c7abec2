package sigmf

import (
	"cmp"
	"context"
	"crypto/sha512"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"path/filepath"
	"strings"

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
	dated    bool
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

// Dated reports whether the times of the blocks are real ones, from the recording or the options.
func (r *Recording) Dated() bool { return r.dated }

// Warnings returns what the user should know of the recording, such as that it was cut short or has no date.
func (r *Recording) Warnings() []string { return r.warnings }

// Read returns the next block. A recording with no date, and none in the options, starts at the Unix epoch. The last
// block is followed by io.EOF, or by another error if the samples did not match their core:sha512.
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

// blockBytes is about how much of a dataset is read at a time.
const blockBytes = 256 << 10

// A dataset is the samples of one recording, read once from start to end.
type dataset struct {
	layout
	datatype
	meta     metadata
	metaName string
	name     string
	channels int

	reader io.Reader
	hash   hash.Hash // nil if the metadata gives none
	frames []byte    // the latest block
}

// describe reads a recording's metadata.
func describe(f *files, base string) (*dataset, error) {
	d := &dataset{metaName: base + metaSuffix}
	text, err := f.text(d.metaName)
	if err != nil {
		return nil, err
	}
	if d.meta, err = parseMetadata(text); err == nil {
		d.datatype, err = parseDatatype(d.meta.Global.Datatype)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.metaName, err)
	}
	d.name = filepath.Join(filepath.Dir(d.metaName), cmp.Or(d.meta.Global.Dataset, filepath.Base(base+dataSuffix)))
	d.channels = int(*d.meta.Global.Channels)
	return d, nil
}

func (d *dataset) frameSize() int { return d.channels * d.size }

func (d *dataset) open(f *files) error {
	file, err := f.open(d.name)
	if err != nil {
		return fmt.Errorf("the samples of %s: %w", d.metaName, err)
	}
	if d.layout, err = newLayout(d.meta, file.Size(), int64(d.frameSize())); err != nil {
		return fmt.Errorf("%s: %w", d.metaName, err)
	}
	if d.meta.Global.Datatype == unordered {
		d.warnings = append(d.warnings, "core:datatype ci16 gives no byte order, so it is read as ci16_le, which is what GNU Radio means by it")
	}
	d.reader = file
	if d.meta.Global.SHA512 != "" {
		d.hash = sha512.New()
		d.reader = io.TeeReader(file, d.hash)
	}
	return nil
}

// read passes over skip bytes and reads n frames.
func (d *dataset) read(skip int64, n int) error {
	_, err := io.CopyN(io.Discard, d.reader, skip)
	if d.frames = d.frames[:n*d.frameSize()]; err == nil {
		_, err = io.ReadFull(d.reader, d.frames)
	}
	if errors.Is(err, io.EOF) { // which must not pass for the end of the recording
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		return fmt.Errorf("reading %s: %w", d.name, err)
	}
	return nil
}

// verify reads what is left and compares the whole with core:sha512.
func (d *dataset) verify() error {
	if d.hash == nil {
		return nil
	}
	if _, err := io.Copy(io.Discard, d.reader); err != nil {
		return fmt.Errorf("reading %s: %w", d.name, err)
	}
	if !strings.EqualFold(hex.EncodeToString(d.hash.Sum(nil)), d.meta.Global.SHA512) {
		return fmt.Errorf("%s does not match its core:sha512, so it is damaged or was changed: copy it again, or delete that key from %s to use it as it is", d.name, d.metaName)
	}
	return nil
}
