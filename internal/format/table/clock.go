package table

import (
	"math"
	"strings"
	"time"
)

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
