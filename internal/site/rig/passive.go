package rig

import (
	"context"
	"fmt"
	"io"
	"iter"
	"math"
	"time"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/num/unit"
)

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
