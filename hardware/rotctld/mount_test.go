package rotctld_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/rotctld"
	"github.com/radio-holography/holo/internal/testkit/emulate"
)

const degree = math.Pi / 180

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, s rotctld.Settings) hardware.Mount {
	t.Helper()
	if s.TimeoutS == 0 {
		s.TimeoutS = 1e30
	}
	m, err := rotctld.Open(t.Context(), s)
	must(t, err)
	t.Cleanup(func() { must(t, m.Close()) })
	return m
}

func at(az, el float64) hardware.Pointing { return hardware.Pointing{Az: az * degree, El: el * degree} }

func near(a, b hardware.Pointing) bool { return math.Hypot(a.Az-b.Az, a.El-b.El) < 1e-12 }

// await reads the position until it is as wanted.
func await(t *testing.T, m hardware.Mount, wanted func(hardware.Pointing) bool) hardware.Pointing {
	t.Helper()
	for giveUp := time.Now().Add(time.Minute); ; {
		time.Sleep(20 * time.Millisecond)
		before := time.Now()
		p, err := m.Position(t.Context())
		must(t, err)
		switch {
		case p.Time.Before(before) || p.Time.After(time.Now()):
			t.Fatalf("stamped %v, outside the call", p.Time)
		case wanted(p.Pointing):
			return p.Pointing
		case p.Time.After(giveUp):
			t.Fatalf("still at %g°, %g°", p.Az/degree, p.El/degree)
		}
	}
}

func TestDummyRotatorArrives(t *testing.T) {
	t.Parallel()
	m := open(t, rotctld.Settings{Address: emulate.StartRotator(t).Address})
	if math.Abs(m.Resolution()-0.01*degree) > 1e-15 {
		t.Errorf("resolution %g°", m.Resolution()/degree)
	}
	must(t, m.Point(t.Context(), at(-1.234, 0.567)))
	await(t, m, func(p hardware.Pointing) bool { return near(p, at(-1.23, 0.57)) })
}

func TestStopWorksAfterACancelledCall(t *testing.T) {
	t.Parallel()
	m := open(t, rotctld.Settings{Address: emulate.StartRotator(t).Address})
	must(t, m.Point(t.Context(), at(450, 90)))
	await(t, m, func(p hardware.Pointing) bool { return p.Az > 0 })
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := m.Position(ctx); !errors.Is(err, context.Canceled) {
		t.Fatalf("error %v", err)
	}
	must(t, m.Stop(context.WithoutCancel(ctx)))
	anywhere := func(hardware.Pointing) bool { return true }
	if first, second := await(t, m, anywhere), await(t, m, anywhere); first != second {
		t.Errorf("moved on from %v to %v", first, second)
	}
}

func TestLimitsAreTheTighterOfDaemonAndSettings(t *testing.T) {
	t.Parallel()
	address := emulate.StartRotator(t, "min_el=-5", "max_az=400").Address
	m := open(t, rotctld.Settings{Address: address, MinAzDeg: new(0.0), MaxAzDeg: new(500.0), MaxElDeg: new(80.0), AzRateDegS: 6, ResolutionDeg: 0.1})
	if l := m.Limits(); !near(l.Min, at(0, -5)) || !near(l.Max, at(400, 80)) || math.Abs(l.AzRate-6*degree) > 1e-15 || math.Abs(m.Resolution()-0.1*degree) > 1e-15 {
		t.Errorf("limits %+v, resolution %g", l, m.Resolution())
	}
	for _, p := range []hardware.Pointing{at(-1, 0), at(10, 81), at(math.NaN(), 0)} {
		if err := m.Point(t.Context(), p); err == nil || !strings.Contains(err.Error(), "outside the mount's travel") {
			t.Errorf("%v: error %v", p, err)
		}
	}
	if p := await(t, m, func(hardware.Pointing) bool { return true }); p != at(0, 0) {
		t.Errorf("a refused target moved the mount to %v", p)
	}
	must(t, m.Point(t.Context(), m.Limits().Max))
	if _, err := rotctld.Open(t.Context(), rotctld.Settings{Address: address, MinAzDeg: new(410.0), TimeoutS: 60}); err == nil || !strings.Contains(err.Error(), "leave nothing") {
		t.Errorf("error %v", err)
	}
}

// The dummy's own travel is −180° to 450° and 0° to 90°, and the daemon adds the offsets to each target.
func TestTheTravelAllowsForTheDaemonsOffsets(t *testing.T) {
	t.Parallel()
	address := emulate.StartRotator(t, "--set-azoffset=10", "--set-eloffset=-2").Address
	stated := open(t, rotctld.Settings{Address: address, AzOffsetDeg: new(10.0), ElOffsetDeg: new(-2.0)})
	unstated := open(t, rotctld.Settings{Address: address})
	for m, want := range map[hardware.Mount][2]hardware.Pointing{stated: {at(-190, 2), at(440, 92)}, unstated: {at(-170, 2), at(440, 88)}} {
		if l := m.Limits(); !near(l.Min, want[0]) || !near(l.Max, want[1]) {
			t.Errorf("limits %+v, want %v", l, want)
		}
		must(t, m.Point(t.Context(), m.Limits().Min))
		must(t, m.Point(t.Context(), m.Limits().Max))
	}
	wrapped := open(t, rotctld.Settings{Address: emulate.StartRotator(t, "min_az=-270", "max_az=360").Address})
	if l := wrapped.Limits(); !near(l.Min, at(-270, 0)) || !near(l.Max, at(360, 90)) {
		t.Errorf("limits set by hand became %+v", l)
	}
}

func TestAGarbledFrameFromASPIDIsOutlived(t *testing.T) {
	t.Parallel()
	spid := emulate.StartSPID(t, at(100, 20))
	m := open(t, rotctld.Settings{Address: spid.Address})
	spid.Garble()
	if p, err := m.Position(t.Context()); err != nil || !near(p.Pointing, at(100, 20)) {
		t.Errorf("%v, error %v", p, err)
	}
	must(t, m.Point(t.Context(), at(100.5, 19.8)))
	await(t, m, func(p hardware.Pointing) bool { return math.Hypot(p.Az/degree-100.5, p.El/degree-19.8) < 0.15 })
}

func TestDaemonDies(t *testing.T) {
	t.Parallel()
	rotator := emulate.StartRotator(t)
	m := open(t, rotctld.Settings{Address: rotator.Address})
	rotator.Kill()
	if _, err := m.Position(t.Context()); !errors.Is(err, hardware.ErrDisconnected) || !strings.Contains(err.Error(), rotator.Address) {
		t.Errorf("error %v", err)
	}
}
