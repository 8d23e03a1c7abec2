package rotctld

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/device/textline"
	"github.com/radio-holography/holo/internal/num/unit"
)

// Mount is a [hardware.Mount] behind a rotctld. It is safe for concurrent use, and after a failure it connects
// again at the next call.
type Mount struct {
	address    string
	timeout    time.Duration
	limits     hardware.Limits
	resolution float64

	mu     sync.Mutex
	conn   *textline.Conn
	closed bool
}

// Open connects to the daemon and reads the mount's limits and position. It moves nothing.
func Open(ctx context.Context, s Settings) (*Mount, error) {
	if s.Address == "" {
		return nil, errNoAddress
	}
	conn, err := textline.New(s.Address)
	if err != nil {
		return nil, fmt.Errorf("rotctld: address %w", err)
	}
	timeout := unit.Duration(cmp.Or(s.TimeoutS, 5))
	m := &Mount{address: s.Address, timeout: timeout, conn: conn}
	if err := m.learn(ctx, s); err != nil {
		conn.Reset()
		return nil, err
	}
	return m, nil
}

func (m *Mount) learn(ctx context.Context, s Settings) error {
	state, err := m.ask(ctx, "dump_state", "")
	if errors.Is(err, hardware.ErrDisconnected) || errors.Is(err, hardware.ErrTimeout) {
		return fmt.Errorf("%w: check the address, and that rotctld is running", err)
	} else if err != nil {
		return err
	}
	// The labels differ between releases of Hamlib, but the order does not: protocol, model, then the limits.
	v, err := state.numbers(6)
	if err != nil {
		return m.blame("dump_state", err)
	}
	m.limits, err = s.narrow(hardware.Limits{
		Min: hardware.Pointing{Az: v[2] * unit.Degree, El: v[4] * unit.Degree},
		Max: hardware.Pointing{Az: v[3] * unit.Degree, El: v[5] * unit.Degree},
	})
	if err != nil {
		return fmt.Errorf("rotctld at %s: %w", m.address, err)
	}
	position, err := m.ask(ctx, "get_pos", "")
	if err != nil {
		return err
	}
	if _, err := position.numbers(2); err != nil {
		return m.blame("get_pos", err)
	}
	m.resolution = max(s.ResolutionDeg, lastDigit(position.values[0]), lastDigit(position.values[1])) * unit.Degree
	return nil
}

// Limits returns the daemon's travel, narrowed by the settings, and the speeds that the settings give.
func (m *Mount) Limits() hardware.Limits { return m.limits }

// Resolution returns the last digit that the daemon reports, or the settings' resolution if coarser, in radians.
func (m *Mount) Resolution() float64 { return m.resolution }

// Point sends the antenna toward p.
func (m *Mount) Point(ctx context.Context, p hardware.Pointing) error {
	if err := m.limits.Check(p); err != nil {
		return err
	}
	_, err := m.ask(ctx, "set_pos", fmt.Sprintf(" %.6f %.6f", p.Az/unit.Degree, p.El/unit.Degree))
	return err
}

// Position reads the encoders. The daemon gives no time, so the stamp is midway between question and answer.
func (m *Mount) Position(ctx context.Context) (hardware.Position, error) {
	r, err := m.ask(ctx, "get_pos", "")
	if err != nil {
		return hardware.Position{}, err
	}
	v, err := r.numbers(2)
	if err != nil {
		return hardware.Position{}, m.blame("get_pos", err)
	}
	return hardware.Position{Pointing: hardware.Pointing{Az: v[0] * unit.Degree, El: v[1] * unit.Degree}, Time: r.time}, nil
}

// Stop halts both axes. If that fails it tries once more, on a new connection if the old one had died.
func (m *Mount) Stop(ctx context.Context) error {
	_, err := m.ask(ctx, "stop", "")
	if err != nil {
		_, err = m.ask(ctx, "stop", "")
	}
	return err
}

// Close hangs up. A mount that is moving goes on to its target.
func (m *Mount) Close() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.closed = true
	return m.conn.Close()
}
