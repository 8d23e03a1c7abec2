package table

import "strings"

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

	headings layout // the file's own, if score is not 0
	score    int    // the declared columns that they name
}

func readTop(text string, linesBefore int) top {
	t := top{rows: scanner{text, linesBefore}}
	t.read()
	return t
}

func (t *top) read() {
	t.separator, t.cells = 0, 0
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

// withHeadings looks for the file's own headings, even below a few numbers, such as a date, that do not fill a row.
func (t top) withHeadings(v vocabulary) top {
	t.headings, t.score = t.findHeadings(v, false)
	if l, score := t.findHeadings(v, true); t.score < 2 && score > t.score {
		t.headings, t.score = l, score
	}
	// One known word may be a title's, as in "Power map".
	if t.score == 1 && t.separator != 0 && !t.fits(t.headings) {
		t.score = 0
	}
	further, widest := t, 0
	for range maxNumericTitles {
		if t.score > 0 && t.fits(t.headings) || further.separator == 0 {
			break
		}
		widest = max(widest, further.cells)
		further.rows.next()
		further.read()
		l, score := further.findHeadings(v, false)
		if score >= max(2, t.score) && len(l.headings) > widest {
			t = further
			t.headings, t.score = l, score
		}
	}
	return t
}

// fits reports whether there is a heading for each cell of the first row of numbers.
func (t top) fits(l layout) bool { return l.separator == t.separator && len(l.headings) == t.cells }

// findHeadings returns the plain line, or the comment, that names most columns. A comment must have a word for each
// column of the numbers, as NumPy's savetxt writes it.
func (t top) findHeadings(v vocabulary, inComment bool) (best layout, score int) {
	for _, line := range t.lines {
		for _, separator := range []byte(separators) {
			if line.isComment != inComment || separator != spaces && strings.IndexByte(line.text, separator) < 0 {
				continue
			}
			l := layout{headings: splitHeadings(line.text, separator), line: line.after.line, separator: separator, rows: line.after}
			if inComment {
				if l.separator, l.rows = t.separator, t.rows; !t.fits(l) {
					continue
				}
			}
			// Of two lines with as many known words, one may be a title.
			isLikelier := t.fits(l) && !t.fits(best) || best.separator == spaces && separator != spaces && !t.fits(best)
			if n := v.score(l.headings); n > score || n == score && n > 0 && l.line != best.line && isLikelier {
				best, score = l, n
			}
		}
	}
	return best, score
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
	if item, ok := strings.CutPrefix(text, "- {"); ok { // of ECSV's meta
		text = strings.TrimSuffix(item, "}")
	}
	cut := strings.IndexAny(text, ":=")
	if cut < 0 {
		cut = strings.IndexAny(text, "\t;,")
	}
	if space := strings.IndexByte(text, ' '); cut < 0 && space > 0 && len(text) < 100 && isValue(strings.TrimSpace(text[space:])) {
		cut = space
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
