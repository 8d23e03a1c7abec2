package casa

import (
	"cmp"
	"encoding/binary"
	"errors"
	"slices"
	"strconv"
)

// tiled reads the Tiled managers. They stack cells of one shape into a cube, whose last axis counts rows, and cut
// it into equal tiles.
type tiled struct {
	column *Column
	shared []*Column // the columns that share each tile, in the order in which they are stored
	cubes  []*cube
	files  map[int]*file

	// Ranges of rows that are consecutive in one cube.
	starts  []int // the first row of each, and then the row after the last
	cubeOf  []int
	lastOf  []int // the place in its cube of each range's last row
	current int

	scratch []byte
}

func openTiled(c *Column, f *file) (storage, error) {
	m := &tiled{column: c, files: map[int]*file{}, starts: []int{0}}
	s := f.stream(0, f.size())
	s.order = binary.BigEndian
	s.object(c.manager.kind, 1)
	switch c.manager.kind {
	case "TiledShapeStMan":
		m.readCubes(&s)
		s.skip() // the default tile
		used := s.uint()
		lastRows := s.block(false)
		m.cubeOf = s.block(false)
		m.lastOf = s.block(false)
		if used > min(len(lastRows), len(m.cubeOf), len(m.lastOf)) {
			return nil, cmp.Or(s.err, errIndex)
		}
		for _, last := range lastRows[:used] {
			m.starts = append(m.starts, last+1)
		}
	case "TiledColumnStMan":
		s.skip()
		m.readCubes(&s)
		m.starts, m.cubeOf, m.lastOf = []int{0, c.table.Rows}, []int{0}, []int{c.table.Rows - 1}
	default: // each cell is a cube
		s.skip()
		m.readCubes(&s)
		for i, cube := range m.cubes {
			if len(cube.shape) > 0 {
				cube.shape, cube.tile = append(cube.shape, 1), append(cube.tile, 1)
			}
			m.starts, m.cubeOf, m.lastOf = append(m.starts, i+1), append(m.cubeOf, i), append(m.lastOf, 0)
		}
	}
	switch {
	case s.err != nil:
		return nil, s.err
	case !slices.ContainsFunc(m.shared, func(other *Column) bool { return other.Name == c.Name }):
		return nil, errors.New("it is not among the data of its tiles")
	case !slices.IsSorted(m.starts):
		return nil, errIndex
	}
	return m, nil
}

// readCubes reads the part of the header that all Tiled managers have.
func (m *tiled) readCubes(s *stream) {
	if s.object("TiledStMan", 2) > 1 {
		s.bool() // the byte order, which is the table's
	}
	s.uint()
	if err := m.column.checkRows(s.uint()); err != nil {
		s.fail("%w", err)
	}
	s.take(4 * s.uint()) // the columns' types
	m.share(s.string())
	s.take(8) // the size of a cache, and the number of axes
	for range s.count(1) {
		if exists := s.bool(); exists {
			wide := s.uint() > 1
			s.uint()
			s.size(wide) // the length of a file
		}
	}
	for n := s.uint(); n > 0 && s.err == nil; n-- {
		wide := s.uint() > 1
		s.skip()  // coordinates
		s.take(5) // whether it can grow, and its number of axes
		m.cubes = append(m.cubes, &cube{shape: s.shape(), tile: s.shape(), fileNumber: s.int(), offset: s.size(wide)})
	}
}

// share finds the columns in each tile. They come in order of falling size, and of two that are equal the later
// comes first.
func (m *tiled) share(hypercolumn string) {
	c := m.column
	m.shared = slices.Clone(c.manager.columns)
	if names := c.table.private.Get("Hypercolumn_" + hypercolumn).Fields.Get("data").Strings; len(names) > 0 {
		place := func(c *Column) int { return slices.Index(names, c.Name) }
		m.shared = slices.DeleteFunc(m.shared, func(c *Column) bool { return place(c) < 0 })
		slices.SortFunc(m.shared, func(a, b *Column) int { return place(a) - place(b) })
	}
	slices.SortStableFunc(m.shared, func(a, b *Column) int { return a.kind.stored(8) - b.kind.stored(8) })
	slices.Reverse(m.shared)
}

func (m *tiled) locate(row int) (run, error) {
	if row >= m.starts[len(m.starts)-1] {
		return run{rows: m.column.table.Rows - row}, nil
	}
	m.current = interval(m.starts, row, m.current)
	rows := m.starts[m.current+1] - row
	if m.cubeOf[m.current] >= len(m.cubes) {
		return run{}, errIndex
	}
	q := m.cubes[m.cubeOf[m.current]]
	if len(q.shape) == 0 {
		return run{rows: rows}, nil
	}
	if q.file == nil {
		if err := m.prepare(q); err != nil {
			return run{}, err
		}
	}
	last := len(q.shape) - 1
	first := m.lastOf[m.current] + 1 - rows
	if first < 0 || first+rows > q.shape[last] {
		return run{}, errIndex
	}
	return run{rows: min(rows, q.tile[last]-first%q.tile[last]), shape: q.shape[:last], cell: q.cell, first: first}, nil
}

// prepare works out a cube's layout and opens its file.
func (m *tiled) prepare(q *cube) error {
	if err := q.layOut(m.column, m.shared); err != nil {
		return err
	}
	if m.files[q.fileNumber] == nil {
		f, err := m.column.table.open(m.column.fileName("_TSM" + strconv.Itoa(q.fileNumber)))
		if err != nil {
			return err
		}
		m.files[q.fileNumber] = f
	}
	q.file = m.files[q.fileNumber]
	return nil
}

func (m *tiled) fetch(dst []byte, r run) error {
	return m.cubes[m.cubeOf[m.current]].fetch(dst, m.column.kind, r, &m.scratch)
}
