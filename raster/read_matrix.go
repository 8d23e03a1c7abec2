package raster

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/table"
)

// parseMatrix reads a power map that is laid out as a matrix with its axes. The three columns that the user may give
// name the first line, the first column and the cells. It returns neither a raster nor an error for any other table.
func parseMatrix(text string, options ReadOptions) (*Raster, error) {
	given := strings.Count(options.Columns, ",") == 2 && !strings.Contains(options.Columns, "...")
	if options.Columns != "" && !given {
		return nil, nil
	}
	unstacked, corner, err := table.Unstack(text)
	if unstacked == "" {
		return nil, err
	}
	if !given {
		options.Columns = fmt.Sprintf("xel_offset_%s,el_offset_%[1]s,power", cmp.Or(options.AngleUnit, "deg"))
		if key := table.Key(corner); strings.HasPrefix(key, "az") || strings.HasPrefix(key, "x") || key == "u" {
			return nil, finding.MatrixError(options.Columns, fmt.Errorf("its corner says %s, so it may be the other way round", table.Quote(corner)))
		}
	}
	r, err := parseTable(unstacked, options)
	if err != nil {
		return nil, finding.MatrixError(options.Columns, err)
	}
	if !given {
		r.add(finding.AssumedMatrix(options.Columns))
	}
	return r, nil
}
