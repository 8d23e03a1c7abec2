package table

import (
	"math"
	"math/bits"
)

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

// scanNumber reads the decimal number at text[from:] and returns where it ends, or from if there is none that it can
// round correctly. It is about three times as fast as strconv.
func scanNumber(text string, from int) (number float64, end int) {
	at, negative := from, false
	if at < len(text) && text[at] == '-' {
		at, negative = at+1, true
	}
	var mantissa uint64
	start := at
	for ; at < len(text) && text[at]-'0' < 10; at++ {
		mantissa = mantissa*10 + uint64(text[at]-'0')
	}
	digits, exponent := at-start, 0
	if at < len(text) && text[at] == '.' {
		start = at + 1
		for at = start; at+4 <= len(text); at += 4 {
			four, ok := fourDigits(text[at : at+4])
			if !ok {
				break
			}
			mantissa = mantissa*10000 + four
		}
		for ; at < len(text) && text[at]-'0' < 10; at++ {
			mantissa = mantissa*10 + uint64(text[at]-'0')
		}
		digits, exponent = digits+at-start, start-at
	}
	if at+2 < len(text) && text[at]|0x21 == 'e' && (text[at+1] == '-' || text[at+1] == '+') { // e, E, d or D
		power, sign := 0, text[at+1]
		for start, at = at+2, at+2; at < len(text) && text[at]-'0' < 10 && power < 100; at++ {
			power = power*10 + int(text[at]-'0')
		}
		if at == start {
			return 0, from
		} else if sign == '-' {
			power = -power
		}
		exponent += power
	}
	switch {
	case digits == 0 || digits > 19 || exponent < -22 || exponent > 22 || mantissa >= 1<<53 && exponent > 0:
		return 0, from
	case mantissa >= 1<<53:
		number = divide(mantissa, -exponent)
	case exponent < 0: // both operands are exact, so the result is rounded once
		number = float64(int64(mantissa)) / powersOfTen[-exponent]
	default:
		number = float64(int64(mantissa)) * powersOfTen[exponent]
	}
	if negative {
		number = -number
	}
	return number, at
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
	1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22}

// fourDigits reads four bytes at once, and reports whether all are digits.
func fourDigits(text string) (uint64, bool) {
	word := uint32(text[0]) | uint32(text[1])<<8 | uint32(text[2])<<16 | uint32(text[3])<<24
	values := word - 0x30303030
	pairs := (values*10 + values>>8) & 0x00ff00ff
	return uint64((pairs*100 + pairs>>16) & 0xffff), (values|(word+0x46464646))&0x80808080 == 0
}

// divide returns mantissa/10^power, correctly rounded, as mantissa/5^power scaled by 2^-power. The quotient has more
// than 60 bits, and its last one records any remainder.
func divide(mantissa uint64, power int) float64 {
	five := uint64(powersOfTen[power] / float64(int64(1)<<power))
	up, down := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(five)
	quotient, remainder := bits.Div64(mantissa<<up>>2, mantissa<<up<<62, five<<down)
	scale := math.Float64frombits(uint64(1023+down-up-62-power) << 52)
	return float64(int64(quotient|min(remainder, 1))) * scale
}
