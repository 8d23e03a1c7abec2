package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

var complexSpelling = strings.NewReplacer(" ", "", "+-", "-", "j", "i")

// parseComplex reads a complex number as Python, MATLAB and R write it: (1-2j) or 1 - 2i.
func parseComplex(cell string) (complex128, bool) {
	if end := strings.TrimSuffix(cell, ")"); len(end) < 2 || len(end) > 100 || end[len(end)-1] != 'i' && end[len(end)-1] != 'j' {
		return 0, false
	}
	z, err := strconv.ParseComplex(complexSpelling.Replace(cell), 128)
	return z, err == nil
}

// bindWithComplex is bind, and if the caller wants re and im and the file has neither, takes them from its one column
// of complex numbers, whatever that is called.
func (v vocabulary) bindWithComplex(l layout) ([]*column, error) {
	isPart := func(heading string) bool {
		m, ok := v.find(heading)
		return ok && (v.columns[m.declared].Name == "re" || v.columns[m.declared].Name == "im")
	}
	if !isPart("re") || slices.ContainsFunc(l.headings, isPart) {
		return v.bind(l.headings)
	}
	found := l.complexColumns()
	if len(found) == 0 {
		return v.bind(l.headings)
	} else if len(found) > 1 {
		return nil, fmt.Errorf("the columns %s and %s both hold complex numbers; remove one, or call it -",
			Quote(l.headings[found[0]]), Quote(l.headings[found[1]]))
	}
	headings := append(slices.Clone(l.headings), "im")
	headings[found[0]] = "re"
	columns, err := v.bind(headings)
	for _, c := range columns {
		switch c.Name {
		case "re":
			c.part = func(z complex128) float64 { return real(z) }
		case "im":
			c.part = func(z complex128) float64 { return imag(z) }
		default:
			continue
		}
		c.index, c.heading = found[0], l.headings[found[0]]
	}
	return columns, err
}

// complexColumns returns the columns that have an imaginary part in the first rows.
func (l layout) complexColumns() (found []int) {
	const rowsSearched = 100 // the first visit to the boresight may have been normalised to 1
	for range rowsSearched {
		line, _ := l.rows.next()
		cells, _ := split(nil, line, l.separator)
		if l.rowNames && len(cells) > 0 {
			cells = cells[1:]
		}
		for i, cell := range cells[:min(len(cells), len(l.headings))] {
			if z, _ := parseComplex(cell); math.Abs(imag(z)) > 0 && l.headings[i] != "-" && !slices.Contains(found, i) {
				found = append(found, i)
			}
		}
	}
	return found
}
