package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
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
	if number, ok := marks.parse(cell, line); ok {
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

// finish makes the checks that need the whole column.
func (c *column) finish() error {
	if c.Kind != Time {
		return nil
	}
	finite := slices.DeleteFunc(slices.Clone(c.numbers), math.IsNaN)
	if len(finite) == c.clock.cells {
		return nil
	}
	first, last := slices.Min(finite), slices.Max(finite)
	switch {
	case c.clock.cells > 0:
		return fmt.Errorf("the column %s mixes plain numbers with dates or times of day; write them all one way", Quote(c.heading))
	case c.unit.spellings != "":
		return nil
	case first > 1e11, last-first < 5 && (first > 30_000 && last < 80_000 || first > 2.43e6 && last < 2.48e6):
		return fmt.Errorf("the column %s holds numbers such as %.15g, which may not be seconds; call it %[3]s_s, %[3]s_ms, %[3]s_mjd or %[3]s_jd",
			Quote(c.heading), first, c.Name)
	}
	return nil
}

// A clock reads the cells of a Time column that are not plain numbers.
type clock struct {
	cells    int     // that it has read
	previous float64 // the last time of day, with the days before it
}

// parse returns a date as Unix time, or a time of day as seconds from the midnight before the first row.
func (c *clock) parse(cell string) (float64, bool) {
	if hours, ok := sexagesimal(cell); ok {
		seconds := hours * 3600
		if c.cells > 0 && hours < 24 {
			seconds += day * math.Round((c.previous-seconds)/day)
		}
		c.previous, c.cells = seconds, c.cells+1
		return seconds, true
	}
	date, ok := parseDate(cell)
	if ok {
		c.cells++
	}
	return float64(date.Unix()) + float64(date.Nanosecond())/1e9, ok
}

// parseDate reads ISO 8601, with a T or a space before the time, and UTC if there is no zone.
func parseDate(cell string) (time.Time, bool) {
	if len(cell) < 10 || len(cell) > 45 || cell[0] < '1' || cell[0] > '2' {
		return time.Time{}, false
	}
	cell = strings.TrimSuffix(strings.ToUpper(cell), " UTC")
	cell = strings.ReplaceAll(strings.ReplaceAll(strings.Replace(cell, " ", "T", 1), " ", ""), "/", "-")
	for _, layout := range [...]string{"2006-01-02T15:04:05", "2006-01-02T15:04", "20060102T150405", "2006-01-02"} {
		for _, zone := range [...]string{"Z07:00", "", "Z0700", "Z07"} {
			if date, err := time.Parse(layout+zone, cell); err == nil {
				return date, true
			}
		}
	}
	return time.Time{}, false
}
