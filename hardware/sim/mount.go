package sim

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/num/unit"
)

// MountSettings describe a mount. A field left zero gets the default given beside it.
type MountSettings struct {
	Start        hardware.Pointing
	Limits       hardware.Limits // ±270° and −5° to 90° if Min equals Max; 3°/s
	Acceleration float64         // in rad/s²: 3°/s²
	Lag          time.Duration   // by which the antenna trails a target that moves evenly: 0.1 s
	Resolution   float64         // of the encoders, in radians: perfect
}

// complete returns the settings with the defaults filled in.
func (s MountSettings) complete() MountSettings {
	if s.Limits.Min == s.Limits.Max {
		s.Limits.Min, s.Limits.Max = hardware.Pointing{Az: -270 * unit.Degree, El: -5 * unit.Degree}, hardware.Pointing{Az: 270 * unit.Degree, El: 90 * unit.Degree}
	}
	s.Limits.AzRate, s.Limits.ElRate = cmp.Or(s.Limits.AzRate, 3*unit.Degree), cmp.Or(s.Limits.ElRate, 3*unit.Degree)
	s.Acceleration, s.Lag = cmp.Or(s.Acceleration, 3*unit.Degree), max(cmp.Or(s.Lag, 100*time.Millisecond), 8*tick)
	return s
}

const (
	tick     = time.Millisecond // of the servo
	remember = 4096             // ticks
)

// A Mount is a [hardware.Mount] whose axes are critically damped servos, limited in speed and acceleration.
type Mount struct {
	clock    hardware.Clock
	settings MountSettings
	az, el   axis
	start    time.Time
	ticks    int64                       // computed so far
	past     [remember]hardware.Pointing // at the latest ticks, by their number modulo the length
}

type axis struct {
	place, speed, target float64
	braking              bool
}

// NewMount returns a mount at rest.
func NewMount(clock hardware.Clock, settings MountSettings) *Mount {
	at := settings.Start
	m := &Mount{clock: clock, settings: settings.complete(), start: clock.Now(), az: axis{place: at.Az, target: at.Az}, el: axis{place: at.El, target: at.El}}
	m.past[0] = at
	return m
}

// Limits returns those of the settings.
func (m *Mount) Limits() hardware.Limits { return m.settings.Limits }

// Resolution returns that of the settings.
func (m *Mount) Resolution() float64 { return m.settings.Resolution }

// Point sends the antenna toward p.
func (m *Mount) Point(ctx context.Context, p hardware.Pointing) error {
	if err := cmp.Or(ctx.Err(), m.settings.Limits.Check(p)); err != nil {
		return err
	}
	m.At(m.clock.Now())
	m.az.target, m.el.target = p.Az, p.El
	m.az.braking, m.el.braking = false, false
	return nil
}

// Position reads the encoders.
func (m *Mount) Position(ctx context.Context) (hardware.Position, error) {
	now := m.clock.Now()
	at := m.At(now)
	if step := m.settings.Resolution; step > 0 {
		at.Az, at.El = step*math.Round(at.Az/step), step*math.Round(at.El/step)
	}
	return hardware.Position{Pointing: at, Time: now}, ctx.Err()
}

// Stop brakes both axes as hard as they can.
func (m *Mount) Stop(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	m.At(m.clock.Now())
	m.az.braking, m.el.braking = true, true
	return nil
}

// Close does nothing.
func (m *Mount) Close() error { return nil }

// At returns where the antenna really pointed at t, which must not be in the future. It remembers four seconds, and
// gives the oldest that it has for any earlier time.
func (m *Mount) At(t time.Time) hardware.Pointing {
	elapsed := max(t.Sub(m.start), 0)
	n := int64(elapsed / tick)
	for ; m.ticks <= n; m.ticks++ {
		m.az.advance(&m.settings, m.settings.Limits.AzRate)
		m.el.advance(&m.settings, m.settings.Limits.ElRate)
		m.past[(m.ticks+1)%remember] = hardware.Pointing{Az: m.az.place, El: m.el.place}
	}
	if oldest := m.ticks - remember + 1; n < oldest {
		return m.past[oldest%remember]
	}
	from, to := m.past[n%remember], m.past[(n+1)%remember]
	x := float64(elapsed%tick) / float64(tick)
	return hardware.Pointing{Az: from.Az + x*(to.Az-from.Az), El: from.El + x*(to.El-from.El)}
}

// advance moves an axis on by a tick. The position loop asks for a speed in proportion to the error, but no more
// than the axis could stop from; the speed loop is four times as quick, which is critical damping.
func (a *axis) advance(s *MountSettings, top float64) {
	const dt = float64(tick) / float64(time.Second)
	lag, miss := float64(s.Lag)/float64(time.Second), a.target-a.place
	wanted := math.Abs(miss) / lag
	if knee := s.Acceleration * lag * lag; math.Abs(miss) > knee {
		wanted = math.Sqrt(s.Acceleration * (1.6*math.Abs(miss) - 0.6*knee))
	}
	push := (math.Copysign(min(wanted, top), miss) - a.speed) * 4 / lag
	if a.braking {
		push = -a.speed / dt
	}
	a.speed += min(max(push, -s.Acceleration), s.Acceleration) * dt
	if math.Abs(a.speed) < 1e-15 { // it would decay into denormal numbers, which are slow
		a.speed = 0
	}
	a.place += a.speed * dt
}
