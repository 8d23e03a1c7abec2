// Package limits states the largest inputs that holo accepts, all well above real use, and reads files within them.
// A reader checks a size against its limit before it allocates for it.
package limits

import "fmt"

const (
	// FileBytes bounds an input file, both as stored and after gzip is undone.
	FileBytes = 1 << 30
	// WorkbookBytes bounds the unzipped content of an xlsx workbook.
	WorkbookBytes = 256 << 20
	// WorkbookCells bounds the rows times the columns of a sheet.
	WorkbookCells = 1 << 23
	// Samples bounds the samples of a raster and the lines of any table.
	Samples = 1 << 24
	// Columns bounds the columns of a table.
	Columns = 1000
	// Grid bounds the points along one side of a beam or aperture grid.
	Grid = 4096
	// Panels bounds the panels of an antenna.
	Panels = 20_000
	// Corners bounds the corners of one panel's outline.
	Corners = 1000
	// FITSAxis bounds the length of an axis of a FITS image.
	FITSAxis = 16384
	// FITSPixels bounds the pixels of a FITS image.
	FITSPixels = 1 << 26
	// Maps bounds the maps in one file: FITS extensions, UVHOL blocks or GRASP sets.
	Maps = 1000
)

// An Error reports an input that is past a limit.
type Error struct {
	What  string // a plural noun, such as "samples"
	Limit int
}

func (e *Error) Error() string {
	return fmt.Sprintf("more than %d %s, which is holo's limit; check that the input is right, or split or thin it", e.Limit, e.What)
}

// Check returns an [*Error] if count exceeds limit. What is a plural noun, such as "panels".
func Check(what string, count, limit int) error {
	if count > limit {
		return &Error{What: what, Limit: limit}
	}
	return nil
}
