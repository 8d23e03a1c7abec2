package casa

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/radio-holography/holo/internal/format/limits"
)

const (
	// readAhead is how much is fetched for a small read, since the next one is usually close behind it.
	readAhead = 64 << 10
	// directRead is the size from which a read goes straight to its destination.
	directRead = 4 << 10
)

// A file is one column's view of a file, with what it last fetched.
type file struct {
	source *io.SectionReader
	order  binary.ByteOrder
	window []byte
	start  int // of window
}

func (f *file) size() int { return int(f.source.Size()) }

func (f *file) holds(offset, n int) bool {
	return offset >= 0 && n >= 0 && n <= f.size() && offset <= f.size()-n
}

// view returns n bytes, which are good until the file is next read.
func (f *file) view(offset, n int) ([]byte, error) {
	if !f.holds(offset, n) {
		return nil, errCutOff
	}
	if offset < f.start || offset+n > f.start+len(f.window) {
		if err := limits.Check("bytes in one part of a casacore table", n, limits.TablePart); err != nil {
			return nil, err
		}
		length := min(max(n, readAhead), f.size()-offset)
		f.window, f.start = slices.Grow(f.window[:0], length)[:length], offset
		if err := f.fill(f.window, offset); err != nil {
			f.window = nil
			return nil, err
		}
	}
	return f.window[offset-f.start:][:n], nil
}

func (f *file) fill(dst []byte, offset int) error {
	n, err := f.source.ReadAt(dst, int64(offset))
	switch {
	case n == len(dst):
		return nil
	case errors.Is(err, io.EOF):
		return errCutOff
	}
	return err
}

// stream decodes up to n bytes. It is good until the file is next read.
func (f *file) stream(offset, n int) stream {
	data, err := f.view(offset, min(n, f.size()-offset))
	return stream{data: data, order: f.order, err: err}
}

// values fills dst from the array that starts at offset, beginning with its element first. Each boolean becomes a
// byte, and numbers keep the file's byte order.
func (f *file) values(dst []byte, kind dataType, offset, first int) error {
	if kind == typeBool {
		bits, err := f.view(offset+first/8, (first%8+len(dst)+7)/8)
		if err == nil {
			unpack(dst, bits, first%8)
		}
		return err
	}
	offset += first * kind.bytes()
	if len(dst) >= directRead {
		return f.fill(dst, offset)
	}
	data, err := f.view(offset, len(dst))
	copy(dst, data)
	return err
}

// unpacked holds the bits of each byte as eight bytes, the lowest bit first.
var unpacked = func() (table [256][8]byte) {
	for b := range table {
		for i := range 8 {
			table[b][i] = byte(b >> i & 1)
		}
	}
	return table
}()

// unpack gives each byte of dst one bit, after ignoring the first skip.
func unpack(dst, bits []byte, skip int) {
	if len(dst) == 0 {
		return
	}
	dst = dst[copy(dst, unpacked[bits[0]][skip:]):]
	for _, b := range bits[1:] {
		if len(dst) < 8 {
			copy(dst, unpacked[b][:])
			return
		}
		*(*[8]byte)(dst) = unpacked[b]
		dst = dst[8:]
	}
}
