package table

import (
	"fmt"
	"strings"
)

// tailBytes is how much of the end of a file is taken to show the format of its last column.
const tailBytes = 16 << 10

// fixedRows is how many rows it takes to show that a format is fixed.
const fixedRows = 8

// A tail follows the last column of a file that lacks its final line end, to tell whether the file merely lacks it
// or was cut off in the middle of a number.
type tail struct {
	rows     int
	shape    shape // of the last column so far
	varies   bool  // whether its shapes differ
	hasEmpty bool
	labels   map[string]bool
}

// A shape is how a number is printed: the characters after its decimal mark, and those in its exponent.
type shape struct{ fraction, exponent int }

func shapeOf(cell string) shape {
	var s shape
	if i := strings.IndexAny(cell, "eEdD"); i >= 0 {
		s.exponent, cell = len(cell)-i, cell[:i]
	}
	if i := strings.IndexAny(cell, ".,"); i >= 0 {
		s.fraction = len(cell) - i
	}
	return s
}

// watchTail looks at the row just split, and judges it if it is the last.
func (p *parser) watchTail(text string, line int) error {
	cutOff := func() error {
		return fmt.Errorf("the file is cut off in the middle of line %d; copy it again, delete that line, or end it if it is whole", line)
	}
	isLast, last := p.rows.rest == "", len(p.headings)-1
	if len(p.cells) <= last && isLast {
		return cutOff()
	}
	for _, c := range p.table.columns {
		if c.index != last || len(p.cells) <= last {
			continue
		}
		cell := p.cells[last]
		switch {
		case !isLast:
			p.tail.add(cell, c.Kind)
		case cell != "" && strings.HasSuffix(text, " "): // the cell ended before the file did
		case p.tail.isCut(cell, c.Kind):
			return cutOff()
		case !p.tail.isWhole(cell, c.Kind):
			p.table.Warnings = append(p.table.Warnings, fmt.Sprintf(
				"line %d has no line end; if the file was cut off, its last value %s is incomplete", line, Quote(cell)))
		}
	}
	return nil
}

func (t *tail) add(cell string, kind Kind) {
	t.hasEmpty = t.hasEmpty || cell == ""
	if kind == Text {
		if t.labels == nil {
			t.labels = map[string]bool{}
		}
		t.labels[cell] = true
		t.rows++
	} else if !isGap(cell) {
		t.varies = t.varies || t.rows > 0 && shapeOf(cell) != t.shape
		t.shape = shapeOf(cell)
		t.rows++
	}
}

// isCut reports whether the last cell is shorter than a column of fixed format could have printed it.
func (t *tail) isCut(cell string, kind Kind) bool {
	if kind == Text { // of a few fixed words, such as map and boresight
		return t.rows >= fixedRows && len(t.labels) <= 4 && !t.labels[cell] && !t.isWhole(cell, kind)
	}
	if cell != "" && cell != "-" && isGap(cell) {
		return false
	}
	if cell == "" {
		return !t.hasEmpty && t.rows >= fixedRows
	}
	s := shapeOf(cell)
	shorter := s.exponent < t.shape.exponent || s.exponent == 0 && s.fraction < t.shape.fraction
	return !t.varies && t.rows >= fixedRows && shorter || cell == "-" || !isValue(cell) && isValue(cell+"0")
}

// isWhole reports whether the rows above show the last cell to be whole.
func (t *tail) isWhole(cell string, kind Kind) bool {
	switch {
	case cell == "":
		return t.hasEmpty
	case kind != Text:
		return isGap(cell) || !t.varies && t.shape != shape{} && shapeOf(cell) == t.shape
	}
	for label := range t.labels {
		if len(label) > len(cell) && strings.HasPrefix(label, cell) {
			return false
		}
	}
	return true
}
