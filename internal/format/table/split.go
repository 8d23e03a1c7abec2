package table

import (
	"slices"
	"strings"
	"unicode"
)

// spaces is the separator that stands for any run of spaces and tabs.
const spaces = ' '

// separators are tried in this order, and the first wins a tie.
const separators = "\t;,| "

// A scanner walks through the lines of a text.
type scanner struct {
	rest string
	line int // of the text last returned
}

func (s *scanner) next() (text string, ok bool) {
	if s.rest == "" {
		return "", false
	}
	s.line++
	text, s.rest, _ = strings.Cut(s.rest, "\n")
	return text, true
}

// split appends the cells of a line to cells. Open reports a quotation that the line does not close.
func split(cells []string, line string, separator byte) (_ []string, open bool) {
	for len(cells) <= maxCells {
		for line != "" && (line[0] == ' ' || line[0] == '\t' && separator != '\t') {
			line = line[1:]
		}
		if line == "" && separator == spaces {
			break
		}
		var quoted string
		isQuoted := line != "" && line[0] == '"'
		if isQuoted {
			if quoted, line, open = unquote(line); open {
				return append(cells, quoted), true
			}
		}
		end := cellEnd(line, separator)
		if cell := trim(line[:end]); isQuoted {
			cells = append(cells, trim(quoted+cell))
		} else {
			cells = append(cells, cell)
		}
		if end == len(line) {
			break
		}
		line = line[end+1:]
	}
	return cells, false
}

func cellEnd(line string, separator byte) int {
	if separator != spaces {
		if end := strings.IndexByte(line, separator); end >= 0 {
			return end
		}
		return len(line)
	}
	for i := range len(line) {
		if line[i] == ' ' || line[i] == '\t' {
			return i
		}
	}
	return len(line)
}

// unquote takes a quotation, in which "" is a quote, off the front of line.
func unquote(line string) (content, rest string, open bool) {
	for i := 1; i < len(line); i++ {
		if line[i] != '"' {
			continue
		}
		if !strings.HasPrefix(line[i+1:], `"`) {
			return strings.ReplaceAll(line[1:i], `""`, `"`), line[i+1:], false
		}
		i++
	}
	return line[1:], "", true
}

func trim(cell string) string {
	if cell != "" && cell[0] > ' ' && cell[0] < 0x80 && cell[len(cell)-1] > ' ' && cell[len(cell)-1] < 0x80 {
		return cell
	}
	return strings.TrimFunc(cell, unicode.IsSpace)
}

// splitHeadings is like split, but keeps "Az (deg)" together where spaces separate, and drops empty cells at the end.
func splitHeadings(line string, separator byte) []string {
	cells, _ := split(nil, line, separator)
	if separator == spaces && len(cells) > 0 && slices.Contains([]string{"%", "!", "//", ";", ";;"}, cells[0]) { // another program's comment mark
		cells = cells[1:]
	}
	var headings []string
	for _, cell := range cells {
		if separator == spaces && len(headings) > 0 && strings.IndexAny(cell, "([") == 0 {
			headings[len(headings)-1] += " " + cell
		} else {
			headings = append(headings, cell)
		}
	}
	return withoutEmptyEnd(headings)
}

func withoutEmptyEnd(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// isBlank reports whether a line holds nothing but separators, or is a rule or a code fence around a pasted table.
func isBlank(line string) bool {
	if line != "" && line[0] >= '0' && line[0] <= '9' {
		return false
	}
	return strings.Trim(line, separators+"\"-=:\u00a0") == "" || strings.HasPrefix(line, "```")
}

// comment returns the text of a comment line, which a spreadsheet may have put in quotes.
func comment(line string) (text string, ok bool) {
	line = strings.TrimLeft(line, " \t")
	if strings.HasPrefix(line, `"#`) {
		content, rest, _ := unquote(line)
		line = content + strings.ReplaceAll(rest, `"`, "")
	}
	if line == "" || line[0] != '#' {
		return "", false
	}
	if end := strings.IndexAny(line+" ", separators); isSheetError(line[:end]) {
		return "", false
	}
	return strings.TrimSpace(strings.TrimRight(strings.TrimLeft(line, "#!"), separators+`"`)), true
}
