package casa

import "slices"

// A cube is a stack of cells, stored as tiles with the first axis running fastest, both among tiles and within one.
// Tiles at an edge are stored whole.
type cube struct {
	shape, tile []int
	fileNumber  int
	offset      int

	file      *file
	cell      int // the values in a row of the cube
	layer     int // the values in a row of a tile
	across    int // the tiles that a cell is cut into
	tileBytes int
	before    int // the bytes of other columns that come first in each tile
}

func (q *cube) layOut(c *Column, shared []*Column) (err error) {
	if len(q.tile) != len(q.shape) || slices.Min(q.tile) < 1 {
		return errIndex
	}
	last := len(q.shape) - 1
	if q.cell, err = volume(q.shape[:last]); err != nil {
		return err
	}
	values, err := volume(q.tile)
	if err != nil {
		return err
	}
	q.layer, q.across, q.tileBytes = values/q.tile[last], 1, 0
	for axis := range last {
		q.across *= q.tilesAlong(axis)
	}
	for _, other := range shared {
		if other.Name == c.Name {
			q.before = q.tileBytes
		}
		q.tileBytes += other.kind.stored(values)
	}
	return nil
}

func (q *cube) tilesAlong(axis int) int { return (q.shape[axis] + q.tile[axis] - 1) / q.tile[axis] }

// fetch reads a run that lies within one tile along the last axis.
func (q *cube) fetch(dst []byte, kind dataType, r run, scratch *[]byte) error {
	depth := q.tile[len(q.tile)-1]
	start := q.offset + r.first/depth*q.across*q.tileBytes + q.before
	first := r.first % depth * q.layer
	if q.across == 1 && q.layer == q.cell {
		return q.file.values(dst, kind, start, first)
	}
	width := kind.bytes()
	part := slices.Grow((*scratch)[:0], r.rows*q.layer*width)[:r.rows*q.layer*width]
	*scratch = part
	for tile := range q.across {
		if err := q.file.values(part, kind, start+tile*q.tileBytes, first); err != nil {
			return err
		}
		q.lines(tile, func(inCell, inTile, length int) {
			for row := range r.rows {
				copy(dst[(row*q.cell+inCell)*width:][:length*width], part[(row*q.layer+inTile)*width:])
			}
		})
	}
	return nil
}

// lines visits each stretch of values that is unbroken both in a cell and in a row of the given tile.
func (q *cube) lines(tile int, visit func(inCell, inTile, length int)) {
	var corner [mostAxes]int
	axes := len(q.shape) - 1
	for axis := range axes {
		corner[axis] = tile % q.tilesAlong(axis) * q.tile[axis]
		tile /= q.tilesAlong(axis)
	}
	var walk func(axis, inCell, inTile, cellStride, tileStride int)
	walk = func(axis, inCell, inTile, cellStride, tileStride int) {
		cellStride, tileStride = cellStride/q.shape[axis], tileStride/q.tile[axis]
		inCell += corner[axis] * cellStride
		count := min(q.tile[axis], q.shape[axis]-corner[axis])
		if slices.Equal(q.shape[:axis], q.tile[:axis]) {
			visit(inCell, inTile, count*cellStride)
			return
		}
		for i := range count {
			walk(axis-1, inCell+i*cellStride, inTile+i*tileStride, cellStride, tileStride)
		}
	}
	walk(axes-1, 0, 0, q.cell, q.layer)
}
