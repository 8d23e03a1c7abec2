package raster

import (
	"cmp"
	"fmt"
	"math"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/internal/num/unit"
)

// parseHOLISScan reads five bare columns as a line number, azimuth and elevation in degrees, linear amplitude
// and phase in degrees. It returns neither a raster nor an error if the first column is not such a count.
func parseHOLISScan(text string, options ReadOptions) (*Raster, error) {
	spec := tableSpec(options)
	spec.Columns = append(spec.Columns, table.Column{Name: "line"})
	spec.Fixed, spec.Headings = true, "line,az_deg,el_deg,amp,phase_"+cmp.Or(options.PhaseUnit, "deg")
	inScan := func(err error) error {
		return finding.AssumedColumnsError("five", fmt.Sprint("a HOLIS raw scan, ", spec.Headings), err)
	}
	t, err := table.Parse(text, spec)
	if err != nil {
		return nil, inScan(err)
	}
	lines := t.Numbers("line")
	for i, line := range lines {
		if line != math.Trunc(line) || i > 0 && line <= lines[i-1] {
			return nil, nil
		}
	}
	if phases := t.Numbers("phase"); options.PhaseUnit == "" && wereRadians(phases) {
		return nil, inScan(fmt.Errorf("no phase is larger than %.3g; set input.phase_unit to deg or rad", largest(phases)/unit.Degree))
	}
	r := new(Raster)
	if err := r.takeHeader(t.Notes); err != nil {
		return nil, err
	}
	if err := r.takeSamples(t); err != nil {
		return nil, inScan(err)
	}
	if n := leadIn(r.Samples); n > 0 {
		r.Samples = r.Samples[n:]
		r.add(finding.LeadIn(t.Line(n), n))
	}
	return r, nil
}

// leadIn returns how many samples come before the first row: a sweep across most of the map's azimuths, level with
// its top or bottom edge. It returns 0 if no such row starts in the first half of the scan.
func leadIn(samples []Sample) int {
	var azimuths []float64
	for _, s := range samples[len(samples)/2:] {
		if !math.IsNaN(s.X + s.Y) {
			azimuths = append(azimuths, s.X)
		}
	}
	if len(azimuths) < 32 {
		return 0
	}
	width := robust.Quantile(azimuths, 0.99) - robust.Quantile(azimuths, 0.01)
	level := width / 300 // under half the spacing of 128 rows
	crossings := 0
	for first := 0; first < len(samples)/2; {
		end, left, right := first+1, samples[first].X, samples[first].X
		for ; end < len(samples) && math.Abs(samples[end].Y-samples[first].Y) < level; end++ {
			left, right = min(left, samples[end].X), max(right, samples[end].X)
		}
		if right-left > 0.7*width {
			if isEdge(samples[first].Y, samples[end:], width/20) {
				return first
			}
			if crossings++; crossings > 20 { // these are rows, so the scan is not of the usual kind
				return 0
			}
		}
		first += max(1, (end-first)/4) // the row may start within a level stretch
	}
	return 0
}

// isEdge reports whether nearly all samples lie on one side of an elevation.
func isEdge(elevation float64, samples []Sample, margin float64) bool {
	above, below := 0, 0
	for _, s := range samples {
		if s.Y > elevation+margin {
			above++
		} else if s.Y < elevation-margin {
			below++
		}
	}
	return min(above, below) <= len(samples)/50
}
