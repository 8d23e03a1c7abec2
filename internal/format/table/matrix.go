package table

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/radio-holography/holo/internal/format/limits"
)

// Unstack reads a matrix that has the coordinates of its columns in its first line, after a corner that is no number,
// and those of its rows at the start of the others. It returns the lines above the matrix, and then one for each cell:
// the column's coordinate, the row's and the cell, between tabs. It returns "" for any other table.
func Unstack(text string) (unstacked, corner string, err error) {
	const fewestColumns = 9 // a table has seldom so many that all rise evenly, and a map needs more
	t := readTop(text, 0)
	rows := t.rows
	line, _ := rows.next()
	if t.cells < fewestColumns || t.cells > maxCells {
		return "", "", nil
	}
	top, _ := split(nil, line, t.separator)
	if top = withoutEmptyEnd(top); isValue(top[0]) && top[0] != "0" || !isAxis(top[1:]) {
		return "", "", nil
	}
	var out strings.Builder
	out.WriteString(text[:len(text)-len(t.rows.rest)])
	for line, ok := rows.next(); ok; line, ok = rows.next() {
		if _, isComment := comment(line); isComment || isBlank(line) {
			continue
		}
		cells, _ := split(nil, line, t.separator)
		if len(cells) < len(top) || len(withoutEmptyEnd(cells)) > len(top) {
			return "", "", fmt.Errorf("line %d of the matrix has %d cells, but its first line has %d; it may be cut off", rows.line, len(cells), len(top))
		}
		for i, cell := range cells[:len(top)] {
			if !isValue(cell) && !isGap(cell) {
				return "", "", fmt.Errorf("line %d, column %d: %s is not a number; correct it", rows.line, i+1, Quote(cell))
			} else if i > 0 {
				out.WriteString(top[i] + "\t" + cells[0] + "\t" + cmp.Or(cell, "NaN") + "\n")
			}
		}
		if err := limits.Check("bytes once the matrix is unpacked", out.Len(), limits.FileBytes); err != nil {
			return "", "", err
		}
	}
	return out.String(), top[0], nil
}

// isAxis reports whether cells are numbers that rise or fall all the way.
func isAxis(cells []string) bool {
	var previous, direction float64
	for i, cell := range cells {
		number, ok := ParseNumber(cell)
		if i == 1 {
			direction = number - previous
		}
		if !ok || i > 0 && (number-previous)*direction <= 0 {
			return false
		}
		previous = number
	}
	return true
}
