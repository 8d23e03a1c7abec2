package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/limits"
)

var errNoRows = errors.New("the file has no rows of data; it may have been cut off")

// maxCellLines bounds the lines that one quoted cell may run over, so that a stray quote does not swallow the table.
const maxCellLines = 20

// A parser reads the rows of a table.
type parser struct {
	layout
	table     *Table
	byIndex   []*column // the wanted column at each of the file's, or nil
	capacity  int       // of every column
	cells     []string
	marks     decimalMarks
	usedQuick bool // whether quickRows has read any row
	unended   bool // whether the last line lacks its line end
	tail      tail
}

// Parse reads a table from text that [Decode] returned.
func Parse(text string, spec Spec) (*Table, error) { return parse(text, spec, true) }

func checkLines(lines int) error { return limits.Check("lines", lines, limits.Lines) }

// parse uses quickRows if it may.
func parse(text string, spec Spec, quick bool) (*Table, error) {
	lines := strings.Count(text, "\n") + 1
	if err := checkLines(lines); err != nil {
		return nil, err
	}
	words := newVocabulary(spec.Columns)
	l, err := findLayout(text, words, spec)
	if err != nil {
		return nil, err
	}
	t := &Table{Notes: l.notes, Headings: l.headings}
	p := parser{layout: l, table: t, unended: !strings.HasSuffix(text, "\n")}
	if t.columns, err = words.bindWithComplex(l); err != nil {
		if p.unended && l.rows.rest == "" {
			return nil, errNoRows
		}
		return nil, fmt.Errorf("%s: %w", l.source(), err)
	}
	t.columns = withDates(t.columns, l.headings)
	p.capacity = min(lines, len(text)/(2*max(1, len(l.headings)))+1)
	t.lines = make([]int32, 0, p.capacity)
	p.byIndex = make([]*column, len(l.headings))
	for _, c := range t.columns {
		c.reserve(p.capacity)
		p.byIndex[c.index] = c
	}
	// A number in a wanted column shows that a line is not blank, a comment or the headings again.
	quick = quick && slices.ContainsFunc(t.columns, func(c *column) bool { return c.Kind != Text })
	quick = quick && !l.rowNames && !slices.ContainsFunc(t.columns, func(c *column) bool { return c.part != nil })
	if err := p.readRows(quick); err != nil {
		return nil, err
	}
	if p.usedQuick && p.marks.comma.first().cell != "" { // so the points that quickRows passed over matter
		return parse(text, spec, false)
	}
	if t.Len() == 0 && !spec.NoRows {
		return nil, errNoRows
	}
	if err := p.marks.check(p.separator); err != nil {
		return nil, err
	}
	for _, c := range t.columns {
		if c.Kind != Time {
			continue
		}
		if err := c.finishTimes(t.Texts(dateColumn)); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// source says where the headings came from.
func (l layout) source() string {
	if l.fixed {
		return "the format"
	} else if l.line == 0 {
		return finding.GivenHeadings
	}
	return fmt.Sprint("line ", l.line)
}

func (p *parser) readRows(quick bool) error {
	for {
		if quick && p.table.Len() < p.capacity {
			p.quickRows()
		}
		text, ok := p.rows.next()
		if !ok {
			return nil
		}
		line := p.rows.line
		if !startsNumber(text) {
			if remark, isComment := p.comment(text); isComment {
				p.table.Notes = withNote(p.table.Notes, remark, line)
				continue
			} else if isBlank(text) {
				continue
			}
		}
		if err := p.splitRow(text); err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
		if slices.Equal(p.cells, p.headings) { // files joined end to end
			continue
		}
		if p.unended && len(p.rows.rest) <= tailBytes {
			if err := p.watchTail(text, line); err != nil {
				return err
			}
		}
		if len(p.cells) != len(p.headings) {
			return p.widthError(line)
		}
		for _, c := range p.table.columns {
			if err := c.add(p.cells[c.index], line, &p.marks); err != nil {
				return cellError(line, c.heading, err)
			}
		}
		p.table.lines = append(p.table.lines, int32(line))
	}
}

// comment is like the function of that name, and also knows the marks of IDL and MATLAB where no row can begin with one.
func (p *parser) comment(line string) (string, bool) {
	if len(p.byIndex) > 0 && p.byIndex[0] != nil && p.byIndex[0].Kind != Text && line != "" && (line[0] == '%' || line[0] == ';' && p.separator != ';') {
		return line[1:], true
	}
	return comment(line)
}

// startsNumber is a quick test that a line is neither blank nor a comment.
func startsNumber(line string) bool {
	for i := range len(line) {
		if c := line[i]; c != ' ' && c != '-' {
			return c >= '0' && c <= '9'
		}
	}
	return false
}

// splitRow sets p.cells from a line, and from the lines after it if a quoted cell runs on.
func (p *parser) splitRow(text string) error {
	var open bool
	p.cells, open = split(p.cells[:0], text, p.separator)
	for taken := 1; open; taken++ {
		more, ok := p.rows.next()
		if !ok || taken == maxCellLines {
			return errors.New("a quotation mark is never closed; close it, or copy the file again if it was cut off")
		}
		text += "\n" + more
		p.cells, open = split(p.cells[:0], text, p.separator)
	}
	width := len(p.headings)
	if p.rowNames && len(p.cells) > width {
		p.cells = slices.Delete(p.cells, 0, 1)
	}
	if len(p.cells) == width {
		return nil
	}
	if len(withoutEmptyEnd(p.cells)) <= width && len(p.cells) > width {
		p.cells = p.cells[:width]
	} else if p.separator == '\t' { // tabs that only line the columns up
		if aligned, _ := split(nil, text, spaces); len(aligned) == width && !slices.ContainsFunc(aligned, isWord) {
			p.cells = aligned
		}
	} else if p.separator == spaces && len(p.cells) == width+1 {
		p.cells = joinDateAndTime(p.cells)
	}
	return nil
}

// joinDateAndTime makes one cell of a date and the time of day after it, which a space has parted.
func joinDateAndTime(cells []string) []string {
	for i := 1; i < len(cells); i++ {
		if !strings.Contains(cells[i], ":") {
			continue
		}
		joined := cells[i-1] + " " + cells[i]
		if _, ok := parseDate(joined); ok {
			return slices.Replace(cells, i-1, i+1, joined)
		}
	}
	return cells
}

func isWord(cell string) bool { return !isValue(cell) }

func (p *parser) widthError(line int) error {
	remedy := "give every row a cell for each heading"
	if p.separator == ',' && len(p.cells) > len(p.headings) {
		remedy = "if numbers have commas in them, export with semicolons between the cells"
	}
	return fmt.Errorf("line %d has %d cells but %s names %d columns; %s", line, len(p.cells), p.source(), len(p.headings), remedy)
}
