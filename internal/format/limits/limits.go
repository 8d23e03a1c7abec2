// Package limits states the largest inputs that holo accepts, all well above real use, and reads files within them.
// A reader checks a size against its limit before it allocates for it.
package limits

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

const (
	// FileBytes bounds an input file, both as stored and after gzip is undone.
	FileBytes = 1 << 30
	// WorkbookBytes bounds the unzipped content of an xlsx workbook.
	WorkbookBytes = 256 << 20
	// WorkbookCells bounds the rows times the columns of a sheet.
	WorkbookCells = 1 << 23
	// Samples bounds the samples of a raster.
	Samples = 1 << 24
	// Lines bounds the lines of any table: one for each sample, and its comments.
	Lines = Samples + 10_000
	// Columns bounds the columns of a table.
	Columns = 1000
	// Grid bounds the points along one side of a beam or aperture grid.
	Grid = 4096
	// Panels bounds the panels of an antenna.
	Panels = 20_000
	// Corners bounds the corners of one panel's outline.
	Corners = 1000
	// FITSAxis bounds the length of an axis of a FITS image.
	FITSAxis = 16384
	// FITSPixels bounds the pixels of a FITS image.
	FITSPixels = 1 << 26
	// Maps bounds the maps in one file: FITS extensions, UVHOL blocks or GRASP sets.
	Maps = 1000
)

// An Error reports an input that is past a limit.
type Error struct {
	What   string // a plural noun, such as "samples"
	Limit  int
	Remedy string // if there is a better one than to split or thin the input
}

func (e *Error) Error() string {
	return fmt.Sprintf("more than %d %s, which is holo's limit; %s", e.Limit, e.What, cmp.Or(e.Remedy, "check that the input is right, or split or thin it"))
}

// Check returns an [*Error] if count exceeds limit. What is a plural noun, such as "panels".
func Check(what string, count, limit int) error {
	if count > limit {
		return &Error{What: what, Limit: limit}
	}
	return nil
}

// ReadFile returns the bytes of a file of at most [FileBytes], as stored. Its errors do not name the file.
func ReadFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer file.Close() //nolint:errcheck // only read
	return ReadAll(file)
}

// ReadAll reads r to its end, up to [FileBytes]. A file that is too large is refused unread.
// The content of a [bytes.Buffer] is returned without a copy.
func ReadAll(r io.Reader) ([]byte, error) {
	var size int64
	switch source := r.(type) {
	case *bytes.Buffer:
		return source.Next(source.Len()), nil
	case fs.File:
		if info, err := source.Stat(); err == nil {
			if info.IsDir() {
				return nil, errors.New("this is a folder; name the files in it")
			}
			size = info.Size()
		}
	}
	tooLarge := &Error{What: "bytes", Limit: FileBytes}
	if size > FileBytes {
		return nil, tooLarge
	}
	if file, ok := r.(io.ReaderAt); ok {
		if err := gaugeFile(file, size); err != nil {
			return nil, err
		}
	}
	buffer := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	if _, err := buffer.ReadFrom(io.LimitReader(r, FileBytes+1)); err != nil {
		return nil, err
	}
	if buffer.Len() > FileBytes {
		return nil, tooLarge
	}
	return buffer.Bytes(), nil
}

// ReadExpanded is [ReadAll] followed by [Expand].
func ReadExpanded(r io.Reader) ([]byte, error) {
	data, err := ReadAll(r)
	if err != nil {
		return nil, err
	}
	return Expand(data)
}

// Expand undoes gzip, up to [FileBytes], and returns any other data as it is.
func Expand(data []byte) ([]byte, error) { return expand(data, FileBytes) }

// expand inflates twice, first only to count, since the size that a gzip file states need not be true.
func expand(data []byte, limit int64) ([]byte, error) {
	if !bytes.HasPrefix(data, []byte{0x1f, 0x8b}) {
		return data, nil
	}
	tooLarge := &Error{What: "bytes once gzip is undone", Limit: int(limit)}
	if isPlainlyLarger(data, limit) {
		return nil, tooLarge
	}
	size, err := inflate(new(gauge), bytes.NewReader(data), limit+1)
	if _, refused := errors.AsType[refusal](err); refused {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("the gzip file is cut off or damaged (%w); copy it again", err)
	}
	if size > limit {
		return nil, tooLarge
	}
	buffer := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err = inflate(buffer, bytes.NewReader(data), size)
	return buffer.Bytes(), err
}

// isPlainlyLarger believes the size in a gzip file's last four bytes, which in a cut-off file are anything at all,
// if the start of the file swells fast enough to reach it.
func isPlainlyLarger(data []byte, limit int64) bool {
	if len(data) < 4 || int64(binary.LittleEndian.Uint32(data[len(data)-4:])) <= limit {
		return false
	}
	source := bytes.NewReader(data)
	sample, err := inflate(io.Discard, source, limit/128)
	return err == nil && sample*int64(len(data)) > limit*int64(len(data)-source.Len())/2
}

func inflate(w io.Writer, compressed *bytes.Reader, limit int64) (int64, error) {
	r, err := gzip.NewReader(compressed)
	if err != nil {
		return 0, err
	}
	return io.Copy(w, io.LimitReader(r, limit))
}
