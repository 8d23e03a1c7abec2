package acquisition_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/sim"
)

// hopping has a stiff servo, so that it stands still between targets that come seldom.
var hopping = sim.MountSettings{Acceleration: 30 * degree, Lag: 20 * time.Millisecond}

func TestASlowMountIsSteppedUnlessTheScanSaysOtherwise(t *testing.T) {
	request := smallRequest(t, 120, 20)
	request.PositionInterval = 1700 * time.Millisecond
	p, b, k := newPlan(t, request), newBench(request, hopping), new(tape)
	b.delay = 420 * time.Millisecond
	outcome, err := p.Run(t.Context(), b.rig(), k.job())
	must(t, err)
	b.check(t, k.raster(p), p.Width, 5e-4)
	if ratio := outcome.Elapsed.Seconds() / p.Duration.Seconds(); p.Pattern != acquisition.Stepped || math.Abs(ratio-1) > 0.3 {
		t.Errorf("a scan in %s took %v; the plan has %v", p.Pattern, outcome.Elapsed, p.Duration)
	}
	request.Pattern = acquisition.Rows
	if _, err := acquisition.NewPlan(request); err == nil || !strings.Contains(err.Error(), "in hops of") {
		t.Errorf("error %v", err)
	}
}

func TestHopsThatThePlanDidNotExpectAreNeverRecorded(t *testing.T) {
	for name, slow := range map[string]func(*bench){
		"slow link": func(b *bench) { b.delay = 100 * time.Millisecond },
		"stale positions": func(b *bench) {
			var held hardware.Position
			b.report = func(p *hardware.Position) {
				if p.Time.Sub(held.Time) > 500*time.Millisecond {
					held = *p
				}
				p.Pointing = held.Pointing
			}
		},
	} {
		request := smallRequest(t, 120, 20)
		request.Rate = 0.05 * degree
		b, k := newBench(request, hopping), new(tape)
		slow(b)
		job := k.job()
		if _, err := newPlan(t, request).Run(t.Context(), b.rig(), job); err == nil || !strings.Contains(err.Error(), "too far apart") || k.rows > 0 {
			t.Errorf("%s: error %v, with %d rows recorded", name, err, k.rows)
		}
	}
}

// A link without a checksum can turn one digit into another.
func TestAGarbledPositionNeitherEndsTheScanNorEntersTheMap(t *testing.T) {
	for _, pattern := range []acquisition.Pattern{acquisition.Rows, acquisition.Stepped} {
		for _, wrong := range []float64{100 * degree, -0.5 * beamwidth} {
			request := smallRequest(t, 120, 20)
			request.Pattern = pattern
			p, b, k := newPlan(t, request), newBench(request, sim.MountSettings{}), new(tape)
			var asked int
			b.report = func(p *hardware.Position) {
				if asked++; asked%211 == 0 {
					p.Az += wrong
				}
			}
			_, err := p.Run(t.Context(), b.rig(), k.job())
			must(t, err)
			b.check(t, k.raster(p), p.Width, 1e-3)
		}
	}
}

func TestLongIntegrationsStayOnTheFly(t *testing.T) {
	request := smallRequest(t, 120, 20)
	request.Integration, request.PositionInterval = 400*time.Millisecond, 300*time.Millisecond
	if p := newPlan(t, request); p.Pattern != acquisition.Rows {
		t.Errorf("the pattern is %s", p.Pattern)
	}
}
