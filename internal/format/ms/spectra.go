package ms

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// A spectrum is one parallel hand of one row, as scanning antenna × conj(reference).
type spectrum struct {
	values  []complex64
	weights []float32 // 0 where a value is flagged, zero or not a number
}

// A use is a row that goes into one antenna's beam.
type use struct {
	row
	integration int
	scanner     int // which of the row's two antennas
}

// cells are the array columns of the main table.
type cells struct {
	data            field[complex64]
	flags           field[bool]
	weights, perRow field[float32] // WEIGHT_SPECTRUM, which is optional, and WEIGHT
	spectrum
}

func (s *set) openCells() (*cells, error) {
	if s.column = strings.ToUpper(s.selection.Column); s.column == "" {
		if s.column = "DATA"; s.main.Has("CORRECTED_DATA") {
			s.column = "CORRECTED_DATA"
		}
	}
	c := &cells{}
	err := cmp.Or(c.data.open(s.main, s.column), c.flags.open(s.main, "FLAG"), c.perRow.open(s.main, "WEIGHT"))
	if err == nil && s.main.Has("WEIGHT_SPECTRUM") {
		err = c.weights.open(s.main, "WEIGHT_SPECTRUM")
	}
	return c, err
}

// eachSpectrum visits each parallel hand of the rows that join a scanning antenna to one of its references, in the
// integrations that are wanted for that antenna. No other row's arrays are read.
func (s *set) eachSpectrum(wanted func(a *antenna, t int) bool, progress func(int, int), visit func(b *baseline, t int, spectrum spectrum)) error {
	c, err := s.openCells()
	if err != nil {
		return err
	}
	var uses []use
	finished := 0
	return s.eachChunk(func(rows []row) error {
		uses = s.appendUses(uses[:0], rows, wanted)
		for rest := uses; len(rest) > 0; {
			w := s.windows[rest[0].window]
			n, err := c.read(rest, w)
			if err != nil {
				return err
			}
			for _, u := range rest[:n] {
				for hand, correlation := range w.hands {
					b, err := s.baseline(u, hand)
					if err != nil {
						return err
					}
					visit(b, u.integration, c.take(u.number-rest[0].number, w, correlation, u.scanner == 1))
				}
			}
			rest = rest[n:]
		}
		if finished = min(finished+chunkRows, s.main.Rows); progress != nil {
			progress(finished, s.main.Rows)
		}
		return nil
	})
}

func (s *set) appendUses(uses []use, rows []row, wanted func(a *antenna, t int) bool) []use {
	t := 0
	for i, r := range rows {
		if i == 0 || r.time != rows[i-1].time {
			t = s.byTime[tick(r.time)]
		}
		for side, id := range r.antennas {
			a, reference := s.antennas[id], s.antennas[r.antennas[1-side]]
			if a.beam != nil && a.beam.references[r.antennas[1-side]] && s.windows[r.window].used && s.refers(reference, t) && wanted(a, t) {
				uses = append(uses, use{r, t, side})
			}
		}
	}
	return uses
}

// read reads the rows of the first uses, as far as they are consecutive and of one window, and returns how many.
func (c *cells) read(uses []use, w *window) (int, error) {
	const mostValues = 1 << 16 // so that the rows are still in the cache when they are used
	first, cell := uses[0].number, w.correlations*len(w.frequencies)
	n := 1
	for n < len(uses) && uses[n].window == uses[0].window && uses[n].number <= uses[n-1].number+1 && (n+1)*cell <= mostValues {
		n++
	}
	count := uses[n-1].number - first + 1
	if c.weights.column != nil { // it is often declared and left empty
		if err := c.weights.Read(c.weights.column, first, count); err != nil {
			return 0, err
		}
		count = c.weights.Rows
	}
	for uses[n-1].number >= first+count {
		n--
	}
	err := cmp.Or(c.data.ReadExactly(c.data.column, first, count, cell), c.flags.ReadExactly(c.flags.column, first, count, cell))
	if err == nil && c.weights.Cell != cell {
		err = c.perRow.ReadExactly(c.perRow.column, first, count, w.correlations)
	}
	return n, err
}

// take returns one correlation of row i of those that were read. It is good until the next call.
func (c *cells) take(i int, w *window, correlation int, conjugate bool) spectrum {
	channels := len(w.frequencies)
	out := &c.spectrum
	out.values, out.weights = slices.Grow(out.values[:0], channels)[:channels], slices.Grow(out.weights[:0], channels)[:channels]
	sign := float32(1)
	if conjugate {
		sign = -1
	}
	var weight float32
	byChannel := c.weights.Cell == c.data.Cell
	if !byChannel {
		weight = c.perRow.Values[i*w.correlations+correlation]
	}
	for channel, j := 0, i*c.data.Cell+correlation; channel < channels; channel, j = channel+1, j+w.correlations {
		if byChannel {
			weight = c.weights.Values[j]
		}
		re, im := real(c.data.Values[j]), imag(c.data.Values[j])
		// A correlator that loses data writes exact zeros.
		if power := float64(re)*float64(re) + float64(im)*float64(im); !c.flags.Values[j] && weight > 0 && power > 0 && power*float64(weight) < math.MaxFloat64 {
			out.values[channel], out.weights[channel] = complex(re, sign*im), weight
		} else {
			out.values[channel], out.weights[channel] = 0, 0
		}
	}
	return *out
}
