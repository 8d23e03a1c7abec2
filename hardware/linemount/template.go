package linemount

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// field matches {name} or {name:picture}. Any other brace is plain text, so a command may be JSON.
var field = regexp.MustCompile(`\{(\w+|\*)(?::([^{}"]*))?\}`)

// A command is a line with places for an azimuth and an elevation.
type command struct {
	format string  // for fmt, with the two as its first and second arguments
	step   float64 // the worth of the coarser last digit, in degrees
}

func parseCommand(template string) (c command, err error) {
	picture := regexp.MustCompile(`^(\+?)0+(?:\.(0+))?$`)
	var seen [2]bool
	c.format = field.ReplaceAllStringFunc(strings.ReplaceAll(template, "%", "%%"), func(place string) string {
		parts := field.FindStringSubmatch(place)
		if parts[2] == "" {
			parts[2] = "0.000000"
		}
		axis, digits := slices.Index([]string{"az", "el"}, parts[1]), picture.FindStringSubmatch(parts[2])
		if axis < 0 || digits == nil {
			err = fmt.Errorf("%s is not understood: write {az} and {el}, or give their digits as in {az:000.0} and {el:+00.00}", strings.ReplaceAll(place, "%%", "%"))
			return ""
		}
		seen[axis] = true
		c.step = max(c.step, math.Pow10(-len(digits[2])))
		return fmt.Sprintf("%%%s0%d.%d[%d]f", digits[1], len(parts[2]), len(digits[2]), axis+1)
	})
	if err == nil && seen != [2]bool{true, true} {
		err = errors.New("it needs both {az} and {el}")
	}
	return c, err
}

// parseReply returns what matches a whole line of the template's form, with a group for each of the named numbers.
// Blanks in the template stand for any run of blanks. An empty template gives nil.
func parseReply(template string, names ...string) (*regexp.Regexp, error) {
	const number = `[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?`
	if template = strings.TrimSpace(template); template == "" {
		return nil, nil
	}
	blanks := regexp.MustCompile(`\s+`)
	literal := func(text string) string { return blanks.ReplaceAllLiteralString(regexp.QuoteMeta(text), `\s+`) }
	texts := field.Split(template, -1)
	pattern := `^\s*` + literal(texts[0])
	for i, place := range field.FindAllString(template, -1) {
		switch name := strings.Trim(place, "{}"); {
		case name == "*":
			pattern += `.*?`
		case slices.Contains(names, name) && strings.Count(template, place) == 1:
			pattern += `\s*(?P<` + name + `>` + number + `)`
		default:
			return nil, fmt.Errorf("%s is not understood here, or is given twice: write {*} for text that does not matter", place)
		}
		pattern += literal(texts[i+1])
	}
	return regexp.Compile(pattern + `\s*$`)
}
