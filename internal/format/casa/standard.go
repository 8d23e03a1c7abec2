package casa

import (
	"bytes"
	"encoding/binary"
	"errors"

	"github.com/radio-holography/holo/internal/format/limits"
)

// standard reads StandardStMan, whose buckets hold some rows of one column, then the same rows of the next.
type standard struct {
	buckets
	offset int // of the column in each bucket
}

func openStandard(c *Column, f *file) (storage, error) {
	info := stream{data: c.manager.info, order: binary.BigEndian}
	info.object("SSM", 2)
	info.string()
	offsets := info.block(false)
	sets := info.block(false) // columns that were added later have buckets and an index of their own
	if c.place >= min(len(offsets), len(sets)) {
		return nil, errors.Join(info.err, errIndex)
	}
	m := &standard{buckets: buckets{column: c, file: f}, offset: offsets[c.place]}
	index, err := m.readIndex()
	if err != nil {
		return nil, err
	}
	for set := 0; set <= sets[c.place] && index.err == nil; set++ {
		wide := index.object("SSMIndex", 2) == 2
		used := index.uint()
		index.take(8) // the rows and columns that a bucket holds
		index.skip()  // the free space
		lastRows := index.block(wide)
		numbers := index.block(false)
		if used > min(len(lastRows), len(numbers)) {
			return nil, errIndex
		}
		m.starts, m.numbers = make([]int, used+1), numbers[:used]
		for i, last := range lastRows[:used] {
			m.starts[i+1] = last + 1
		}
	}
	if index.err != nil {
		return nil, index.err
	}
	return m, m.check()
}

// readIndex reads the header, and gathers the index from the buckets that it is spread over.
func (m *standard) readIndex() (*stream, error) {
	const linkBytes, linkOffset = 8, 4
	s := m.file.stream(0, bucketsStart)
	version := s.object("StandardStMan", 4)
	if version > 2 {
		s.bool() // the byte order, which is the table's
	}
	m.bucketSize = s.uint()
	s.take(20) // counts of buckets
	first, offset := s.int(), 0
	if version > 1 {
		offset = s.uint()
	}
	s.int()
	length := s.uint()
	if s.err != nil {
		return nil, s.err
	}
	data, err := m.gather(first, max(offset-linkBytes, 0), length, linkBytes, linkOffset)
	return &stream{data: data, order: m.file.order}, err
}

// gather reads length bytes from a chain of buckets. Each has a header, in which the next one's number is big-endian.
func (m *standard) gather(number, offset, length, headerBytes, linkOffset int) ([]byte, error) {
	if offset < 0 || headerBytes >= m.bucketSize || headerBytes+offset > m.bucketSize || length > min(m.file.size(), limits.TablePart) {
		return nil, errIndex
	}
	var data []byte
	for ; len(data) < length; offset = 0 {
		if number < 0 {
			return nil, errIndex
		}
		bucket, err := m.file.view(m.offsetOf(number), min(m.bucketSize, headerBytes+offset+length-len(data)))
		if err != nil {
			return nil, err
		}
		data = append(data, bucket[headerBytes+offset:]...)
		number = int(int32(binary.BigEndian.Uint32(bucket[linkOffset:])))
	}
	return data, nil
}

// place returns where the column starts in the bucket that holds a row, and the row's place in that bucket.
func (m *standard) place(row int) (offset, within int) {
	m.find(row)
	return m.offsetOf(m.numbers[m.current]) + m.offset, row - m.starts[m.current]
}

func (m *standard) locate(row int) (run, error) {
	offset, within := m.place(row)
	if m.column.indirect {
		return m.follow(offset+8*within, 1)
	}
	rows := m.starts[m.current+1] - row
	if m.offset+m.column.kind.stored((within+rows)*m.cell) > m.bucketSize {
		return run{}, errIndex
	}
	return run{rows: rows, shape: m.column.shape, cell: m.cell, file: m.file, offset: offset, first: within * m.cell}, nil
}

func (m *standard) text(row int) (string, error) {
	const entryBytes, shortString, heapHeader, heapLink = 12, 8, 16, 12
	offset, within := m.place(row)
	if n := m.column.longest; n > 0 {
		padded, err := m.file.view(offset+within*n, n)
		text, _, _ := bytes.Cut(padded, []byte{0})
		return string(text), err
	}
	s := m.file.stream(offset+within*entryBytes, entryBytes)
	entry := s.data
	number, start, length := s.int(), s.int(), s.uint()
	switch {
	case s.err != nil:
		return "", s.err
	case length <= shortString:
		return string(entry[:length]), nil
	}
	text, err := m.gather(number, start, length, heapHeader, heapLink)
	return string(text), err
}
