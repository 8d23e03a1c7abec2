package ephemeris

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/radio-holography/holo/internal/num/unit"
)

// ParseTLE returns the satellite with the given name or catalogue number from a text of two-line element sets, each
// with or without a line that names it. The name may be empty if there is only one.
func ParseTLE(text, name string, site Site) (*Satellite, error) {
	var found []int
	lines := strings.Split("\n"+text+"\n", "\n") // so that the index is the line's number
	for i := range lines {
		lines[i] = strings.TrimSpace(lines[i])
		if !strings.HasPrefix(lines[i], "1 ") || len(lines[i]) < 7 {
			continue
		}
		title, number := strings.TrimPrefix(lines[i-1], "0 "), strings.TrimLeft(lines[i][2:7], " 0")
		if name == "" || strings.EqualFold(name, title) || strings.TrimLeft(name, "0") == number {
			found = append(found, i)
		}
	}
	switch {
	case len(found) == 0 && name != "":
		return nil, fmt.Errorf("it has no satellite %q: give source.satellite the whole name, or the catalogue number", name)
	case len(found) == 0:
		return nil, errors.New("it has no two-line element set: give the lines that begin with 1 and 2")
	case len(found) > 1:
		return nil, fmt.Errorf("it has %d element sets to choose from: name one with source.satellite, or delete the others", len(found))
	}
	at := found[0]
	s, err := parseElements(lines[at], lines[at+1], site)
	if err != nil {
		return nil, fmt.Errorf("lines %d and %d: %w", at, at+1, err)
	}
	return s, nil
}

func parseElements(first, second string, site Site) (*Satellite, error) {
	if !intact(first) || !intact(second) || second[0] != '2' || first[2:7] != second[2:7] {
		return nil, errors.New("they are not one satellite's two lines of 69 characters with right checksums: copy them again, with every space")
	}
	var failed error
	number := func(field string) float64 {
		value, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil || !(value >= 0 && value < 400) {
			failed = cmp.Or(failed, fmt.Errorf("%q is not an orbital element: copy them again, with every space", field))
		}
		return value
	}
	const firstYear = 57 // of a two-digit year in the 1900s
	year := 1900 + firstYear + (int(number(first[18:20]))+100-firstYear)%100
	epoch := time.Date(year, 1, 0, 0, 0, 0, 0, time.UTC).Add(unit.Duration(number(first[20:32]) * secondsPerDay))
	mean := elements{
		inclination: number(second[8:16]) * unit.Degree, node: number(second[17:25]) * unit.Degree, eccentricity: number("." + second[26:33]),
		perigee: number(second[34:42]) * unit.Degree, anomaly: number(second[43:51]) * unit.Degree,
	}
	revolutions := number(second[52:63])
	if failed != nil {
		return nil, failed
	}
	if revolutions < fewestRevolutions || revolutions > mostRevolutions || mean.eccentricity >= mostEccentricity {
		return nil, fmt.Errorf("this orbit has %.3g revolutions a day and an eccentricity of %.2g, and only %g to %g with less than %g can be followed: give a table of positions as source.table_file",
			revolutions, mean.eccentricity, fewestRevolutions, mostRevolutions, mostEccentricity)
	}
	return newSatellite(site, epoch, mean, revolutions*2*math.Pi/minutesPerDay), nil
}

// intact checks a line's length and its last digit, which is the sum of the others with 1 for each minus sign.
func intact(line string) bool {
	const length = 69
	if len(line) != length {
		return false
	}
	sum := strings.Count(line, "-")
	for _, c := range line[:length-1] {
		sum += max(strings.IndexRune("0123456789", c), 0)
	}
	return int(line[length-1]) == '0'+sum%10
}
