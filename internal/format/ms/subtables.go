package ms

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/radio-holography/holo/internal/format/casa"
	"github.com/radio-holography/holo/internal/format/limits"
)

// An intent is what a scan was for.
type intent uint8

const (
	other intent = iota
	mapping
	boresight
)

func intentOf(mode string) intent {
	switch {
	case !strings.Contains(mode, "MAP_ANTENNA_SURFACE"), strings.Contains(mode, "SYSTEM_CONFIGURATION"): // the VLA's dummy scans
		return other
	case strings.Contains(mode, "REFERENCE"):
		return boresight
	}
	return mapping
}

func (s *set) readIntents() error {
	var modes []string
	if s.main.Keywords.Get("STATE").Name != "" {
		states, err := s.main.Subtable("STATE")
		if err != nil {
			return err
		}
		if modes, err = casa.Strings(states, "OBS_MODE"); err != nil {
			return err
		}
	}
	for _, mode := range modes {
		s.intents = append(s.intents, intentOf(mode))
	}
	if slices.Contains(s.intents, mapping) {
		return nil
	}
	if s.intents = nil; s.selection.Antennas+s.selection.References+s.selection.Scans != "" {
		return nil
	}
	found := "it states no intents"
	if slices.Sort(modes); len(modes) > 0 {
		found = fmt.Sprintf("its intents are %.120q", strings.Join(slices.Compact(modes), ", "))
	}
	return fmt.Errorf("this Measurement Set is not a holography scan: no scan maps with the intent MAP_ANTENNA_SURFACE (%s). "+
		"If it is an older scan without that intent, set input.antennas, input.references or input.scans", found)
}

// An antenna is a row of the ANTENNA table, and what is learnt about it.
type antenna struct {
	name     string
	mount    string
	diameter float64
	position []float64

	chosen, reference bool     // named by the user as one that scanned, or as one that stayed on the source
	observed          bool     // it has rows in the main table
	offsets           []offset // in each integration
	logStep           float64  // the usual time between its POINTING rows
	moving            []bool   // in each integration's scan
	beam              *Beam
}

func (s *set) readAntennas() error {
	table, err := s.main.Subtable("ANTENNA")
	if err != nil {
		return err
	}
	if err := limits.Check("antennas", table.Rows, limits.ArrayAntennas); err != nil {
		return err
	}
	names, nameErr := casa.Strings(table, "NAME")
	mounts, mountErr := casa.Strings(table, "MOUNT")
	diameters, diameterErr := scalars[float64](table, "DISH_DIAMETER")
	positions, positionErr := casa.Cells[float64](table, "POSITION")
	if err := cmp.Or(nameErr, mountErr, diameterErr, positionErr); err != nil {
		return err
	}
	for i, name := range names {
		// An antenna that changed its station has a row for each.
		if name = strings.TrimSpace(name); name == "" || slices.Index(names, names[i]) < i {
			name += "@" + strconv.Itoa(i)
		}
		s.antennas = append(s.antennas, &antenna{name: name, mount: mounts[i], diameter: diameters[i], position: positions[i]})
	}
	return cmp.Or(
		s.mark("input.antennas", s.selection.Antennas, func(a *antenna) { a.chosen = true }),
		s.mark("input.references", s.selection.References, func(a *antenna) { a.reference = true }))
}

func (s *set) mark(key, list string, mark func(*antenna)) error {
	for _, name := range items(list) {
		i := slices.IndexFunc(s.antennas, func(a *antenna) bool { return strings.EqualFold(a.name, name) })
		if i < 0 {
			return fmt.Errorf("%s has %q, but the antennas are %.400q", key, name, strings.Join(names(s.antennas), ", "))
		}
		if mark(s.antennas[i]); s.antennas[i].chosen && s.antennas[i].reference {
			return fmt.Errorf("%q is in both input.antennas and input.references; take it out of one", name)
		}
	}
	return nil
}

func names(antennas []*antenna) []string {
	var list []string
	for _, a := range antennas {
		list = append(list, a.name)
	}
	return list
}

// A window is a spectral window with its correlations: a row of DATA_DESCRIPTION.
type window struct {
	frequencies, widths []float64
	correlations        int
	hands               []int // the correlations to use; none if the window is not chosen
	used                bool  // it has rows in the map
	segments            []segment
}

// parallelHands names casacore's codes for the correlations that show the co-polar beam.
var parallelHands = map[int32]string{1: "I", 5: "RR", 8: "LL", 9: "XX", 12: "YY"}

func (s *set) readWindows() error {
	chosen, chosenErr := parseNumbers("input.windows", s.selection.Windows)
	descriptions, descriptionErr := s.main.Subtable("DATA_DESCRIPTION")
	spectra, spectrumErr := s.main.Subtable("SPECTRAL_WINDOW")
	polarisations, polarisationErr := s.main.Subtable("POLARIZATION")
	if err := cmp.Or(chosenErr, descriptionErr, spectrumErr, polarisationErr); err != nil {
		return err
	}
	spectrumOf, spectrumErr := scalars[int32](descriptions, "SPECTRAL_WINDOW_ID")
	polarisationOf, polarisationErr := scalars[int32](descriptions, "POLARIZATION_ID")
	frequencies, frequencyErr := casa.Cells[float64](spectra, "CHAN_FREQ")
	widths, widthErr := casa.Cells[float64](spectra, "CHAN_WIDTH")
	kinds, kindErr := casa.Cells[int32](polarisations, "CORR_TYPE")
	if err := cmp.Or(spectrumErr, polarisationErr, frequencyErr, widthErr, kindErr); err != nil {
		return err
	}
	wanted := items(strings.ToUpper(s.selection.Polarisation))
	for i := range spectrumOf {
		spectrum, polarisation := int(spectrumOf[i]), int(polarisationOf[i])
		if spectrum < 0 || spectrum >= len(frequencies) || polarisation < 0 || polarisation >= len(kinds) {
			return fmt.Errorf("row %d of DATA_DESCRIPTION refers to a window or polarisation that is missing; copy the data again", i)
		}
		w := &window{frequencies: frequencies[spectrum], widths: widths[spectrum], correlations: len(kinds[polarisation])}
		for place, kind := range kinds[polarisation] {
			if hand := parallelHands[kind]; hand != "" && chosen.has(spectrum) && (len(wanted) == 0 || slices.Contains(wanted, hand)) {
				w.hands = append(w.hands, place)
			}
		}
		s.windows = append(s.windows, w)
	}
	if !slices.ContainsFunc(s.windows, func(w *window) bool { return len(w.hands) > 0 }) {
		return fmt.Errorf("none of the %d spectral windows, which count from 0, has a parallel hand that is chosen; check input.windows and input.polarisation", len(frequencies))
	}
	return nil
}

func scalars[T casa.Value](table *casa.Table, name string) ([]T, error) {
	cells, err := casa.Cells[T](table, name)
	if slices.ContainsFunc(cells, func(cell []T) bool { return len(cell) != 1 }) {
		return nil, errors.New("column " + name + " does not hold one value in each row")
	}
	return slices.Concat(cells...), err
}
