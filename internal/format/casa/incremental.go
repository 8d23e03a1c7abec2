package casa

import "slices"

// incremental reads IncrementalStMan, which stores a value only where it differs from that of the row before.
type incremental struct {
	buckets
	loaded  int   // the bucket that changes and offsets describe
	changes []int // the rows of that bucket in which the value changes, and then its number of rows
	offsets []int // of each value
	change  int   // the one that was last found
}

func openIncremental(c *Column, f *file) (storage, error) {
	m := &incremental{buckets: buckets{column: c, file: f}, loaded: -1}
	header := f.stream(0, bucketsStart)
	if header.object("IncrementalStMan", 5) > 4 {
		header.bool() // the byte order, which is the table's
	}
	m.bucketSize = header.uint()
	count := header.uint()
	if header.err != nil {
		return nil, header.err
	}
	index := f.stream(m.offsetOf(count), f.size())
	wide := index.object("ISMIndex", 2) == 2
	used := index.uint()
	starts := index.block(wide)
	numbers := index.block(false)
	if index.err != nil {
		return nil, index.err
	}
	if used >= len(starts) || used > len(numbers) {
		return nil, errIndex
	}
	m.starts, m.numbers = starts[:used+1], numbers[:used]
	return m, m.check()
}

// load reads the column's part of the index at the end of the current bucket.
func (m *incremental) load() error {
	const offsetBits = 24 // the byte above them says whether row numbers take 64 bits
	start := m.offsetOf(m.numbers[m.current])
	s := m.file.stream(start, m.bucketSize)
	word := s.uint()
	wide, rowBytes := word>>offsetBits != 0, 4
	if wide {
		rowBytes = 8
	}
	s.take(word&(1<<offsetBits-1) - 4)
	for range m.column.place {
		s.take(s.uint() * (rowBytes + 4))
	}
	n := s.count(rowBytes + 4)
	m.loaded, m.change = -1, 0
	m.changes = append(s.sizes(n, wide), m.starts[m.current+1]-m.starts[m.current])
	m.offsets = s.sizes(n, false)
	if s.err != nil {
		return s.err
	}
	for n > 1 && m.changes[n-1] > m.changes[n] { // left behind by rows that were removed
		m.changes, n = slices.Delete(m.changes, n-1, n), n-1
	}
	if n == 0 || m.changes[0] != 0 || !slices.IsSorted(m.changes) || slices.Max(m.offsets) >= m.bucketSize {
		return errIndex
	}
	m.loaded = m.current
	return nil
}

// value returns the offset of a row's value, and for how many rows from there it holds.
func (m *incremental) value(row int) (offset, rows int, err error) {
	if m.find(row); m.loaded != m.current {
		if err := m.load(); err != nil {
			return 0, 0, err
		}
	}
	row -= m.starts[m.current]
	m.change = interval(m.changes, row, m.change)
	return m.offsetOf(m.numbers[m.current]) + 4 + m.offsets[m.change], m.changes[m.change+1] - row, nil
}

func (m *incremental) locate(row int) (run, error) {
	offset, rows, err := m.value(row)
	if err == nil && m.column.indirect {
		return m.follow(offset, rows)
	}
	return run{rows: rows, shape: m.column.shape, cell: m.cell, file: m.file, offset: offset, repeated: true}, err
}

func (m *incremental) text(row int) (string, error) {
	offset, _, err := m.value(row)
	if err != nil {
		return "", err
	}
	s := m.file.stream(offset, m.bucketSize)
	text := s.take(s.uint() - 4) // the length counts itself
	return string(text), s.err
}
