package table

import (
	"cmp"
	"fmt"
	"math"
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

// ParseTruth reads yes or no as people and programs spell them. Any number but 0 is a yes.
func ParseTruth(text string) (truth, ok bool) {
	switch strings.ToLower(text) {
	case "1", "true", "t", "yes", "y":
		return true, true
	case "0", "false", "f", "no", "n":
		return false, true
	}
	number, ok := ParseNumber(text)
	return number != 0, ok
}

// An instance is a cell that shows how a file writes its numbers.
type instance struct {
	cell string
	line int
}

// decimalMarks gathers what a file shows about its points and commas. Either may mark thousands in a number such as
// 1,234, so such a number is read only if the rest of the file settles it.
type decimalMarks struct{ point, comma mark }

type mark struct {
	sure, doubtful instance // the first cell in which it can only mark decimals, and the first in which it need not
}

func (m *mark) note(whole, fraction string, cell instance) {
	digits, first := strings.TrimLeft(whole, "+-"), &m.doubtful
	if len(fraction) != 3 || digits == "" || len(digits) > 3 || digits[0] == '0' || strings.ContainsAny(fraction, "eE") {
		first = &m.sure
	}
	if first.cell == "" {
		*first = cell
	}
}

// first returns a cell with the mark, or the zero instance if there is none.
func (m mark) first() instance { return cmp.Or(m.sure, m.doubtful) }

// parse reads a finite or infinite number, but not a NaN.
func (m *decimalMarks) parse(cell string, line int) (float64, bool) {
	if len(cell) > 400 {
		return 0, false
	}
	if number, ok := plainNumber(cell); ok {
		if whole, fraction, found := strings.Cut(cell, "."); found {
			m.point.note(whole, fraction, instance{cell, line})
		}
		return number, true
	}
	text := strings.Map(plainRune, strings.TrimPrefix(cell, "'"))
	point, comma := strings.LastIndexByte(text, '.'), strings.LastIndexByte(text, ',')
	whole, rest := text, ""
	if at := max(point, comma); at >= 0 {
		whole, rest = text[:at], "."+text[at+1:]
	}
	ungrouped, grouped := ungroup(whole, comma > point)
	number, ok := plainNumber(ungrouped + fortranExponent(rest))
	switch {
	case !ok || !grouped:
		return 0, false
	case point > comma:
		m.point.note(whole, rest[1:], instance{cell, line})
	case comma > point:
		m.comma.note(whole, rest[1:], instance{cell, line})
	}
	return number, true
}

// check reports a number whose mark the file leaves in doubt. Semicolons between cells go with decimal commas.
func (m *decimalMarks) check(separator byte) error {
	for _, pair := range [][2]instance{{m.comma.doubtful, m.point.first()}, {m.point.doubtful, m.comma.first()}} {
		if pair[0].cell != "" && pair[1].cell != "" {
			return fmt.Errorf("line %d: the mark in %s may separate thousands, since line %d has %s; write every number with the same decimal mark and no other",
				pair[0].line, Quote(pair[0].cell), pair[1].line, Quote(pair[1].cell))
		}
	}
	if doubt := m.comma.doubtful; doubt.cell != "" && m.comma.sure.cell == "" && separator != ';' {
		return fmt.Errorf("line %d: the comma in %s may mark decimals or thousands; write numbers with a decimal point and no other mark",
			doubt.line, Quote(doubt.cell))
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
	return number, err == nil && !math.IsNaN(number) && !isHex && strings.IndexByte(text, '_') < 0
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
	_, isComplex := parseComplex(cell)
	if isNumber || isAngle || isComplex {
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
