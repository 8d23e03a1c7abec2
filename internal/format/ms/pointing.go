package ms

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/radio-holography/holo/internal/format/casa"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/model/sky"
	"github.com/radio-holography/holo/internal/num/robust"
)

// An offset is where the source lay in an antenna's frame, and its elevation. All are NaN if that is not known.
type offset struct{ u, v, elevation float32 }

func (o offset) size() float64 { return math.Hypot(float64(o.u), float64(o.v)) }
func (o offset) known() bool   { return !math.IsNaN(float64(o.u + o.v)) }

// A logged offset is one from the POINTING table. Offsets are interpolated rather than azimuths, which jump at north.
type logged struct {
	time     float64
	interval float32
	offset
}

// pointing is the POINTING table as it is being read.
type pointing struct {
	antennas                  field[int32]
	times, intervals, origins field[float64]
	overTheTop                field[bool] // optional
	direction, target         angles
}

// readPointing finds each antenna's offset in each integration.
func (s *set) readPointing() error {
	table, err := s.main.Subtable("POINTING")
	if err != nil {
		return err
	}
	if table.Rows == 0 {
		return errors.New("the POINTING table is empty, so nothing says where the antennas pointed; import the data again with their pointing")
	}
	var p pointing
	if err := p.open(table); err != nil {
		return err
	}
	logs := make([][]logged, len(s.antennas))
	for start, total := 0, 0; start < table.Rows; start += p.antennas.Rows {
		if err := cmp.Or(s.ctx.Err(), p.read(start, min(chunkRows, table.Rows-start)), limits.Check("POINTING rows", total, limits.Samples)); err != nil {
			return err
		}
		for i, id := range p.antennas.Values {
			if id < 0 || int(id) >= len(logs) || !s.during(p.times.Values[i], p.intervals.Values[i]) {
				continue
			}
			total -= len(logs[id])
			if logs[id], err = p.appendRow(logs[id], i, s.antennas[id]); err != nil {
				return err
			}
			total += len(logs[id])
		}
	}
	for id, a := range s.antennas {
		a.follow(logs[id], s.integrations)
		logs[id] = nil
	}
	return nil
}

// during reports whether a POINTING row is near enough to the integrations to be needed.
func (s *set) during(time, interval float64) bool {
	const margin = 600 // seconds
	return time+interval+margin > s.integrations[0].time && time-interval-margin < s.integrations[len(s.integrations)-1].time
}

func (p *pointing) open(table *casa.Table) error {
	err := cmp.Or(p.antennas.open(table, "ANTENNA_ID"), p.times.open(table, "TIME"), p.intervals.open(table, "INTERVAL"),
		p.origins.open(table, "TIME_ORIGIN"), p.direction.open(table, "DIRECTION"), p.target.open(table, "TARGET"))
	if err == nil && table.Has("OVER_THE_TOP") {
		err = p.overTheTop.open(table, "OVER_THE_TOP")
	}
	if err == nil && p.direction.frame != p.target.frame {
		return fmt.Errorf("POINTING has DIRECTION in the frame %s and TARGET in %s; holo needs both in one frame", p.direction.frame, p.target.frame)
	}
	return err
}

// read reads up to count rows whose polynomials are of one order.
func (p *pointing) read(row, count int) error {
	if err := p.direction.Read(p.direction.column, row, count); err != nil {
		return err
	}
	if err := p.target.Read(p.target.column, row, p.direction.Rows); err != nil {
		return err
	}
	n := p.target.Rows
	if p.overTheTop.column != nil {
		if err := p.overTheTop.scalars(row, n); err != nil {
			return err
		}
	}
	return cmp.Or(p.antennas.scalars(row, n), p.times.scalars(row, n), p.intervals.scalars(row, n), p.origins.scalars(row, n))
}

// appendRow logs the offset at the time of row i or, if it holds a polynomial, at several times across its interval.
func (p *pointing) appendRow(log []logged, i int, a *antenna) ([]logged, error) {
	const stepsPerPolynomial = 8
	interval, steps := max(p.intervals.Values[i], 0), 0
	if p.direction.Cell > 2 || p.target.Cell > 2 {
		steps = stepsPerPolynomial
	}
	for step := 0; step <= steps; step++ {
		time := p.times.Values[i]
		if steps > 0 {
			time += interval * (float64(step)/stepsPerPolynomial - 0.5) * (1 - 1e-4) // just inside, to keep the order of rows
		}
		az, el, err := p.direction.horizontal(i, time, p.origins.Values[i], a)
		sourceAz, sourceEl, _ := p.target.horizontal(i, time, p.origins.Values[i], a) // it can fail only as the direction does
		if err != nil {
			return nil, err
		}
		u, v := sky.Direction(az, el, sourceAz, sourceEl)
		if p.overTheTop.column != nil && p.overTheTop.Values[i] && el < math.Pi/2 {
			u, v = -u, -v // the dish is upside down, and its angles do not show it
		}
		if math.Cos(el)*math.Cos(sourceEl)*math.Cos(az-sourceAz)+math.Sin(el)*math.Sin(sourceEl) < 0 {
			u, v = 1, 0 // the source is behind the dish
		}
		if o := (offset{float32(u), float32(v), float32(math.Asin(math.Sin(sourceEl)))}); o.known() {
			log = append(log, logged{time, float32(interval / float64(max(steps, 1))), o})
		}
	}
	return log, nil
}

// longestGap is the longest gap in a log that is interpolated across, in its usual steps. One lost row is bridged.
const longestGap = 2.5

// follow interpolates an antenna's log to the time of each integration.
func (a *antenna) follow(log []logged, integrations []integration) {
	slices.SortStableFunc(log, func(p, q logged) int { return cmp.Compare(p.time, q.time) })
	log = slices.CompactFunc(log, func(p, q logged) bool { return p.time == q.time })
	steps := make([]float64, max(len(log)-1, 0))
	for i := range steps {
		steps[i] = log[i+1].time - log[i].time
	}
	a.logStep, a.offsets = robust.Median(steps), make([]offset, len(integrations))
	nan := float32(math.NaN())
	next := 0
	for i, in := range integrations {
		for next < len(log) && log[next].time < in.time {
			next++
		}
		a.offsets[i] = offset{nan, nan, nan}
		if next > 0 && next < len(log) && steps[next-1] <= longestGap*max(a.logStep, float64(min(log[next-1].interval, log[next].interval))) {
			p, q := log[next-1], log[next]
			f := float32((in.time - p.time) / steps[next-1])
			a.offsets[i] = offset{p.u + f*(q.u-p.u), p.v + f*(q.v-p.v), p.elevation}
			continue
		}
		// Beside a gap a row holds for its own interval, but only for an antenna that is known not to be moving.
		for _, near := range log[max(next-1, 0):min(next+1, len(log))] {
			if apart := math.Abs(near.time - in.time); tick(apart) == 0 || apart <= float64(near.interval)/2 && near.size() < tracking {
				a.offsets[i] = near.offset
			}
		}
	}
}

// tracking is the largest offset, in radians, of an antenna that is surely following the source: about 2″.
const tracking = 1e-5
