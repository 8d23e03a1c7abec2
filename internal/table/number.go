package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// ParseNumber reads one number as a table's cell may spell it: with a decimal point or comma, a Fortran exponent,
// a typographic minus or full-width digits.
func ParseNumber(text string) (float64, bool) {
	var marks decimalMarks
	return marks.parse(strings.TrimSpace(text), 0)
}

// An instance is a cell that shows how a file writes its numbers.
type instance struct {
	cell string
	line int
}

// decimalMarks keeps the first cell that used each decimal mark. A file must keep to one: where both appear, one
// of them marks thousands.
type decimalMarks struct {
	point, comma instance
	commaIsSure  bool // some comma cannot be one between thousands
}

// parse reads a finite or infinite number, but not a NaN.
func (m *decimalMarks) parse(cell string, line int) (float64, bool) {
	number, ok := plainNumber(cell)
	if !ok {
		return m.parseUnusual(cell, line)
	}
	m.notePoint(cell, line)
	return number, true
}

func (m *decimalMarks) notePoint(cell string, line int) {
	if m.point.cell == "" && strings.Contains(cell, ".") {
		m.point = instance{cell, line}
	}
}

func (m *decimalMarks) parseUnusual(cell string, line int) (float64, bool) {
	if len(cell) > 400 {
		return 0, false
	}
	text := strings.Map(plainRune, strings.TrimPrefix(cell, "'"))
	point, comma := strings.LastIndexByte(text, '.'), strings.LastIndexByte(text, ',')
	whole, rest := text, ""
	if mark := max(point, comma); mark >= 0 {
		whole, rest = text[:mark], "."+text[mark+1:]
	}
	ungrouped, ok := ungroup(whole, comma > point)
	if !ok {
		return 0, false
	}
	number, ok := plainNumber(ungrouped + fortranExponent(rest))
	switch {
	case !ok:
		return 0, false
	case point > comma && m.point.cell == "":
		m.point = instance{cell, line}
	case comma > point:
		if m.comma.cell == "" {
			m.comma = instance{cell, line}
		}
		digits := strings.TrimLeft(whole, "+-")
		m.commaIsSure = m.commaIsSure || len(rest) != 4 || digits == "" || len(digits) > 3 || digits[0] == '0'
	}
	return number, true
}

func (m *decimalMarks) check(separator byte) error {
	switch {
	case m.comma.cell == "":
		return nil
	case m.point.cell != "":
		return fmt.Errorf("line %d has %s and line %d has %s, so a comma or a point may mark thousands; write every number with the same decimal mark and no other",
			m.comma.line, Quote(m.comma.cell), m.point.line, Quote(m.point.cell))
	case !m.commaIsSure && separator != ';':
		return fmt.Errorf("line %d: the comma in %s may mark decimals or thousands; write numbers with a decimal point and no other mark",
			m.comma.line, Quote(m.comma.cell))
	}
	return nil
}

// plainNumber reads a number as Go spells it, but not in hexadecimal, and not NaN.
func plainNumber(text string) (float64, bool) {
	if number, end := scanNumber(text, 0); end == len(text) && end > 0 {
		return number, true
	}
	if text == "" || strings.IndexByte(text, ',') >= 0 { // spares the cost of an error
		return 0, false
	}
	number, err := strconv.ParseFloat(text, 64)
	unsigned := strings.TrimLeft(text, "+-")
	isHex := len(unsigned) > 1 && unsigned[1]|0x20 == 'x'
	return number, err == nil && number == number && !isHex && strings.IndexByte(text, '_') < 0
}

func plainRune(r rune) rune {
	switch r = narrow(r); {
	case r == '−' || r == '–':
		return '-'
	case r == 'D' || r == 'd':
		return 'e'
	case r == '’' || r > unicode.MaxASCII && unicode.IsSpace(r):
		return '\''
	}
	return r
}

// ungroup removes the marks between thousands from the whole part of a number, if they stand where they should.
func ungroup(whole string, decimalComma bool) (string, bool) {
	cut := strings.IndexAny(whole, ".,'")
	if cut < 0 {
		return whole, true
	}
	groups := strings.Split(whole, whole[cut:cut+1])
	lead := strings.TrimLeft(groups[0], "+-")
	misplaced := lead == "" || len(lead) > 3 || lead[0] == '0' || slices.ContainsFunc(groups[1:], func(g string) bool { return len(g) != 3 })
	isDecimalMark := whole[cut] == ',' && decimalComma || whole[cut] == '.' && !decimalComma
	return strings.Join(groups, ""), !misplaced && !isDecimalMark
}

// fortranExponent restores the E that Fortran leaves out of a three-digit exponent, as in 0.1234-101.
func fortranExponent(fraction string) string {
	if sign := len(fraction) - 4; sign > 1 && strings.IndexAny(fraction, "+-eE") == sign && fraction[sign]|0x20 != 'e' {
		return fraction[:sign] + "e" + fraction[sign:]
	}
	return fraction
}

// sexagesimal reads whole:minutes:seconds, as angles and times of day are written, into a number of wholes.
func sexagesimal(cell string) (float64, bool) {
	parts := strings.SplitN(strings.TrimLeft(cell, "+-"), ":", 4)
	if len(parts) != 3 {
		return 0, false
	}
	whole, err1 := strconv.ParseUint(parts[0], 10, 16)
	minutes, err2 := strconv.ParseUint(parts[1], 10, 16)
	seconds, ok := ParseNumber(parts[2])
	if err1 != nil || err2 != nil || !ok || minutes > 59 || seconds < 0 || seconds >= 61 {
		return 0, false
	}
	value := float64(whole) + float64(minutes)/60 + seconds/3600
	if cell[0] == '-' {
		value = -value
	}
	return value, true
}

// isValue reports whether a cell is a number, a time or an angle.
func isValue(cell string) bool {
	_, isNumber := ParseNumber(cell)
	_, isAngle := sexagesimal(cell)
	if isNumber || isAngle {
		return true
	}
	_, isDate := parseDate(cell)
	return isDate
}

// isGap reports whether a cell is one of the ways to say that there is no value. Fortran prints stars for a number
// that does not fit.
func isGap(cell string) bool {
	word := strings.ToLower(strings.Trim(cell, "-+*–—"))
	return slices.Contains([]string{"", "nan", "nan(ind)", "na", "n/a", "null", "none"}, word) || isSheetError(cell)
}

func isSheetError(cell string) bool {
	return slices.Contains([]string{"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"}, cell)
}
