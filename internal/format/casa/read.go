package casa

import (
	"encoding/binary"
	"fmt"
	"slices"
	"unsafe"

	"github.com/radio-holography/holo/internal/format/limits"
)

// A Value is a type in which a column can be read. Floats and complex numbers may be stored in either precision.
type Value interface {
	bool | int32 | float32 | float64 | complex64
}

// A Piece holds consecutive cells of one shape. Its memory is used again by each [Piece.Read].
type Piece[T Value] struct {
	Rows   int
	Shape  []int // empty for scalars
	Cell   int   // the values in each cell; 0 if the cells are undefined
	Values []T

	stored []byte // the values before they are converted
}

// pieceValues is the most that a piece holds, unless one cell is larger.
const pieceValues = 1 << 20

// Read reads up to count rows, starting with row. It reads at least one, and stops early where the shape changes or
// the piece is full.
func (p *Piece[T]) Read(c *Column, row, count int) error {
	if row < 0 || count < 1 || row+count > c.table.Rows {
		return fmt.Errorf("column %s has no row %d", c, row+count-1)
	}
	convert, ok := converter[T](c.kind)
	if !ok {
		return fmt.Errorf("column %s does not hold values of type %T", c, *new(T))
	}
	p.Rows, p.Values = 0, p.Values[:0]
	for p.Rows < count {
		r, err := c.storage.locate(row + p.Rows)
		if err != nil {
			return c.damaged(err)
		}
		if p.Rows == 0 {
			p.Shape, p.Cell = append(p.Shape[:0], r.shape...), r.cell
			count = min(count, max(pieceValues/max(r.cell, 1), 1))
		} else if r.cell != p.Cell || !slices.Equal(r.shape, p.Shape) {
			break
		}
		r.rows = min(r.rows, count-p.Rows)
		if p.Rows += r.rows; r.cell == 0 {
			continue
		}
		filled := len(p.Values)
		p.Values = slices.Grow(p.Values, count*p.Cell-filled)[:p.Rows*p.Cell]
		raw := bytesOf(p.Values[filled:])
		if convert != nil {
			size := r.rows * r.cell * c.kind.bytes()
			p.stored = slices.Grow(p.stored[:0], max(size, 16))[:size] // 16 bytes or more are aligned for any number
			raw = p.stored
		}
		if err := c.storage.fetch(raw, r); err != nil {
			return c.damaged(err)
		}
		if c.toNative(raw); convert != nil {
			convert(p.Values[filled:], raw)
		}
	}
	return nil
}

// ReadExactly reads count rows, each of which must have a cell of so many values.
func (p *Piece[T]) ReadExactly(c *Column, row, count, cell int) error {
	if err := p.Read(c, row, count); err != nil {
		return err
	}
	if p.Cell == cell {
		if row += p.Rows; p.Rows == count {
			return nil
		}
	}
	return fmt.Errorf("row %d of column %s does not have the %d values that the rest of the table calls for", row, c, cell)
}

// Cells returns every cell of a column of a small table. An undefined cell is empty.
func Cells[T Value](t *Table, name string) ([][]T, error) {
	c, err := t.Column(name)
	if err != nil {
		return nil, err
	}
	var cells [][]T
	for total := 0; len(cells) < t.Rows; {
		var p Piece[T]
		if err := p.Read(c, len(cells), t.Rows-len(cells)); err != nil {
			return nil, err
		}
		total += len(p.Values)
		if err := limits.Check("values in column "+c.String(), max(total, 16*t.Rows), limits.TableCell); err != nil {
			return nil, err
		}
		for i := range p.Rows {
			cells = append(cells, p.Values[i*p.Cell:][:p.Cell])
		}
	}
	return cells, nil
}

// Strings returns a column of strings of a small table.
func Strings(t *Table, name string) ([]string, error) {
	c, err := t.Column(name)
	if err != nil {
		return nil, err
	}
	texts, ok := c.storage.(interface{ text(row int) (string, error) })
	if !ok || c.kind != typeString {
		return nil, fmt.Errorf("column %s does not hold strings", c)
	}
	var all []string
	for row, total := 0, 0; row < t.Rows; row++ {
		text, err := texts.text(row)
		if err != nil {
			return nil, c.damaged(err)
		}
		total += len(text) + int(unsafe.Sizeof(text))
		if err := limits.Check("bytes in column "+c.String(), total, limits.TableCell); err != nil {
			return nil, err
		}
		all = append(all, text)
	}
	return all, nil
}

// converter reports whether stored values can be read as T, and returns the conversion if they need one.
func converter[T Value](stored dataType) (convert func(dst []T, raw []byte), ok bool) {
	switch any(*new(T)).(type) {
	case bool:
		return nil, stored == typeBool
	case int32:
		return nil, stored == typeInt
	case float32:
		if stored == typeDouble {
			return resize[T, float64, float32], true
		}
		return nil, stored == typeFloat
	case float64:
		if stored == typeFloat {
			return resize[T, float32, float64], true
		}
		return nil, stored == typeDouble
	}
	if stored == typeDComplex {
		return resize[T, float64, float32], true
	}
	return nil, stored == typeComplex
}

// resize changes the precision of the floats that dst is made of.
func resize[T Value, From, To float32 | float64](dst []T, raw []byte) {
	to := valuesOf[To](bytesOf(dst))
	for i, value := range valuesOf[From](raw) {
		to[i] = To(value)
	}
}

var nativeIsLittle = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

// toNative puts stored numbers into this machine's byte order.
func (c *Column) toNative(raw []byte) {
	if (c.table.order == binary.LittleEndian) == nativeIsLittle {
		return
	}
	width := c.kind.bytes()
	if c.kind == typeComplex || c.kind == typeDComplex {
		width /= 2
	}
	for number := range slices.Chunk(raw, width) {
		slices.Reverse(number)
	}
}

// bytesOf lets a file be read straight into values.
func bytesOf[T Value](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(*new(T))))
}

func valuesOf[T float32 | float64](raw []byte) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(raw))), len(raw)/int(unsafe.Sizeof(*new(T))))
}
