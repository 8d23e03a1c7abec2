package rig

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"time"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/sim"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/simulate"
	"github.com/radio-holography/holo/raster"
)

// WithSource returns the measurement with the simulated rig's source in it, if it has none of its own.
func WithSource(m raster.Measurement) raster.Measurement {
	return m.Over(raster.Measurement{SourceAzDeg: new(180.0), SourceElDeg: new(30.0)})
}

func (r *Rig) openSimulated(ctx context.Context, options Options) error {
	cfg := &r.Config
	if !cfg.Source.Predicted() {
		cfg.Measurement = WithSource(cfg.Measurement)
	}
	request, err := Request(*cfg)
	if err != nil {
		return err
	}
	start := cmp.Or(options.Start, startTime(*cfg)).Round(time.Millisecond)
	source := trueSource(request, cfg.Rig.WanderDeg*unit.Degree, start)
	if options.Reach > 0 { // there may be no scan, so the one that is described need not be possible
		request = acquisition.Request{Antenna: request.Antenna, Measurement: request.Measurement, Resolution: request.Antenna.Diameter / 6.01}
	}
	plan, err := acquisition.NewPlan(request)
	if err != nil {
		return err
	}
	dish, err := cfg.Simulate.Dish(plan.Antenna, cfg.Measurement)
	if err != nil {
		return err
	}
	dish.Surface, r.Dish = cmp.Or(options.Surface, dish.Surface), &dish
	reach := plan.Width / 2
	if options.RunUps {
		reach += plan.RunUp
	}
	beam, err := newBeamTable(ctx, dish, cmp.Or(options.Reach, reach+0.5))
	if err != nil {
		return err
	}

	site, err := cfg.Simulate.Site(dish)
	if err != nil {
		return err
	}

	clock := hardware.NewVirtualClock(start)
	if r.Clock = clock; cfg.Rig.Speed > 0 || options.RealTime {
		r.Clock = &pacedClock{VirtualClock: clock, speed: cmp.Or(cfg.Rig.Speed, 1), start: clock.Now(), wall: time.Now()}
	}
	mount := sim.NewMount(r.Clock, r.mountSettings(source(start)))
	r.control, r.Receiver = mount, "simulated receiver"

	const quotedFor = 0.01 // seconds: the integration of rig.snr_db
	receiver := sim.NewReceiver(r.Clock, sim.ReceiverSettings{
		Response: response(beam, site, start, mount, source, cfg.Measurement),
		SNR:      math.Pow(10, *cmp.Or(cfg.Rig.SNRdB, new(70.0))/20) / math.Sqrt(quotedFor),
		Drift:    *cmp.Or(cfg.Rig.DriftRad, new(0.3)), FaultInterval: unit.Duration(cfg.Rig.FaultIntervalS),
		Seed: cmp.Or(uint64(cfg.Rig.Seed), rand.Uint64()),
	})
	// The rest of [correlator] describes the site's own signal, which the simulated beacon is not.
	settings := correlator.Settings{Integration: integration(*cfg)}
	if least := 5 * time.Millisecond; settings.Integration < least {
		return fmt.Errorf("the simulated receiver cannot integrate for less than %v: raise correlator.integration_ms", least)
	}
	return r.correlate(receiver, settings)
}

// mountSettings parks the mount as near the source as its limits allow.
func (r *Rig) mountSettings(source hardware.Pointing) sim.MountSettings {
	m := r.Config.Mount
	travel := hardware.Limits{Min: hardware.Pointing{Az: -180 * unit.Degree, El: -5 * unit.Degree}, Max: hardware.Pointing{Az: 450 * unit.Degree, El: 90 * unit.Degree}}
	s := sim.MountSettings{Limits: statedLimits(m, travel), Acceleration: m.AccelerationDegS2 * unit.Degree, Resolution: m.ResolutionDeg * unit.Degree, Lag: unit.Duration(r.Config.Rig.MountLagMS * unit.Millisecond)}
	low, high := s.Limits.Min, s.Limits.Max
	if source.Az < low.Az || source.Az > high.Az {
		source.Az += 2 * math.Pi * math.Round(((low.Az+high.Az)/2-source.Az)/(2*math.Pi))
	}
	s.Start = hardware.Pointing{Az: min(max(source.Az, low.Az), high.Az), El: min(max(source.El, low.El), high.El)}
	return s
}

