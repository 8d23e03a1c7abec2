// Package finding holds what an analysis has to tell its user, as typed values. Each kind of finding has one
// constructor here, which grades it and words it, so that the science packages name no command or flag.
package finding

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/radio-holography/holo/internal/num/unit"
)

// A Severity says what a finding asks of the user.
type Severity string

// The severities.
const (
	Doubt   Severity = "doubt"   // the map may be wrong: it stops the order
	Warning Severity = "warning" // it needs a look
	Note    Severity = "note"    // it is routine
)

// A Kind names what was found, such as "phase_sign". It stays the same when the wording changes.
type Kind string

// Other is the kind of a finding that came as a sentence alone.
const Other Kind = "other"

// A Figure is a number behind a finding. Its name ends in its unit, if it has one, as in "lag_ms".
type Figure struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
}

// A Finding is one thing that the user should know about a measurement.
type Finding struct {
	Kind     Kind     `json:"kind"`
	Severity Severity `json:"severity"`
	Figures  []Figure `json:"figures,omitempty"`
	Keys     []string `json:"keys,omitempty"`     // the configuration keys concerned
	Subjects []string `json:"subjects,omitempty"` // the panels, targets or maps concerned
	Text     string   `json:"text"`               // sentences that name the remedy
}

func (s Severity) of(kind Kind, format string, args ...any) Finding {
	return Finding{Kind: kind, Severity: s, Text: fmt.Sprintf(format, args...)}
}

// with adds a figure, unless it is not finite, which JSON cannot hold.
func (f Finding) with(name string, value float64) Finding {
	if !math.IsNaN(value) && !math.IsInf(value, 0) {
		f.Figures = append(f.Figures, Figure{name, value})
	}
	return f
}

func (f Finding) keys(keys ...string) Finding {
	f.Keys = keys
	return f
}

func (f Finding) about(subjects ...string) Finding {
	f.Subjects = subjects
	return f
}

// A List holds findings in the order in which they are shown.
type List []Finding

// Add appends findings.
func (l *List) Add(findings ...Finding) { *l = append(*l, findings...) }

// Only returns the findings that have one of the severities.
func (l List) Only(severities ...Severity) List {
	return slices.DeleteFunc(slices.Clone(l), func(f Finding) bool { return !slices.Contains(severities, f.Severity) })
}

// Texts returns the sentences of those findings, or nil if there are none.
func (l List) Texts(severities ...Severity) (texts []string) {
	for _, f := range l.Only(severities...) {
		texts = append(texts, f.Text)
	}
	return texts
}

// Doubts returns the sentences of the doubts.
func (l List) Doubts() []string { return l.Texts(Doubt) }

// Warnings returns the sentences of everything but the doubts: the notes too.
func (l List) Warnings() []string { return l.Texts(Warning, Note) }

// From returns a copy in which each sentence begins with the name of the file or map that it is about.
func (l List) From(source string) List {
	l = slices.Clone(l)
	for i := range l {
		l[i].Text = source + ": " + l[i].Text
	}
	return l
}

// Plain returns sentences as findings of kind [Other].
func Plain(severity Severity, texts ...string) List {
	var l List
	for _, text := range texts {
		l.Add(Finding{Kind: Other, Severity: severity, Text: text})
	}
	return l
}

// ForPower returns the findings that bear on a map of power alone, which a jump in phase does not harm.
func (l List) ForPower() List {
	return slices.DeleteFunc(slices.Clone(l), func(f Finding) bool { return f.Kind == "phase_jump" })
}

// Matching returns the findings for lists of sentences that someone may have edited since they were taken from l.
// The sentences decide: one that l does not hold becomes a finding of kind [Other].
func (l List) Matching(doubts, warnings []string) List {
	matched := slices.Concat(Plain(Doubt, doubts...), Plain(Warning, warnings...))
	for i, plain := range matched {
		for _, f := range l {
			if f.Text == plain.Text && (f.Severity == Doubt) == (plain.Severity == Doubt) {
				matched[i] = f
			}
		}
	}
	return matched
}

// Fixed spells a number with the given decimals and a true minus sign, or as a dash if it is not finite.
func Fixed(x float64, decimals int) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return "–"
	}
	digits := strconv.FormatFloat(math.Abs(x), 'f', decimals, 64)
	if x < 0 && strings.Trim(digits, "0.") != "" {
		return "−" + digits
	}
	return digits
}

// Micrometres spells a length given in metres to about three figures, with its unit.
func Micrometres(length float64) string {
	return Fixed(length/unit.Micrometre, DecimalsFor(length/unit.Micrometre)) + " µm"
}

// DecimalsFor returns the decimals that show x to about three figures.
func DecimalsFor(x float64) int {
	switch x = math.Abs(x); {
	case x < 1:
		return 2
	case x < 100:
		return 1
	}
	return 0
}

// Count spells a number of things, such as "1 panel" or "3 panels".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// listed names a few things of a kind, such as "targets A7, B2".
func listed(noun string, names []string) string {
	const shown = 8
	switch {
	case len(names) == 1:
		return noun + " " + names[0]
	case len(names) > shown:
		return fmt.Sprintf("%d %ss (%s and others)", len(names), noun, strings.Join(names[:shown], ", "))
	}
	return noun + "s " + strings.Join(names, ", ")
}
