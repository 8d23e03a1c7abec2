package table

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/radio-holography/holo/internal/num/unit"
)

// A conversion takes a number to SI: (number + shift) × scale, or 10^(number/decibels) if decibels is not 0.
type conversion struct {
	kind      Kind
	spellings string // separated by spaces
	scale     float64
	shift     float64
	decibels  float64
}

const day = 86400

var units = [...]conversion{
	{kind: Angle, spellings: "deg degs degree degrees", scale: unit.Degree},
	{kind: Angle, spellings: "rad rads radian radians", scale: 1},
	{kind: Angle, spellings: "mdeg millideg", scale: unit.Degree / 1e3},
	{kind: Angle, spellings: "mrad", scale: 1e-3},
	{kind: Angle, spellings: "urad", scale: 1e-6},
	{kind: Angle, spellings: "arcmin amin arcmins arcminute arcminutes", scale: unit.Arcminute},
	{kind: Angle, spellings: "arcsec asec arcsecs arcsecond arcseconds", scale: unit.Arcsecond},
	{kind: Angle, spellings: "mas", scale: unit.Arcsecond / 1e3},
	{kind: Length, spellings: "m metre metres meter meters", scale: 1},
	{kind: Length, spellings: "km", scale: 1e3},
	{kind: Length, spellings: "cm", scale: 1e-2},
	{kind: Length, spellings: "mm millimetre millimetres millimeter millimeters", scale: unit.Millimetre},
	{kind: Length, spellings: "um micron microns micrometre micrometres micrometer micrometers", scale: unit.Micrometre},
	{kind: Length, spellings: "nm", scale: 1e-9},
	{kind: Length, spellings: "in inch inches", scale: 0.0254},
	{kind: Length, spellings: "ft foot feet", scale: 0.3048},
	{kind: Length, spellings: "mil mils thou", scale: 0.0254e-3},
	{kind: Time, spellings: "s sec secs second seconds", scale: 1},
	{kind: Time, spellings: "ms msec millisecond milliseconds", scale: unit.Millisecond},
	{kind: Time, spellings: "us usec", scale: 1e-6},
	{kind: Time, spellings: "ns nsec", scale: 1e-9},
	{kind: Time, spellings: "min minute minutes", scale: 60},
	{kind: Time, spellings: "h hr hour hours", scale: 3600},
	{kind: Time, spellings: "mjd", scale: day, shift: -40587},
	{kind: Time, spellings: "jd", scale: day, shift: -2440587.5},
	{kind: Voltage, spellings: "v volt volts voltage lin linear arb au counts adu", scale: 1},
	{kind: Voltage, spellings: "mv", scale: 1e-3},
	{kind: Voltage, spellings: "uv", scale: 1e-6},
	{kind: Voltage, spellings: "db dbm dbw dbv dbuv dbfs dbc dbi", decibels: 20},
	{kind: Power, spellings: "w watt watts k jy lin linear arb au counts adu", scale: 1},
	{kind: Power, spellings: "mw mk mjy", scale: 1e-3},
	{kind: Power, spellings: "uw", scale: 1e-6},
	{kind: Power, spellings: "db dbm dbw dbfs dbc dbi", decibels: 10},
}

// findUnit looks up a unit by its [Key].
func findUnit(kind Kind, key string) (conversion, bool) {
	if kind == Time && slices.Contains([]string{"utc", "ut", "iso", "iso8601", "unix", "epoch", "hhmmss"}, key) {
		return conversion{kind: Time, scale: 1}, true // says what the time is, but leaves its unit open
	}
	for _, u := range units {
		if u.kind == kind && slices.Contains(strings.Fields(u.spellings), key) {
			return u, true
		}
	}
	return conversion{}, false
}

// unitNames lists the units of a kind for a message.
func unitNames(kind Kind) string {
	var names []string
	for _, u := range units {
		if name, _, _ := strings.Cut(u.spellings, " "); u.kind == kind {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

// Convert returns a function that takes a number in the named unit, such as "deg" or "Arc Seconds", to SI.
// It returns nil if that is not a unit of the kind.
func Convert(kind Kind, name string) func(float64) float64 {
	if u, ok := findUnit(kind, Key(name)); ok {
		return u.toSI
	}
	return nil
}

func (u *conversion) toSI(number float64) float64 {
	if u.decibels != 0 {
		return math.Pow(10, number/u.decibels)
	}
	return (number + u.shift) * u.scale
}

// Key reduces a name to what identifies it: "Frequency (GHz)" and frequency_ghz both give "frequencyghz".
func Key(name string) string { return strings.Join(Words(name), "") }

// Words splits a name into lower-case words, at punctuation and where camelCase starts one. Unit signs become words.
func Words(name string) []string {
	var spaced strings.Builder
	var previous rune
	for _, r := range strings.ReplaceAll(name, "''", "″") {
		switch r = narrow(r); {
		case r == '°' || r == 'º':
			spaced.WriteString(" deg ")
		case r == '″' || r == '"':
			spaced.WriteString(" arcsec ")
		case r == '′':
			spaced.WriteString(" arcmin ")
		case r == 'µ' || r == 'μ':
			spaced.WriteString(" u")
		case r == 'Δ' || r == '∆':
			spaced.WriteString(" d")
		case !unicode.IsLetter(r) && !unicode.IsDigit(r):
			spaced.WriteByte(' ')
		case unicode.IsUpper(r) && unicode.IsLower(previous):
			spaced.WriteString(" " + string(unicode.ToLower(r)))
		default:
			spaced.WriteRune(unicode.ToLower(r))
		}
		previous = r
	}
	return strings.Fields(spaced.String())
}

// narrow maps the full-width forms that East Asian keyboards type to ASCII.
func narrow(r rune) rune {
	if r >= '！' && r <= '～' {
		return r - '！' + '!'
	}
	return r
}
