package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/limits"
)

const (
	maxCells    = limits.Columns
	maxTitles   = 100    // lines other than comments above the first row
	maxPreamble = 10_000 // lines of any kind above the first row that are searched for notes and headings
)

// A NoHeadingsError reports rows of numbers with no headings that the caller knows above them.
type NoHeadingsError struct {
	Line    int    // of the first row
	Columns int    // in that row
	Above   string // the nearest line above it that might have been meant as headings, if any
	Example string // headings that would do
}

func (e *NoHeadingsError) Error() string {
	found := "no headings"
	if e.Above != "" {
		found = "no known headings in " + Quote(e.Above)
	}
	return fmt.Sprintf("line %d starts %d columns of numbers with %s above them; name the columns in a first line or with --columns, as in %s",
		e.Line, e.Columns, found, e.Example)
}

// A layout is what the top of a file says about the rest.
type layout struct {
	notes     []Note
	headings  []string
	line      int  // of the headings, or 0 if they were given
	fixed     bool // as in Spec
	separator byte
	rows      scanner // stands before the first row
}

// A topLine is a line above the first row of numbers.
type topLine struct {
	text      string
	isComment bool
	after     scanner
}

// top is the start of a file, up to the first line that is mostly numbers.
type top struct {
	lines     []topLine
	rows      scanner // stands before that line
	separator byte    // of that line, or 0 if there is none
	cells     int
}

func readTop(text string, linesBefore int) top {
	t := top{rows: scanner{text, linesBefore}}
	for titles := 0; titles < maxTitles; {
		after := t.rows
		line, ok := after.next()
		if !ok {
			break
		}
		if text, isComment := comment(line); isComment {
			if len(t.lines) < maxPreamble {
				t.lines = append(t.lines, topLine{text, true, after})
			}
		} else if !isBlank(line) {
			if t.separator, t.cells = numericRow(line); t.separator != 0 {
				break
			}
			t.lines = append(t.lines, topLine{line, false, after})
			titles++
		}
		t.rows = after
	}
	return t
}

// numericRow returns the separator under which more than half the cells of a line are values, and how many cells
// there are. It returns 0 for any other line. So "1,5;2,5" is two numbers and "1,5,2,5" four.
func numericRow(line string) (separator byte, count int) {
	best := 0.5
	for _, candidate := range []byte(separators) {
		if candidate != spaces && strings.IndexByte(line, candidate) < 0 {
			continue
		}
		cells, _ := split(nil, line, candidate)
		cells = withoutEmptyEnd(cells)
		values, filled := 0, 0
		for _, cell := range cells {
			if cell != "" {
				filled++
			}
			if isValue(cell) || isSheetError(cell) || strings.EqualFold(cell, "nan") {
				values++
			}
		}
		if share := float64(values) / float64(filled); share > best {
			best, separator, count = share, candidate, len(cells)
		}
	}
	return separator, count
}

// findHeadings returns the line that names most columns. A comment counts only if it has a word for each column of
// the numbers, as NumPy's savetxt writes it, and if no plain line will do.
func (t top) findHeadings(v vocabulary) (best layout, score int) {
	for _, comments := range []bool{false, true} {
		for _, line := range t.lines {
			if line.isComment != comments {
				continue
			}
			for _, separator := range []byte(separators) {
				if separator != spaces && strings.IndexByte(line.text, separator) < 0 {
					continue
				}
				headings := splitHeadings(line.text, separator)
				candidate := layout{headings: headings, line: line.after.line, separator: separator, rows: line.after}
				if comments {
					if len(headings) != t.cells {
						continue
					}
					candidate.separator, candidate.rows = t.separator, t.rows
				}
				if n := v.score(headings); n > score {
					best, score = candidate, n
				}
			}
		}
		if score >= min(2, len(v.columns)) {
			break
		}
	}
	return best, score
}

func findLayout(text string, v vocabulary, spec Spec) (layout, error) {
	t, given := readTop(text, spec.LinesBefore), spec.Headings
	l, score := t.findHeadings(v)
	// One known word may be a title's, as in "Power map".
	own := score >= 2 || score == 1 && (t.separator == 0 || l.separator == t.separator && len(l.headings) == t.cells)
	if own = own && !spec.Fixed; own {
		l.takeUnits(v)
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
		return layout{}, t.noHeadings(v)
	}
	l.notes = t.notes(l.rows.line, l.line)
	return l, limits.Check("columns", len(l.headings), maxCells)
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

func (t top) noHeadings(v vocabulary) error {
	var wanted []string
	for _, c := range v.columns {
		if !c.Optional {
			wanted = append(wanted, example(c))
		}
	}
	e := &NoHeadingsError{Line: t.rows.line + 1, Columns: t.cells, Example: strings.Join(wanted, ",")}
	for _, line := range t.lines {
		if !line.isComment && (e.Above == "" || t.separator != 0) {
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

// notes returns the "key: value" lines up to line last, but for the line of the headings.
func (t top) notes(last, headings int) []Note {
	var notes []Note
	for _, line := range t.lines {
		if line.after.line != headings && line.after.line <= last {
			notes = withNote(notes, line.text, line.after.line)
		}
	}
	return notes
}

// withNote appends text to notes if it has the form of one.
func withNote(notes []Note, text string, line int) []Note {
	const around = separators + `"`
	text = strings.Trim(text, around)
	cut := strings.IndexAny(text, ":=")
	if cut < 0 {
		cut = strings.IndexAny(text, "\t;,")
	}
	if cut <= 0 || cut > 100 || len(notes) >= maxPreamble {
		return notes
	}
	return append(notes, Note{Key: strings.Trim(text[:cut], around), Value: strings.Trim(text[cut+1:], around), Line: line})
}

// Notes returns the notes above the first row of numbers in a text, without reading the rows.
func Notes(text string) []Note {
	t := readTop(text, 0)
	return t.notes(t.rows.line, 0)
}
