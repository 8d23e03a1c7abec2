package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

const (
	minute = 60
	hour   = 3600
)

// dateColumn is the name under which a column of dates is read, beside one of times of day.
const dateColumn = "date of the time"

// withDates adds the file's column of dates, if it has one, to those that are wanted.
func withDates(columns []*column, headings []string) []*column {
	index := slices.IndexFunc(headings, func(heading string) bool {
		return slices.Contains([]string{"date", "dateutc", "utcdate", "utdate", "dateobs", "day"}, Key(heading))
	})
	if index < 0 || slices.ContainsFunc(columns, func(c *column) bool { return c.index == index }) {
		return columns
	}
	return append(columns, &column{Column: Column{Name: dateColumn, Kind: Text}, index: index, heading: headings[index]})
}

// finishTimes makes the checks and repairs of a Time column that need all of it. Dates may be nil.
func (c *column) finishTimes(dates []string) error {
	finite := slices.DeleteFunc(slices.Clone(c.numbers), math.IsNaN)
	if len(finite) == 0 {
		return nil
	}
	first, last := slices.Min(finite), slices.Max(finite)
	within := func(low, high float64) bool { return first >= low && last <= high }
	const mostDays = 5 // that a scan lasts
	isDayCount := last-first < mostDays && (within(30_000, 80_000) || within(7.2e5, 7.6e5) || within(2.43e6, 2.48e6))
	isTimeOfDay := c.clock.cells > 0 && !c.clock.dated
	switch key := Key(c.heading); {
	case c.clock.cells > 0 && c.clock.cells < len(finite):
		return fmt.Errorf("the column %s mixes plain numbers with dates or times of day; write them all one way", Quote(c.heading))
	case c.clock.cells > 0 || c.unit.spellings != "":
	case first > 1e11, isDayCount, (key == "ut" || key == "utc") && within(0, 24) && first > 0:
		return fmt.Errorf("the column %s holds numbers such as %.15g, which may not be seconds; call it %[3]s_s, %[3]s_ms, %[3]s_h, %[3]s_mjd or %[3]s_jd",
			Quote(c.heading), first, c.Name)
	case strings.HasSuffix(key, "hhmmss") || isHHMMSS(finite):
		isTimeOfDay = true
		for i, packed := range c.numbers {
			c.numbers[i] = math.Floor(packed/1e4)*hour + math.Mod(math.Floor(packed/100), 100)*minute + math.Mod(packed, 100)
		}
	}
	if c.Name == "time" && (!isTimeOfDay || !addDates(c.numbers, dates)) { // the others are durations
		unwrapClock(c.numbers)
	}
	return nil
}

// isHHMMSS reports whether times are hours, minutes and seconds run together. Such numbers never end in 60 to 99,
// and so jump by 40 as each minute ends, which counted seconds would do only by pausing at just those moments.
// It sorts the times.
func isHHMMSS(times []float64) bool {
	const fewestRows, longestStep = 20, 5 // seconds
	jumps := false
	slices.Sort(times)
	for i, t := range times {
		if t < 0 || t >= 24e4 || math.Mod(t, 100) >= 60 || math.Mod(t, 1e4) >= 6000 {
			return false
		}
		jumps = jumps || i > 0 && math.Mod(times[i-1], 100) > 60-longestStep && math.Mod(t, 100) < longestStep || t > 235959-longestStep && times[0] < longestStep
	}
	return jumps && len(times) >= fewestRows
}

// addDates turns times of day into Unix time, unless there are no dates or one can be read in more than one way.
func addDates(times []float64, dates []string) bool {
	midnights := map[string]float64{}
	for i, cell := range dates {
		if _, seen := midnights[cell]; !seen && !math.IsNaN(times[i]) {
			date, ok := parseDate(cell)
			if !ok {
				return false
			}
			midnights[cell] = day * math.Floor(float64(date.Unix())/day)
		}
	}
	// A date that never changes may be that of the start, and the clock has then counted the days.
	for i, cell := range dates {
		if len(midnights) > 1 {
			times[i] -= day * math.Floor(times[i]/day)
		}
		times[i] += midnights[cell]
	}
	return len(midnights) > 1 || len(midnights) == 1 && !stepsBack(times, day/4)
}

// stepsBack reports whether any time is earlier than the one before it by at least so many seconds.
func stepsBack(times []float64, seconds float64) bool {
	previous := math.Inf(-1)
	for _, t := range times {
		if previous-t >= seconds {
			return true
		} else if !math.IsNaN(t) {
			previous = t
		}
	}
	return false
}