// response returns what the dish receives at a time. The rig is given the quirks that the measurement's keys undo,
// so that a site's own configuration reduces a simulated raster rightly.
func response(beam *beamTable, site *simulate.Site, start time.Time, mount *sim.Mount, sourceAt func(time.Time) hardware.Pointing, m raster.Measurement) func(time.Time) complex128 {
	is := func(key *bool) bool { return key != nil && *key }
	lag := unit.Duration(max(*cmp.Or(m.LagMS, new(0.0)), 0) * unit.Millisecond)
	var latest [2]hardware.Pointing // a mount at rest, and the ends of successive blocks, ask for the same again
	value := cmplx.NaN()
	return func(t time.Time) complex128 {
		at, source := mount.At(t.Add(-lag)), sourceAt(t.Add(-lag))
		if latest == [2]hardware.Pointing{at, source} && site == nil && !cmplx.IsNaN(value) {
			return value
		}
		u, v := raster.Direction(at.Az, at.El, source.Az, source.El)
		if is(m.SwapUV) {
			u, v = v, u
		}
		if is(m.FlipU) {
			u = -u
		}
		if is(m.FlipV) {
			v = -v
		}
		if latest = [2]hardware.Pointing{at, source}; site == nil {
			value = beam.at(u, v)
		} else {
			value = site.Receive(beam.at, t.Sub(start).Seconds(), u, v)
		}
		if is(m.Conjugate) {
			value = cmplx.Conj(value)
		}
		return value
	}
}

// A pacedClock is a virtual clock that is held to a multiple of real time. A slow computer only makes it late.
type pacedClock struct {
	*hardware.VirtualClock
	speed       float64
	start, wall time.Time
}

func (c *pacedClock) Sleep(ctx context.Context, d time.Duration) error {
	if err := c.VirtualClock.Sleep(ctx, d); err != nil {
		return err
	}
	if early := unit.Duration(c.Now().Sub(c.start).Seconds()/c.speed) - time.Since(c.wall); early > time.Millisecond {
		return hardware.SystemClock{}.Sleep(ctx, early)
	}
	return nil
}

// A controlSystem is the simulated observatory's own. It moves the dish along a timetable while the receiver is
// read, and logs the encoders as such a system would: at its own rate, with azimuth wrapped and nothing labelled.
type controlSystem struct {
	acquisition.Source
	mount     hardware.Mount
	clock     hardware.Clock
	next      func() (acquisition.Waypoint, bool)
	target    acquisition.Waypoint
	start     time.Time
	log       io.Writer
	logged    time.Time
	remaining bool
}

// Follow has the simulated rig's control system make a plan's scan as Source is read, and write its encoder log.
// Source then ends with io.EOF when the scan does.
func (r *Rig) Follow(plan *acquisition.Plan, log io.Writer) error {
	next, stop := iter.Pull(every(5*time.Millisecond, plan.Timetable()))
	r.closers = append(r.closers, func() error { stop(); return nil })
	c := &controlSystem{Source: r.Source, mount: r.control, clock: r.Clock, next: next, start: r.Clock.Now(), log: log}
	c.target, c.remaining = next()
	r.Source = c
	_, err := fmt.Fprintf(log, "# %s\nutc,az_deg,el_deg\n", SimulatedComment)
	return err
}

func (c *controlSystem) Read(ctx context.Context) (correlator.Visibility, error) {
	const logInterval = 20 * time.Millisecond
	var none correlator.Visibility
	now := c.clock.Now()
	for c.remaining && c.target.Time < now.Sub(c.start) {
		c.target, c.remaining = c.next()
	}
	if !c.remaining {
		return none, io.EOF
	}
	if err := c.mount.Point(ctx, c.target.Pointing); err != nil {
		return none, err
	}
	if now.Sub(c.logged) >= logInterval {
		p, err := c.mount.Position(ctx)
		if err != nil {
			return none, err
		}
		c.logged = now
		if _, err := fmt.Fprintf(c.log, "%s,%.8f,%.8f\n", p.Time.UTC().Format("2006-01-02T15:04:05.000000Z"), math.Mod(p.Az/unit.Degree+720, 360), p.El/unit.Degree); err != nil {
			return none, err
		}
	}
	return c.Source.Read(ctx)
}
