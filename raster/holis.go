package raster

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/internal/num/unit"
)

// parseHOLISPair reads two files of one number a line: linear voltages and radians on a square grid, u fastest,
// with the boresight at index n/2.
func parseHOLISPair(amplitudeFile, phaseFile []byte, options ReadOptions) (*Raster, error) {
	var phaseTable *table.Table
	var phaseErr error
	var reading sync.WaitGroup
	reading.Go(func() { phaseTable, phaseErr = parseHOLISGrid(phaseFile) })
	amplitudeTable, err := parseHOLISGrid(amplitudeFile)
	reading.Wait()
	if err != nil {
		return nil, inAmplitudeFile(err)
	}
	if phaseErr != nil {
		return nil, inPhaseFile(phaseErr)
	}
	amplitudes, phases := amplitudeTable.Numbers("value"), phaseTable.Numbers("value")
	if len(amplitudes) != len(phases) {
		return nil, fmt.Errorf("there are %d amplitudes but %d phases; one file is cut off, or they are not a pair", len(amplitudes), len(phases))
	}
	// Negative numbers beyond two turns are more likely decibels than radians.
	signed := slices.ContainsFunc(amplitudes, isNegative) && largest(amplitudes) < 4*math.Pi
	if signed && !slices.ContainsFunc(phases, isNegative) || isAmplitude(phases) && !isAmplitude(amplitudes) {
		amplitudes, phases = phases, amplitudes
	}
	if options.PhaseUnit == "deg" {
		convert(phases, table.Convert(table.Angle, "deg"))
	}
	switch {
	case slices.ContainsFunc(amplitudes, isNegative):
		return nil, errors.New("some amplitudes are negative, but a HOLIS beam pair holds linear voltages, not decibels; check that the right files are named")
	case isAmplitude(phases) && !wereDegrees(phases):
		return nil, errors.New("both files look like amplitudes; name one amplitude file and its phase file")
	case options.PhaseUnit == "" && wereDegrees(phases):
		return nil, fmt.Errorf("the phases reach %.4g, but HOLIS writes radians; set input.phase_unit to deg or rad", largest(phases))
	}
	r := &Raster{Frame: Steps, Samples: make([]Sample, len(phases))}
	r.addFrom(amplitudeTable)
	r.addFrom(phaseTable)
	if err := r.checkPhaseUnit(phases); err != nil {
		return nil, err
	}
	n := side(len(phases))
	for i := range r.Samples {
		r.Samples[i] = Sample{X: float64(i%n - n/2), Y: float64(i/n - n/2), Value: cmplx.Rect(amplitudes[i], phases[i])}
	}
	return r, nil
}

func parseHOLISGrid(data []byte) (*table.Table, error) {
	spec := table.Spec{Columns: []table.Column{{Name: "value", Gaps: true}}, Headings: "value", Fixed: true}
	text, err := table.Decode(data, spec)
	if err != nil {
		return nil, err
	}
	t, err := table.Parse(text, spec)
	if err != nil {
		return nil, err
	}
	n := side(t.Len())
	if n*n != t.Len() || n < 2 {
		return nil, fmt.Errorf("%d numbers do not fill a square grid; the file is probably cut off, so copy it again", t.Len())
	}
	return t, limits.Check("points along a side of the grid", n, limits.Grid)
}

func side(points int) int { return int(math.Round(math.Sqrt(float64(points)))) }

// isAmplitude reports whether values could be a beam's amplitudes and could not be phases from 0 to 2π: none is
// negative, and the main beam stands well above the mean.
func isAmplitude(values []float64) bool {
	sum := 0.0
	for _, x := range values {
		if x < 0 {
			return false
		} else if x > 0 {
			sum += x
		}
	}
	return largest(values) > 4*sum/float64(len(values))
}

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