// unwrapClock repairs times from a clock that started again during the scan: at the hour, at one o'clock or at midnight.
// The times then lie at the two ends of the clock's range, with a wide gap between them that the rows cross backward.
func unwrapClock(times []float64) {
	const shortPause = 20 // how many times shorter than the gap the step across the restart must be
	if !stepsBack(times, minute) {
		return
	}
	sorted := slices.DeleteFunc(slices.Clone(times), math.IsNaN)
	slices.Sort(sorted)
	var gap, belowGap float64
	for i := 1; i < len(sorted); i++ {
		if step := sorted[i] - sorted[i-1]; step > gap {
			gap, belowGap = step, sorted[i-1]
		}
	}
	for _, period := range []float64{hour, day / 2, day} {
		if across := sorted[0] + period - sorted[len(sorted)-1]; across >= 0 && across < gap/shortPause && stepsBack(times, gap) {
			for i, t := range times {
				if t <= belowGap {
					times[i] += period
				}
			}
			return
		}
	}
}

// A clock reads the cells of a Time column that are not plain numbers.
type clock struct {
	cells    int     // that it has read
	dated    bool    // whether any had a date
	previous float64 // the last time of day, with the days before it
}

// parse returns a date as Unix time, or a time of day as seconds from the midnight before the first row.
func (c *clock) parse(cell string) (float64, bool) {
	if hours, ok := timeOfDay(cell); ok {
		seconds := hours * hour
		if c.cells > 0 && hours < 24 {
			seconds += day * math.Round((c.previous-seconds)/day)
		}
		c.previous, c.cells = seconds, c.cells+1
		return seconds, true
	}
	date, ok := parseDate(cell)
	if ok {
		c.cells, c.dated = c.cells+1, true
	}
	return float64(date.Unix()) + float64(date.Nanosecond())/1e9, ok
}

// timeOfDay returns the hours of 13:30:00 or 1:30:00 PM.
func timeOfDay(cell string) (float64, bool) {
	for half, suffix := range []string{"AM", "PM"} {
		if clock, ok := strings.CutSuffix(strings.ToUpper(cell), suffix); ok {
			hours, ok := sexagesimal(strings.TrimSpace(clock))
			return math.Mod(hours, 12) + 12*float64(half), ok
		}
	}
	return sexagesimal(cell)
}

// parseDate reads ISO 8601, with a T or a space before the time, and the dates of MATLAB, IDL and astropy that name
// the month or count the days of the year. It takes UTC if there is no zone.
func parseDate(cell string) (time.Time, bool) {
	if len(cell) < 10 || len(cell) > 45 {
		return time.Time{}, false
	}
	cell = strings.TrimSuffix(strings.ToUpper(cell), " UTC")
	if strings.Trim(cell[:4], "0123456789") == "" && cell[4] != ':' {
		cell = strings.ReplaceAll(strings.ReplaceAll(strings.Replace(cell, " ", "T", 1), " ", ""), "/", "-")
		for _, layout := range [...]string{"2006-01-02T15:04:05", "2006-01-02T15:04", "20060102T150405", "2006-01-02"} {
			for _, zone := range [...]string{"Z07:00", "", "Z0700", "Z07"} {
				if date, err := time.Parse(layout+zone, cell); err == nil {
					return date, cell[0] == '1' || cell[0] == '2'
				}
			}
		}
		return time.Time{}, false
	}
	for _, layout := range [...]string{"2-Jan-2006 15:04:05", "2 Jan 2006 15:04:05", "2-Jan-2006", time.ANSIC, "2006:002:15:04:05"} {
		if date, err := time.Parse(layout, cell); err == nil {
			return date, true
		}
	}
	return time.Time{}, false
}

// IsSpreadsheetDate reports whether a label is what a spreadsheet makes of one such as 3-7: 07-Mar, Mar-07, 3/7/2026
// or 2026-03-07.
func IsSpreadsheetDate(label string) bool {
	return slices.ContainsFunc([]string{"2-Jan", "Jan-06", "2-Jan-06", "2-Jan-2006", "1/2/2006", "2/1/2006", "2.1.2006", "2006-01-02", "2006-01-02 15:04:05"},
		func(layout string) bool {
			_, err := time.Parse(layout, label)
			return err == nil
		})
}
