package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/finding"
)

// A match is a heading understood as a declared column.
type match struct {
	declared int    // index in Spec.Columns
	synonym  bool   // matched by a synonym, not the name
	unit     string // the Key of the heading's unit, if it has one; not always a known unit
}

// A vocabulary finds declared columns by the Key of their names.
type vocabulary struct {
	columns []Column
	names   map[string][]match
}

func newVocabulary(columns []Column) vocabulary {
	v := vocabulary{columns, map[string][]match{}}
	for i, c := range columns {
		for j, name := range append([]string{c.Name}, c.Synonyms...) {
			words := Words(name)
			m, key := match{declared: i, synonym: j > 0}, strings.Join(words, "")
			if m.synonym && len(words) > 0 {
				if _, ok := findUnit(c.Kind, words[len(words)-1]); ok {
					m.unit = words[len(words)-1]
				}
			}
			v.names[key] = append(v.names[key], m)
		}
	}
	return v
}

// find matches a heading that is a name, or a name and a unit.
func (v vocabulary) find(heading string) (match, bool) {
	if len(heading) > 100 {
		return match{}, false
	}
	words := Words(heading)
	key := strings.Join(words, "")
	if matches := v.names[key]; len(matches) > 0 {
		return matches[0], true
	}
	var wordStarts []int
	length := 0
	for _, word := range words {
		wordStarts, length = append(wordStarts, length), length+len(word)
	}
	for cut := len(key) - 1; cut > 0; cut-- {
		// "azdeg" is az in degrees, but "rev" is not re in volts nor "tmin" t in minutes.
		if !slices.Contains(wordStarts, cut) && (cut < 2 || len(key)-cut < 2) {
			continue
		}
		for _, m := range v.names[key[:cut]] {
			if _, ok := findUnit(v.columns[m.declared].Kind, key[cut:]); ok {
				m.unit = key[cut:]
				return m, true
			}
		}
	}
	// What stands in brackets is meant as the unit, even if it is not a known one.
	if open := strings.IndexAny(heading, "([（"); open > 0 {
		if matches := v.names[Key(heading[:open])]; len(matches) > 0 {
			m := matches[0]
			m.unit = Key(heading[open:])
			return m, true
		}
	}
	return match{}, false
}

// score counts the declared columns that a row of headings names.
func (v vocabulary) score(headings []string) int {
	var found []int
	for _, heading := range headings {
		if m, ok := v.find(heading); ok && !slices.Contains(found, m.declared) {
			found = append(found, m.declared)
		}
	}
	return len(found)
}

// bind pairs the declared columns with the file's.
func (v vocabulary) bind(headings []string) ([]*column, error) {
	atColumn := map[int]match{}
	for index, heading := range headings {
		if m, ok := v.find(heading); ok {
			atColumn[index] = m
		}
	}
	var columns []*column
	for declared, want := range v.columns {
		var named, bySynonym []*column
		for index, heading := range headings {
			if m, ok := atColumn[index]; ok && m.declared == declared {
				c := &column{Column: want, index: index, heading: heading, unitKey: m.unit}
				if m.synonym {
					bySynonym = append(bySynonym, c)
				} else {
					named = append(named, c)
				}
			}
		}
		if len(named) == 0 {
			named = bySynonym
		}
		switch {
		case len(named) > 1:
			return nil, fmt.Errorf("the columns %s and %s could both be %s; rename or remove one",
				Quote(named[0].heading), Quote(named[1].heading), want.Name)
		case len(named) == 1:
			if err := named[0].resolveUnit(); err != nil {
				return nil, err
			}
			columns = append(columns, named[0])
		case !want.Optional:
			return nil, fmt.Errorf("there is no column %s among %s; add or rename one", example(want), Quote(strings.Join(headings, ", ")))
		}
	}
	return columns, nil
}

func (c *column) resolveUnit() error {
	key := cmp.Or(c.unitKey, Key(c.Unit))
	var known bool
	switch c.unit, known = findUnit(c.Kind, key); {
	case known:
		return nil
	case key == "" && (c.Kind == Angle || c.Kind == Length):
		return fmt.Errorf("the column %s does not say its unit; call it %s, or likewise with one of %s",
			Quote(c.heading), example(c.Column), unitNames(c.Kind))
	case key == "" || c.Kind == Number || c.Kind == Text:
		c.unit = conversion{scale: 1}
		return nil
	}
	return fmt.Errorf("the column %s has a unit that does not fit %s; use one of %s", Quote(c.heading), c.Name, unitNames(c.Kind))
}

// example returns a heading that would match c.
func example(c Column) string {
	if c.Unit == "" && (c.Kind == Angle || c.Kind == Length || c.Kind == Time) {
		first, _, _ := strings.Cut(unitNames(c.Kind), ",")
		return c.Name + "_" + first
	}
	return c.Name
}

// withUnits adds a row of units to the headings above it. It reports false if cells is not such a row.
func (v vocabulary) withUnits(headings, cells []string) ([]string, bool) {
	joined, found := slices.Clone(headings), false
	for i, cell := range cells[:min(len(cells), len(headings))] {
		if isValue(cell) {
			return nil, false
		}
		m, ok := v.find(headings[i])
		if !ok || Key(cell) == "" {
			continue
		}
		kind := v.columns[m.declared].Kind
		stated, hasUnit := findUnit(kind, m.unit)
		given, isUnit := findUnit(kind, Key(cell))
		if isUnit && hasUnit && given != stated {
			return nil, false
		}
		if found = found || isUnit; m.unit == "" && kind != Text && kind != Number {
			joined[i] += " (" + cell + ")"
		}
	}
	return joined, found
}

// reconcile checks that the headings given by the user do not contradict those of the file.
func (v vocabulary) reconcile(given, own []string) error {
	for i, heading := range own[:min(len(own), len(given))] {
		theirs, understood := v.find(heading)
		ours, wanted := v.find(given[i])
		if !understood || !wanted {
			continue
		}
		kind := v.columns[theirs.declared].Kind
		stated, hasUnit := findUnit(kind, theirs.unit)
		if assumed, _ := findUnit(kind, ours.unit); theirs.declared != ours.declared || hasUnit && assumed != stated {
			return fmt.Errorf("the file calls column %d %s but %s calls it %s; leave out %[3]s, or correct the heading",
				i+1, Quote(heading), finding.GivenHeadings, Quote(given[i]))
		}
	}
	return nil
}
