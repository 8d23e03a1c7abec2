package raster

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/table"
)

// A headerKey is a field of a Measurement, as a raster's header spells it.
type headerKey struct {
	name       string // its toml tag
	stem, unit string // the table.Key of the name without its unit, and that unit if it has one
	field      reflect.Value
}

func headerKeys(m *Measurement) []headerKey {
	var keys []headerKey
	for field, value := range reflect.ValueOf(m).Elem().Fields() {
		name := field.Tag.Get("toml")
		key := headerKey{name: name, stem: table.Key(name), field: value}
		if last := name[strings.LastIndexByte(name, '_')+1:]; unitRatio(last, last) != 0 {
			key.stem, key.unit = strings.TrimSuffix(key.stem, last), last
		}
		keys = append(keys, key)
	}
	return keys
}

// headerLines returns "key: value" for each field that m states.
func headerLines(m Measurement) []string {
	var lines []string
	for _, key := range headerKeys(&m) {
		if !key.field.IsNil() {
			lines = append(lines, fmt.Sprintf("%s: %v", key.name, key.field.Elem()))
		}
	}
	return lines
}

// unitRatio returns the size of one unit in terms of another, or 0 if they do not measure the same thing.
func unitRatio(from, to string) float64 {
	frequencies := []string{"hz", "khz", "mhz", "ghz", "thz"}
	if i, j := slices.Index(frequencies, from), slices.Index(frequencies, to); i >= 0 && j >= 0 {
		return math.Pow10(3 * (i - j))
	}
	for _, kind := range []table.Kind{table.Length, table.Angle, table.Time} {
		if a, b := table.Convert(kind, from), table.Convert(kind, to); a != nil && b != nil && a(0) == 0 {
			return a(1) / b(1)
		}
	}
	return 0
}

// takeHeader sets r.Measurement from a file's notes. Notes that resemble none of its keys are free comments.
func (r *Raster) takeHeader(notes []table.Note) error {
	keys := headerKeys(&r.Measurement)
	for _, note := range notes {
		if err := r.takeNote(note, keys); err != nil {
			return fmt.Errorf("line %d: %w", note.Line, err)
		}
	}
	return nil
}

func (r *Raster) takeNote(note table.Note, keys []headerKey) error {
	name := strings.TrimPrefix(table.Key(note.Key), "measurement")
	if rest, short := strings.CutPrefix(name, "freq"); short && !strings.HasPrefix(rest, "u") {
		name = "frequency" + rest
	}
	name = sourceKey(name)
	value, _, _ := strings.Cut(note.Value, "#")
	value = strings.TrimSpace(value)
	_, _, isNumber := splitQuantity(value)
	on, isBool := parseBool(value)
	if name == "simulated" && on {
		r.add(finding.Simulated())
	} else if name == "simulatedbyholosimulate" {
		r.add(finding.MadeUp())
	}
	for _, key := range keys {
		unit, hasStem := strings.CutPrefix(name, key.stem)
		switch {
		case hasStem && unit == key.unit, hasStem && (unit == "" || unitRatio(unit, key.unit) != 0) && isNumber:
			return key.set(value, unit)
		case hasStem && unit == "":
			r.add(finding.IgnoredSetting(note.Line, table.Quote(note.Key+": "+note.Value), key.name, true))
			return nil
		}
	}
	for _, key := range keys {
		if !isNumber && !isBool || strings.HasPrefix(name, "sourcera") || strings.HasPrefix(name, "sourcedec") {
			break
		}
		if strings.HasSuffix(name, key.stem+key.unit) && len(name) > len(key.stem+key.unit)+2 {
			r.add(finding.IgnoredSetting(note.Line, table.Quote(note.Key+": "+note.Value), key.name, false))
		} else if key.resembles(name) {
			return fmt.Errorf("the header key %s is not known; did you mean %s? If it is only a comment, reword it", table.Quote(note.Key), key.name)
		}
	}
	return nil
}

// sourceKey respells other names for the source's position, such as "targetelevationdeg", if they have a unit.
func sourceKey(name string) string {
	for _, subject := range []string{"source", "target", "src"} {
		for _, axis := range []string{"az", "azimuth", "el", "elev", "elevation"} {
			if unit, ok := strings.CutPrefix(name, subject+axis); ok && unitRatio(unit, "deg") != 0 {
				return "source" + axis[:2] + unit
			}
		}
	}
	return name
}

// resembles reports whether name is a slip of the keyboard away from the key, or is its stem with some short ending.
func (k headerKey) resembles(name string) bool {
	for _, spelling := range []string{k.stem + k.unit, k.stem} {
		if len(spelling) > 4 && levenshtein.ComputeDistance(name, spelling) <= min(2, len(spelling)/4) {
			return true
		}
	}
	return len(k.stem) > 4 && strings.HasPrefix(name, k.stem) && len(name) <= len(k.stem)+3
}

