package table

import (
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/radio-holography/holo/internal/num/unit"
)

// A column is a declared column that the file has, and the values read for it.
type column struct {
	Column
	index   int // among the file's columns
	heading string
	unitKey string // as in match
	unit    conversion
	numbers []float64
	texts   []string
	clock   clock
	part    func(complex128) float64 // to take of each cell, if the file's column is complex
}

func (c *column) reserve(rows int) {
	if c.Kind == Text {
		c.texts = make([]string, 0, rows)
	} else {
		c.numbers = make([]float64, 0, rows)
	}
}

func (c *column) add(cell string, line int, marks *decimalMarks) error {
	if c.Kind == Text {
		c.texts = append(c.texts, unguard(cell))
		return nil
	}
	value, err := c.parse(cell, line, marks)
	if math.IsNaN(value) || math.IsInf(value, 0) {
		if value = math.NaN(); !c.Gaps {
			return fmt.Errorf("found %s where a number is needed; fill it in or delete the row", Quote(cell))
		}
	}
	c.numbers = append(c.numbers, value)
	return err
}

// parse returns a cell in SI units, or NaN for a gap.
func (c *column) parse(cell string, line int, marks *decimalMarks) (float64, error) {
	if z, ok := parseComplex(cell); ok && c.part != nil {
		return c.part(z), nil
	} else if ok && imag(z) == 0 { // NumPy writes every column of a complex array so
		return c.unit.toSI(real(z)), nil
	}
	if number, ok := marks.parse(cell, line); ok && c.part != nil {
		return c.part(complex(number, 0)), nil
	} else if ok {
		return c.unit.toSI(number), nil
	}
	if isGap(cell) {
		return math.NaN(), nil
	}
	if c.Kind == Time {
		if seconds, ok := c.clock.parse(cell); ok {
			return seconds, nil
		}
		if strings.ContainsAny(cell, "/:") || strings.Count(cell, ".") > 1 {
			return 0, fmt.Errorf("%s is not a time that can be read one way only; write it as 2024-01-31T12:00:00.5Z", Quote(cell))
		}
	}
	if degrees, ok := sexagesimal(cell); ok && c.Kind == Angle && c.unit.scale == unit.Degree {
		return degrees * unit.Degree, nil
	}
	// A unit typed beside the number is harmless if it is the heading's.
	digits := strings.TrimRightFunc(cell, func(r rune) bool { return !unicode.IsDigit(r) })
	if typed, isUnit := findUnit(c.Kind, Key(cell[len(digits):])); isUnit {
		if number, ok := marks.parse(digits, line); ok && typed.scale == c.unit.scale && typed.decibels == c.unit.decibels {
			return c.unit.toSI(number), nil
		} else if ok {
			return 0, fmt.Errorf("%s is not in the unit of its heading; convert it", Quote(cell))
		}
	}
	return 0, fmt.Errorf("%s is not a number; correct it or delete the row", Quote(cell))
}
