package scpi

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/usbtmc"
	"github.com/radio-holography/holo/internal/num/unit"
)

// Meter is a [hardware.Meter] on a SCPI instrument. It can be read again after an error.
type Meter struct {
	s        Settings
	link     link // nil once closed
	inStep   bool // whether the next line answers the next query
	identity string
	asked    time.Time // for the last reading
}

// Open connects to the instrument, discards its old errors and sends the setup commands, checking each.
func Open(ctx context.Context, s Settings) (*Meter, error) {
	s, err := s.complete()
	if err != nil {
		return nil, fmt.Errorf("scpi: %w", err)
	}
	m := &Meter{s: s}
	opening, cancel := context.WithTimeout(ctx, unit.Duration(s.TimeoutS))
	defer cancel()
	if m.link, err = connect(opening, s.Address); err != nil {
		return nil, m.wrap(err)
	}
	if err := m.prepare(ctx); err != nil {
		return nil, m.wrap(errors.Join(err, m.Close()))
	}
	return m, nil
}

func (m *Meter) prepare(ctx context.Context) (err error) {
	err = m.synchronise(ctx)
	if _, onUSB := m.link.(*usbtmc.Instrument); onUSB && err != nil {
		err = m.synchronise(ctx) // which now begins by clearing a transfer that an earlier program left open
	}
	if err != nil {
		return fmt.Errorf("%w: check the address, and that the instrument's remote interface is on", err)
	}
	if _, err := m.queuedErrors(ctx); err != nil {
		return fmt.Errorf("%w: set error_query to one that the instrument knows, or to none", err)
	}
	for _, command := range m.s.Setup {
		if strings.Contains(command, "?") { // such as *OPC?, to wait for the command before
			_, err = m.ask(ctx, command)
		} else {
			err = m.tell(ctx, command)
		}
		if err := m.verify(ctx, command, err); err != nil {
			return err
		}
	}
	_, err = m.overloaded(ctx) // a status word may have latched long ago
	return m.verify(ctx, m.s.OverloadQuery, err)
}

// Identity returns the instrument's reply to *IDN?.
func (m *Meter) Identity() string { return m.identity }

// Read waits out the interval since the last reading and takes another. Its time is midway between query and reply,
// less the filter's delay. An error that the instrument reports is returned, unless it comes with an overload.
func (m *Meter) Read(ctx context.Context) (hardware.Reading, error) {
	if m.link == nil {
		return hardware.Reading{}, m.wrap(os.ErrClosed)
	}
	if err := (hardware.SystemClock{}).Sleep(ctx, unit.Duration(m.s.IntervalMS*unit.Millisecond)-time.Since(m.asked)); err != nil {
		return hardware.Reading{}, err
	}
	r, err := m.measure(ctx)
	if err == nil && r.Overload {
		_, err = m.queuedErrors(ctx) // many instruments log an overload as an error too
	} else {
		err = m.verify(ctx, m.s.Query, err)
	}
	if err != nil {
		return hardware.Reading{}, m.wrap(err)
	}
	return r, nil
}

func (m *Meter) measure(ctx context.Context) (hardware.Reading, error) {
	queries := []string{m.s.Query}
	if m.s.SecondQuery != "" {
		queries = append(queries, m.s.SecondQuery)
	}
	var values []float64
	m.asked = time.Now()
	for _, query := range queries {
		reply, err := m.ask(ctx, query)
		if err != nil {
			return hardware.Reading{}, err
		}
		more, err := numbers(reply, 2*m.s.Points/len(queries))
		if err != nil {
			return hardware.Reading{}, m.garbled(query, err)
		}
		values = append(values, more...)
	}
	r := hardware.Reading{Time: m.asked.Add(time.Since(m.asked)/2 - unit.Duration(m.s.DelayMS*unit.Millisecond))}
	flagged, err := m.overloaded(ctx)
	value, inRange := m.s.combine(values)
	if r.Overload = flagged || !inRange; !r.Overload {
		r.Value = value
	}
	return r, err
}

func (m *Meter) overloaded(ctx context.Context) (bool, error) {
	if m.s.OverloadQuery == "" {
		return false, nil
	}
	reply, err := m.ask(ctx, m.s.OverloadQuery)
	if err != nil {
		return false, err
	}
	status, err := register(reply)
	if err != nil {
		return false, m.garbled(m.s.OverloadQuery, err)
	}
	return status&m.s.OverloadMask != 0, nil
}

// Close releases the instrument and leaves its settings as they are.
func (m *Meter) Close() error {
	link := m.link
	if m.link = nil; link == nil {
		return nil
	}
	return link.Close()
}

func (m *Meter) wrap(err error) error { return fmt.Errorf("scpi at %s: %w", m.s.Address, err) }