// set stores a value whose key gave the unit, or none.
func (k headerKey) set(text, unit string) error {
	value := reflect.New(k.field.Type().Elem())
	if value.Elem().Kind() == reflect.Bool {
		truth, ok := parseBool(text)
		if !ok {
			return fmt.Errorf("%s is %s; write true or false", k.name, table.Quote(text))
		}
		value.Elem().SetBool(truth)
	} else {
		number, err := k.number(text, unit)
		if err != nil {
			return fmt.Errorf("%s is %s: %w", k.name, table.Quote(text), err)
		}
		value.Elem().SetFloat(number)
	}
	if !k.field.IsNil() && !k.field.Elem().Equal(value.Elem()) {
		return fmt.Errorf("%s is %v here but %v above; keep one, or split the file if it holds two rasters", k.name, value.Elem(), k.field.Elem())
	}
	k.field.Set(value)
	return nil
}

func (k headerKey) number(text, unit string) (float64, error) {
	number, typed, ok := splitQuantity(text)
	if unit == "" {
		unit = typed
	}
	whole, fraction, _ := strings.Cut(strings.TrimRightFunc(text, func(r rune) bool { return !unicode.IsDigit(r) }), ",")
	switch {
	case !ok || typed != "" && unitRatio(typed, unit) != 1:
		return 0, errors.New("write a plain number, in the unit of the key")
	case len(fraction) == 3 && len(whole) <= 3 && whole != "0":
		return 0, errors.New("the comma may mark decimals or thousands; write the number with a decimal point")
	case unit == k.unit:
		return number, nil
	case unitRatio(unit, k.unit) == 0:
		return 0, errors.New("its unit is not stated; write the key in full")
	}
	return tidy(number * unitRatio(unit, k.unit)), nil
}

// tidy takes the rounding error of a change of unit off a number that a person typed.
func tidy(number float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(number, 'e', 13, 64), 64)
	return rounded
}

// splitQuantity reads a finite number and the table.Key of the one word after it, if there is one.
func splitQuantity(text string) (number float64, unit string, ok bool) {
	digits := strings.TrimRightFunc(text, func(r rune) bool { return !unicode.IsDigit(r) })
	number, ok = table.ParseNumber(digits)
	return number, table.Key(text[len(digits):]), ok && math.Abs(number) < 1e100 && len(strings.Fields(text)) <= 2
}

func parseBool(text string) (truth, ok bool) {
	word := strings.ToLower(text)
	truth = slices.Contains([]string{"true", "yes", "1"}, word)
	return truth, truth || slices.Contains([]string{"false", "no", "0"}, word)
}

// The header keys that describe a file holo wrote, and the newest version of the format.
const (
	versionKey    = "holo_raster_version"
	samplesKey    = "holo_raster_samples"
	streamedKey   = "holo_raster_streamed"
	formatVersion = 2
	uvholVersion  = 2 // version 1 has l = +u
)

// marks are what holo says about a file that it wrote. They are all zero for anyone else's.
type marks struct {
	version  int
	samples  int  // how many were written
	streamed bool // written row by row, so that the last line may be torn
}

func readMarks(notes []table.Note, newest int) (marks, error) {
	var m marks
	for _, note := range notes {
		switch note.Key {
		case versionKey:
			if m.version, _ = strconv.Atoi(note.Value); m.version < 1 || m.version > newest {
				return m, fmt.Errorf("line %d: %s is %s, but this holo reads only up to version %d; use a newer holo",
					note.Line, versionKey, table.Quote(note.Value), newest)
			}
		case samplesKey:
			m.samples, _ = strconv.Atoi(note.Value)
		case streamedKey:
			m.streamed, _ = parseBool(note.Value)
		}
	}
	return m, nil
}

func (m marks) checkLength(samples int) error {
	if samples < m.samples {
		return fmt.Errorf("the file is cut off: it has %d of its %d samples; copy it again, or if you took rows out delete the line %s",
			samples, m.samples, samplesKey)
	}
	return nil
}

// settingColumns are the keys that a table may give as a column, as data frames do.
var settingColumns = []string{"frequency_ghz", "frequency_mhz", "frequency_hz", "distance_m", "defocus_mm"}

// takeSettingColumns takes a setting from a column that has one value, and refuses a column that has several.
func (r *Raster) takeSettingColumns(t *table.Table) error {
	const sameValue = 1e-4 // relative: a logged frequency or focus wanders, but by far less than any deliberate change
	const sameFocus = 0.02 // mm
	for _, name := range settingColumns {
		var first float64
		cells := t.Texts(name)
		for row, cell := range cells {
			if cell == "" || row > 0 && cell == cells[0] {
				continue
			}
			value, ok := table.ParseNumber(cell)
			tolerance := sameValue * math.Abs(first)
			if name == "defocus_mm" {
				tolerance = sameFocus
			}
			switch {
			case row == 0:
				first = value
			case cells[0] == "":
				return t.Errorf(0, name, "give its value in the first row too")
			case ok && math.Abs(value-first) > tolerance:
				return t.Errorf(row, name, "it changes from %g to %g, so the file holds more than one raster; split it, or rename the column", first, value)
			}
		}
		var column Raster
		if len(cells) > 0 && cells[0] != "" {
			if err := column.takeHeader([]table.Note{{Key: name, Value: cells[0], Line: t.Line(0)}}); err != nil {
				return err
			}
		}
		r.Measurement = r.Measurement.Over(column.Measurement)
	}
	return nil
}
