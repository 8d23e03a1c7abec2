package raster

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/table"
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
