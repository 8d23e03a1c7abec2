package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/format/fits"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/textenc"
)

// Kind is what a column holds, and so which units its heading may carry.
type Kind int

const (
	// Number is a plain number without a unit.
	Number Kind = iota
	// Text is a label, returned without the spaces around it.
	Text
	// Angle is returned in radians, from deg, rad, mrad, urad, arcmin, arcsec or mas.
	Angle
	// Length is returned in metres, from m, km, cm, mm, um, nm, in, ft or mil.
	Length
	// Time is returned in seconds, from s, ms, us, ns, min, h, mjd or jd, or from cells that hold ISO 8601 times
	// or times of day. Dates become Unix time, and are UTC unless they say otherwise. A heading without a unit
	// means seconds, unless the numbers look like something else, which is an error.
	Time
	// Voltage is a linear amplitude, or is made one from dB (20 log₁₀). It needs no unit.
	Voltage
	// Power is a linear power, or is made one from dB (10 log₁₀). It needs no unit.
	Power
)

// A Column declares a column that the caller wants. Columns of the file that nobody wants are passed over.
type Column struct {
	// Name is the heading without its unit: "az" matches az_deg, "Az (deg)", "AZ [arcsec]" and AzDeg.
	Name string
	// Synonyms are other names. Case and what separates words do not matter. Name wins over a synonym.
	// A synonym that ends in a unit, such as "mjd" or "gain_db", implies that unit.
	Synonyms []string
	Kind     Kind
	// Unit is assumed where the heading gives none. Leave it empty to make that an error for angles and lengths.
	Unit string
	// Optional columns may be absent.
	Optional bool
	// Gaps lets a numeric cell be empty, "NaN", "n/a", infinite or the like; it is read as NaN.
	Gaps bool
}

// A Spec says what to read from a table.
type Spec struct {
	Columns []Column
	// Headings is what the user gives as the headings of a file that has none, separated by commas, with "-" for a
	// column to pass over and "..." for all the rest. It also supplies what a file's own headings leave out, but
	// may not contradict them.
	Headings string
	// CanName says that the user has a way to give Headings, so that a message may advise it.
	CanName bool
	// Fixed says that Headings come from the file's format and not from the user, so no others are looked for.
	Fixed bool
	// Sheet names a workbook's sheet. It is needed only if several have the columns.
	Sheet string
	// NoRows accepts a table that has headings and nothing under them.
	NoRows bool
	// LinesBefore counts the file's lines above the text given to [Parse], if that is only a part of the file.
	LinesBefore int
}

// A Note is a line of the form "# key: value" or "# key = value". Above the headings the "#" may be missing, and a
// title row of two cells or a word and a number count too. A free comment with a colon in it is a Note like any other.
type Note struct {
	Key, Value string
	Line       int
}

// A Table holds the wanted columns of a file.
type Table struct {
	Notes    []Note
	Headings []string // of every column in the file, as spelled there
	Warnings []string // for the user; the caller must pass them on
	columns  []*column
	lines    []int32
}

// ErrEmpty reports a file with nothing in it.
var ErrEmpty = errors.New("the file is empty; copy or export it again")

// Read reads a text table, an xlsx workbook or a FITS binary table, any of which may be gzipped.
func Read(r io.Reader, spec Spec) (*Table, error) {
	data, err := limits.ReadExpanded(r)
	if err != nil {
		return nil, err
	}
	text, err := Decode(data, spec)
	if err != nil {
		return nil, err
	}
	t, err := Parse(text, spec)
	if err == nil && !isWorkbook(data) && t.hasForeignText() && textenc.Guessed(data) {
		t.Warnings = append(t.Warnings, textenc.GuessWarning)
	}
	return t, err
}

// ReadFile is like [Read] for the file at path, which its errors and warnings name.
func ReadFile(path string, spec Spec) (*Table, error) {
	var t *Table
	data, err := limits.ReadFile(path)
	if err == nil {
		t, err = Read(bytes.NewBuffer(data), spec)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for i, warning := range t.Warnings {
		t.Warnings[i] = path + ": " + warning
	}
	return t, nil
}

// Decode returns the text of a file for [Parse]. Of a workbook it returns the sheet that spec wants, a line to a row.
func Decode(data []byte, spec Spec) (string, error) {
	if isWorkbook(data) {
		return workbookText(data, spec)
	}
	if fits.Is(data) {
		return fromFITS(data)
	}
	if err := checkLines(bytes.Count(data, []byte{'\n'})); err != nil {
		return "", err
	}
	text, err := textenc.Decode(data)
	if err == nil && strings.TrimSpace(text) == "" {
		err = ErrEmpty
	}
	return plain(text), err
}

// Len returns the number of rows.
func (t *Table) Len() int { return len(t.lines) }

// Has reports whether the file has the column declared under name.
func (t *Table) Has(name string) bool { return t.column(name) != nil }

// Heading returns the file's heading of the column declared under name, or "" if the file lacks it.
func (t *Table) Heading(name string) string {
	if c := t.column(name); c != nil {
		return c.heading
	}
	return ""
}

// Numbers returns a numeric column in SI units, or nil if the file lacks it.
func (t *Table) Numbers(name string) []float64 {
	if c := t.column(name); c != nil {
		return c.numbers
	}
	return nil
}

// Texts returns a [Text] column, or nil if the file lacks it.
func (t *Table) Texts(name string) []string {
	if c := t.column(name); c != nil {
		return c.texts
	}
	return nil
}

// Line returns the line of the file, counted from 1, that holds a row, counted from 0.
func (t *Table) Line(row int) int { return int(t.lines[row]) }

// Errorf returns an error about a cell that the caller cannot accept, starting with its line and column.
func (t *Table) Errorf(row int, name, format string, args ...any) error {
	if c := t.column(name); c != nil {
		name = c.heading
	}
	return cellError(t.Line(row), name, fmt.Errorf(format, args...))
}

// Note returns the value of the first note with the given key, in any case, and whether there is one.
func (t *Table) Note(key string) (string, bool) {
	for _, note := range t.Notes {
		if Key(note.Key) == Key(key) {
			return note.Value, true
		}
	}
	return "", false
}

func (t *Table) column(name string) *column {
	for _, c := range t.columns {
		if c.Name == name {
			return c
		}
	}
	return nil
}

func (t *Table) hasForeignText() bool {
	foreign := func(text string) bool { return strings.ContainsFunc(text, func(r rune) bool { return r > 127 }) }
	return slices.ContainsFunc(t.columns, func(c *column) bool { return slices.ContainsFunc(c.texts, foreign) })
}

func cellError(line int, heading string, err error) error {
	return fmt.Errorf("line %d, column %s: %w", line, Quote(heading), err)
}

// Quote returns a piece of a file fit for a message: in quotes, without control characters, and short.
func Quote(text string) string {
	if len(text) > 100 {
		return fmt.Sprintf("%.80q...", text)
	}
	return fmt.Sprintf("%q", text)
}
