package casa

import (
	"errors"
	"slices"
)

// bucketsStart is where the buckets begin, after the header of their file.
const bucketsStart = 512

var errIndex = errors.New("its index is impossible")

// buckets is what the Standard and Incremental managers share: a file of equal buckets, each for a range of rows,
// and a second file for indirect arrays.
type buckets struct {
	column     *Column
	file       *file
	bucketSize int
	starts     []int // the first row of each bucket in use, and then the number of rows
	numbers    []int // the place of each in the file
	current    int   // the bucket that was last found
	cell       int   // the values in a direct cell

	arrays     *file
	references bool // whether each indirect array begins with a count of the rows that share it
	shape      []int
}

// check tests the index, and opens the indirect arrays if there are any.
func (b *buckets) check() (err error) {
	if len(b.starts) != len(b.numbers)+1 || b.starts[0] != 0 || !slices.IsSorted(b.starts) || b.bucketSize > b.file.size() {
		return errIndex
	}
	c := b.column
	if err := c.checkRows(b.starts[len(b.numbers)]); err != nil {
		return err
	}
	if !c.indirect {
		b.cell, err = volume(c.shape)
		return err
	}
	if b.arrays, err = c.table.open(c.fileName("i")); err != nil {
		return err
	}
	header := b.arrays.stream(0, 4)
	b.references = header.uint() > 0
	return nil
}

// find makes the bucket that holds a row the current one.
func (b *buckets) find(row int) { b.current = interval(b.starts, row, b.current) }

// interval returns the i for which starts[i] <= row < starts[i+1]. Rows are mostly read in order, so the last answer
// and the one after it are tried first.
func interval(starts []int, row, last int) int {
	for i := last; i < min(last+2, len(starts)-1); i++ {
		if starts[i] <= row && row < starts[i+1] {
			return i
		}
	}
	after, _ := slices.BinarySearch(starts, row+1)
	return after - 1
}

func (b *buckets) offsetOf(number int) int { return bucketsStart + number*b.bucketSize }

// follow returns the indirect array whose offset is stored at the given place in the buckets.
func (b *buckets) follow(place, rows int) (run, error) {
	pointer := b.file.stream(place, 8)
	offset := pointer.size(true)
	if offset == 0 {
		return run{rows: rows}, pointer.err
	}
	if b.references {
		offset += 4
	}
	s := b.arrays.stream(offset, 4+4*mostAxes)
	b.shape = b.shape[:0]
	for range s.axes() {
		b.shape = append(b.shape, s.uint())
	}
	if s.err != nil || len(b.shape) == 0 {
		return run{rows: rows}, s.err
	}
	cell, err := volume(b.shape)
	return run{rows: rows, shape: b.shape, cell: cell, file: b.arrays, offset: offset + 4 + 4*len(b.shape), repeated: true}, err
}

func (b *buckets) fetch(dst []byte, r run) error {
	filled := len(dst)
	if r.repeated {
		filled /= r.rows
	}
	err := r.file.values(dst[:filled], b.column.kind, r.offset, r.first)
	for filled < len(dst) {
		filled += copy(dst[filled:], dst[:filled])
	}
	return err
}
