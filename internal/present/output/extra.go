package output

import (
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/present/report"
)

// An Extra is a part of the results that only some commands have. The value itself is written as JSON in the
// summary's sections, so it tags its fields, and uses [Number] for any that may be NaN.
type Extra interface {
	// Key names it in the summary, such as "retrieval".
	Key() string
	// Section returns its part of the report. It is not called when there is to be no report and no plots.
	Section() report.Section
}

// standardExtras returns the extras that follow from any result, whichever command made it.
func standardExtras(r *pipeline.Result) []Extra {
	if r.Method == pipeline.Difference { // a change of surface has no efficiency
		return nil
	}
	return []Extra{newPerformance(r)}
}
