package table

import "math"

// quickRows reads lines in one pass for as long as they are rows of plain numbers and words, as nearly all are.
// It leaves any other line to the general reader, which would have given the same values for these.
func (p *parser) quickRows() {
	text, at, line := p.rows.rest, 0, p.rows.line
	stop := len(text)
	if p.unended {
		stop -= tailBytes
	}
	row := len(p.table.lines)
	p.resize(p.capacity)
	for ; at < stop && row < p.capacity; row++ {
		end, ok := p.quickRow(text, at, row)
		if !ok {
			break
		}
		line++
		p.table.lines[row], at = int32(line), end
	}
	p.resize(row)
	p.usedQuick = p.usedQuick || at > 0
	p.rows = scanner{text[at:], line}
}

// quickRow stores the line at text[at:] as a row, and returns where the next line starts.
func (p *parser) quickRow(text string, at, row int) (int, bool) {
	last, separator := len(p.byIndex)-1, p.separator
	for index, c := range p.byIndex {
		at = skipSpaces(text, at)
		from := at
		if c != nil && c.Kind != Text {
			var number float64
			number, at = scanNumber(text, at)
			if c.numbers[row] = c.unit.toSI(number); c.numbers[row] > math.MaxFloat64 {
				return 0, false
			}
		} else {
			for at < len(text) && isWordByte(text[at]) && text[at] != separator {
				at++
			}
			if c != nil {
				c.texts[row] = text[from:at]
			}
		}
		end := at
		switch at = skipSpaces(text, at); {
		case end == from || at == len(text):
			return 0, false
		case index == last && text[at] == '\n', index < last && text[at] == separator:
			at++
		case index == last || separator != spaces || at == end:
			return 0, false
		}
	}
	return at, true
}

// resize sets the length of every column, within its capacity.
func (p *parser) resize(rows int) {
	p.table.lines = p.table.lines[:rows]
	for _, c := range p.table.columns {
		if c.Kind == Text {
			c.texts = c.texts[:rows]
		} else {
			c.numbers = c.numbers[:rows]
		}
	}
}

// isWordByte admits ASCII that is no space, quote, comment mark or code fence.
func isWordByte(c byte) bool { return c > '\'' && c < 0x7f && c != '`' }

func skipSpaces(text string, at int) int {
	for at < len(text) && text[at] == ' ' {
		at++
	}
	return at
}
