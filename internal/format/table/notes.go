package table

import "strings"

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
