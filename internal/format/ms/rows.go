package ms

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/radio-holography/holo/internal/format/casa"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/num/unit"
)

// chunkRows is how many rows of the scalar columns are held at a time.
const chunkRows = 4096

// A field is a column with the piece of it that was last read.
type field[T casa.Value] struct {
	column *casa.Column
	casa.Piece[T]
}

func (f *field[T]) open(table *casa.Table, name string) (err error) {
	f.column, err = table.Column(name)
	return err
}

// scalars reads one value from each of count rows.
func (f *field[T]) scalars(row, count int) error { return f.ReadExactly(f.column, row, count, 1) }

// A row is a cross-correlation of a chosen scan and window that is not flagged as a whole.
type row struct {
	number   int
	time     float64
	antennas [2]int
	window   int
	scan     int
	intent   intent
}

// eachChunk visits the rows of the main table, some thousands at a time.
func (s *set) eachChunk(visit func([]row) error) error {
	var times field[float64]
	var flagged field[bool]
	var first, second, windows, scans, states field[int32]
	if err := cmp.Or(times.open(s.main, "TIME"), flagged.open(s.main, "FLAG_ROW"), first.open(s.main, "ANTENNA1"), second.open(s.main, "ANTENNA2"),
		windows.open(s.main, "DATA_DESC_ID"), scans.open(s.main, "SCAN_NUMBER"), states.open(s.main, "STATE_ID")); err != nil {
		return err
	}
	var rows []row
	for start := 0; start < s.main.Rows; start += chunkRows {
		n := min(chunkRows, s.main.Rows-start)
		if err := cmp.Or(s.ctx.Err(), times.scalars(start, n), flagged.scalars(start, n), first.scalars(start, n), second.scalars(start, n),
			windows.scalars(start, n), scans.scalars(start, n), states.scalars(start, n)); err != nil {
			return err
		}
		rows = rows[:0]
		for i := range n {
			r := row{
				number: start + i, time: times.Values[i], antennas: [2]int{int(first.Values[i]), int(second.Values[i])},
				window: int(windows.Values[i]), scan: int(scans.Values[i]), intent: s.intent(int(states.Values[i])),
			}
			if flagged.Values[i] || r.intent == other || r.antennas[0] == r.antennas[1] || !s.scans.has(r.scan) {
				continue
			}
			if !s.sound(r) {
				return fmt.Errorf("row %d has an impossible time, antenna or window; copy the data again", r.number)
			}
			if len(s.windows[r.window].hands) > 0 {
				rows = append(rows, r)
			}
		}
		if err := visit(rows); err != nil {
			return err
		}
	}
	return nil
}

func (s *set) intent(state int) intent {
	switch {
	case s.intents == nil:
		return mapping
	case state < 0 || state >= len(s.intents):
		return other
	}
	return s.intents[state]
}

func (s *set) sound(r row) bool {
	const latest = 1e11 // seconds since 1858
	return math.Abs(r.time) < latest && r.window >= 0 && r.window < len(s.windows) &&
		min(r.antennas[0], r.antennas[1]) >= 0 && max(r.antennas[0], r.antennas[1]) < len(s.antennas)
}

// An integration is the rows that share a time.
type integration struct {
	time   float64
	scan   int
	intent intent
	visit  int     // the boresight visit that it is part of
	place  float64 // its time, counted in visits
}

// tick is a time to the precision at which rows are simultaneous.
func tick(time float64) int64 { return int64(math.Round(time / unit.Millisecond)) }

func (s *set) listIntegrations() (err error) {
	if s.scans, err = parseNumbers("input.scans", s.selection.Scans); err != nil {
		return err
	}
	s.byTime = map[int64]int{}
	err = s.eachChunk(func(rows []row) error {
		for i, r := range rows {
			s.windows[r.window].used = s.windows[r.window].used || r.intent == mapping
			s.antennas[r.antennas[0]].observed, s.antennas[r.antennas[1]].observed = true, true
			if i > 0 && r.time == rows[i-1].time {
				continue
			}
			if _, listed := s.byTime[tick(r.time)]; !listed {
				s.byTime[tick(r.time)] = 0
				s.integrations = append(s.integrations, integration{time: r.time, scan: r.scan, intent: r.intent})
			}
		}
		return limits.Check("antennas times integrations", len(s.integrations)*len(s.antennas), limits.ArrayValues)
	})
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(s.windows, func(w *window) bool { return w.used }) {
		return errors.New("no cross-correlations of a map are left; check input.scans and input.windows, and that the rows are not all flagged")
	}
	slices.SortFunc(s.integrations, func(a, b integration) int { return cmp.Compare(a.time, b.time) })
	for i, in := range s.integrations {
		s.byTime[tick(in.time)] = i
	}
	return nil
}

// keep counts values that are about to be allocated.
func (s *set) keep(values int) error {
	if s.kept += values; s.kept > limits.ArrayValues {
		return fmt.Errorf("the maps and gains would have more than %d values, which is holo's limit; take some antennas at a time with input.antennas", limits.ArrayValues)
	}
	return nil
}
