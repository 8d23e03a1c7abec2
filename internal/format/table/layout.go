package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/limits"
)

const (
	maxCells         = limits.Columns
	maxTitles        = 100    // lines other than comments above the first row
	maxNumericTitles = 4      // lines of numbers above the headings
	maxPreamble      = 10_000 // lines of any kind above the first row that are searched for notes and headings
)

// A NoHeadingsError reports rows of numbers with no headings that the caller knows above them.
type NoHeadingsError struct {
	Line    int    // of the first row
	Columns int    // in that row
	Above   string // the nearest line above it that might have been meant as headings, if any
	Example string // headings that would do
	CanName bool   // as in [Spec]
}

func (e *NoHeadingsError) Error() string {
	found := "no headings"
	if e.Above != "" {
		found = "no known headings in " + Quote(e.Above)
	}
	remedy := "name the columns in a first line or with " + finding.GivenHeadings + ", as in " + e.Example
	if !e.CanName {
		remedy = "add a first line that names the columns in their order, with " + e.Example + " among them and - for any that is not needed"
	}
	return fmt.Sprintf("line %d starts %d columns of numbers with %s above them; %s", e.Line, e.Columns, found, remedy)
}

// A layout is what the top of a file says about the rest.
type layout struct {
	notes     []Note
	headings  []string
	line      int  // of the headings, or 0 if they were given
	fixed     bool // as in Spec
	rowNames  bool // whether each row starts with a cell that has no heading
	separator byte
	rows      scanner // stands before the first row
}

func findLayout(text string, v vocabulary, spec Spec) (layout, error) {
	t := readTop(text, spec.LinesBefore)
	if !spec.Fixed {
		t = t.withHeadings(v)
	}
	l, own, given := t.headings, t.score > 0, spec.Headings
	if own {
		l.takeUnits(v)
		l.matchRows(t)
	} else if t.cells > maxCells {
		row, _ := t.rows.next()
		return layout{}, fmt.Errorf("line %d has %d columns: %w", t.rows.line, countCells(row, t.separator),
			&limits.Error{What: "columns", Limit: maxCells, Remedy: "transpose the table, so that each line is one sample"})
	}
	switch {
	case given != "" && (own || t.separator != 0):
		headings := splitHeadings(given, ',')
		if len(headings) == 1 {
			headings = splitHeadings(given, spaces)
		}
		if last := len(headings) - 1; last >= 0 && headings[last] == "..." {
			width := t.cells
			if own {
				width = len(l.headings)
			}
			headings = append(headings[:last], slices.Repeat([]string{"-"}, max(0, width-last))...)
		}
		if !own {
			l = layout{separator: t.separator, rows: t.rows}
		} else if err := v.reconcile(headings, l.headings); err != nil {
			return layout{}, fmt.Errorf("line %d: %w", l.line, err)
		}
		l.headings, l.line, l.fixed = headings, 0, spec.Fixed
	case !own:
		return layout{}, t.noHeadings(v, spec.CanName)
	}
	l.notes = t.notes(l.rows.line, l.line)
	return l, limits.Check("columns", len(l.headings), maxCells)
}

func countCells(line string, separator byte) int {
	if separator == spaces {
		return len(strings.Fields(line))
	}
	return strings.Count(strings.TrimRight(line, separators), string(separator)) + 1
}

// matchRows allows for rows that are laid out otherwise than their headings: with spaces under headings that someone
// typed with commas, or with the row names of R and pandas. A cell too many could as well be a heading left out, so it
// is a row name only under the quoted headings of R or the indented ones of pandas.
func (l *layout) matchRows(t top) {
	if t.separator == spaces && l.separator == ',' && t.cells == len(l.headings) {
		l.separator = spaces
	}
	at := slices.IndexFunc(t.lines, func(line topLine) bool { return line.after.line == l.line && !line.isComment })
	if at < 0 {
		return
	}
	rows := l.rows
	row, _ := rows.next()
	cells, _ := split(nil, row, l.separator)
	if cells = withoutEmptyEnd(cells); l.separator == spaces {
		cells = joinDateAndTime(cells)
	}
	if len(cells) != len(l.headings)+1 || cells[0] == "" || strings.Trim(cells[0], "0123456789") != "" {
		return
	}
	headings := t.lines[at].text
	l.rowNames = headings[0] == '"' || headings[0] == ' ' && row[0] != ' ' && utf8.RuneCountInString(headings) == utf8.RuneCountInString(row)
}

// takeUnits moves past a row of units under the headings, if there is one.
func (l *layout) takeUnits(v vocabulary) {
	after := l.rows
	line, _ := after.next()
	cells, _ := split(nil, line, l.separator)
	if headings, ok := v.withUnits(l.headings, cells); ok {
		l.headings, l.rows = headings, after
	}
}

func (t top) noHeadings(v vocabulary, canName bool) error {
	var wanted []string
	for _, c := range v.columns {
		if !c.Optional {
			wanted = append(wanted, example(c))
		}
	}
	e := &NoHeadingsError{Line: t.rows.line + 1, Columns: t.cells, Example: strings.Join(wanted, ","), CanName: canName}
	titles := 0
	for _, line := range t.lines {
		if !line.isComment {
			titles++
		}
		// A few lines that cannot be headings are only a title.
		isTitle := titles <= 3 && t.separator != 0 && t.separator != spaces && len(splitHeadings(line.text, spaces)) != t.cells &&
			!strings.ContainsAny(strings.TrimRight(line.text, separators), "\t;,|")
		if !line.isComment && !isTitle && (e.Above == "" || t.separator != 0) {
			e.Above = line.text
		}
	}
	switch {
	case t.separator != 0:
		return e
	case e.Above == "":
		return errNoRows
	}
	return fmt.Errorf("found neither headings nor rows of numbers; the file starts with %s", Quote(e.Above))
}
