package output

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"strings"

	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/table"
)

// ArrayFile sums up the antennas of a Measurement Set, beside their results folders.
const ArrayFile = "array.csv"

const arrayVersion = 1

var arrayHeadings = []string{
	"antenna", "action", "rms_normal_um", "expected_rms_normal_um", "largest_move_um", "sigma_um", "elevation_deg", "remarks", "format_version",
}

// An Outcome is one antenna's summary, or else why it has none.
type Outcome struct {
	Antenna string
	Summary *Summary
	Failure string
}

// CheckArray refuses to replace, without Force, an [ArrayFile] that holo did not write.
func (j Job) CheckArray() error {
	data, err := limits.ReadFile(filepath.Join(j.Dir, ArrayFile))
	if errors.Is(err, fs.ErrNotExist) || bytes.HasPrefix(data, fmt.Appendln(nil, strings.Join(arrayHeadings, ","))) {
		return nil
	}
	return j.refuse([]string{ArrayFile}, "a file that this run would replace")
}

// WriteArray writes the [ArrayFile], with a row for each outcome.
func (j Job) WriteArray(outcomes []Outcome) error {
	sheet := table.Sheet{Headings: arrayHeadings}
	for _, o := range outcomes {
		action, remarks := "failed", o.Failure
		var rms, expected, largest, sigma, elevation table.Cell
		if s := o.Summary; s != nil {
			figure := func(n Number) table.Cell { return table.Fixed(math.Abs(float64(n)), 1) }
			action, remarks, rms = string(s.Verdict.Action), strings.Join(s.Doubts, " "), figure(s.NormalUM)
			if s.Expected != nil && s.Moves != nil {
				expected, largest, sigma = figure(s.Expected.NormalUM), figure(s.Moves.LargestUM), figure(s.Moves.SigmaUM)
			}
			if degrees := s.Settings.Measurement.SourceElDeg; degrees != nil {
				elevation = table.Fixed(*degrees, 1)
			}
		}
		sheet.Rows = append(sheet.Rows, []table.Cell{
			table.Label(o.Antenna), table.Label(action), rms, expected, largest, sigma, elevation, table.Label(remarks), table.Int(arrayVersion),
		})
	}
	return publish(j.Dir, func() ([]string, error) { return nil, j.CheckArray() }, []file{{ArrayFile, sheet.WriteCSV}})
}
