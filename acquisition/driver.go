package acquisition

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/num/unit"
)

// A reading is a visibility with the pointing at its middle.
type reading struct {
	correlator.Visibility
	at       hardware.Pointing
	unplaced bool // the positions before and after it do not show where the antenna was
}

// spoiled reports whether the reading has no value. One after a phase jump has, and is tied by its Segment.
func (r reading) spoiled() bool { return r.Flags&^correlator.PhaseJump != 0 }

// A course is what the mount has been told to do.
type course struct {
	steer        func(elapsed time.Duration) hardware.Pointing // the target, which may move
	goal         hardware.Pointing                             // where the target ends
	slack        float64                                       // how near the goal is near enough
	progressTime time.Duration                                 // how long the target takes to move by the driver's leastProgress

	began    time.Time
	nearest  float64 // that the mount has come to the goal
	improved time.Time
}

// A driver keeps the mount on a course while it reads the source, and watches that the mount obeys.
type driver struct {
	Rig
	leastProgress float64       // the least motion that counts as progress
	glide         time.Duration // as [track.place] takes it
	course
	sent     *hardware.Pointing
	due      time.Time // of the next exchange with the mount
	track    track
	waiting  []correlator.Visibility // for the encoder readings that follow them
	previous time.Time               // of the last visibility
}

func newDriver(r Rig, tolerance float64) *driver {
	r.Poll, r.Patience = cmp.Or(r.Poll, 8*time.Millisecond), cmp.Or(r.Patience, 15*time.Second)
	return &driver{Rig: r, glide: longestGlide, leastProgress: max(tolerance/4, r.Mount.Resolution()/2)}
}

func (d *driver) follow(c course) {
	c.began, c.nearest = d.Clock.Now(), math.Inf(1)
	c.improved = c.began
	c.slack = max(c.slack, 1.5*d.Mount.Resolution())
	d.course = c
}

// next returns the next reading that was taken on the present course.
func (d *driver) next(ctx context.Context) (reading, error) {
	for {
		for len(d.waiting) > 0 {
			v, i := d.waiting[0], d.track.after(d.waiting[0].Time)
			hopped := i > 0 && i < len(d.track) && d.track[i].Time.Sub(d.track[i-1].Time) > d.glide
			if i+2 > len(d.track) && !hopped { // only the cubic needs a second position
				break
			}
			d.waiting, d.track = d.waiting[1:], d.track[max(i-2, 0):]
			if !v.Time.Before(d.began) {
				at, known := d.track.place(v.Time, d.glide, d.slack)
				return reading{Visibility: v, at: at, unplaced: !known}, nil
			}
		}
		if err := d.read(ctx); err != nil {
			return reading{}, err
		}
		if start := d.Clock.Now(); !start.Before(d.due) {
			if err := d.exchange(ctx); err != nil {
				return reading{}, err
			}
			// A slow mount gets at most half the time, so that the source is never left behind.
			d.due = start.Add(max(d.Poll, 2*d.Clock.Now().Sub(start)))
		}
	}
}

func (d *driver) read(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	v, err := d.Source.Read(ctx)
	if err != nil {
		return fmt.Errorf("receiver: %w", err)
	}
	if v.Time.After(d.previous) || v.Flags != 0 {
		d.waiting, d.previous = append(d.waiting, v), v.Time
	} else if frozen := d.Clock.Now().Sub(d.previous); frozen > d.Patience+v.Duration {
		return fmt.Errorf("the receiver has given no new visibility for %v: its clock has stopped or gone back", frozen.Round(time.Second))
	}
	if age := d.Clock.Now().Sub(v.Time); age.Abs() > mostClockError+v.Duration {
		return fmt.Errorf("the receiver's time is %v from the computer's, so its values cannot be matched to positions: it has fallen behind, or a clock has jumped", age.Abs().Round(time.Second))
	}
	return nil
}

// exchange reads the encoders and sends the target.
func (d *driver) exchange(ctx context.Context) error {
	position, err := d.Mount.Position(ctx)
	if err != nil {
		return fmt.Errorf("mount: %w", err)
	}
	if len(d.track) == 0 || position.Time.After(d.track[len(d.track)-1].Time) {
		d.track = append(d.track, position)
	} else if frozen := d.Clock.Now().Sub(position.Time); frozen > d.Patience {
		return fmt.Errorf("the mount has given no new position for %v: check its controller", frozen.Round(time.Second))
	}
	if err := d.watch(); err != nil {
		return err
	}
	if target := d.steer(d.Clock.Now().Sub(d.began)); d.sent == nil || target != *d.sent {
		if err := d.Mount.Point(ctx, target); err != nil {
			return fmt.Errorf("mount: %w", err)
		}
		d.sent = &target
	}
	return nil
}

const (
	runaway        = 5 * unit.Degree // a mount that moves farther than this from its goal is out of control, not braking
	mostClockError = time.Minute     // no receiver buffers for so long
)

// watch judges by the median of the last three positions, since one may be garbled.
func (d *driver) watch() error {
	if len(d.track) < 3 {
		return nil
	}
	latest := [3]hardware.Position(d.track[len(d.track)-3:])
	slices.SortFunc(latest[:], func(a, b hardware.Position) int {
		return cmp.Compare(separation(a.Pointing, d.goal), separation(b.Pointing, d.goal))
	})
	at := latest[1].Pointing
	now, distance := d.Clock.Now(), separation(at, d.goal)
	switch {
	case distance < d.nearest-d.leastProgress || distance <= d.slack:
		d.nearest, d.improved = min(distance, d.nearest), now
	case !(distance < d.nearest+runaway+d.slack):
		remedy := "check the sense of its motors and encoders"
		if d.goal.Az < 0 { // some of Hamlib's drivers offer negative azimuths, and add a turn to them
			remedy = "if its controller counts azimuth from 0°, set mount.min_az_deg = 0; otherwise " + remedy
		}
		return fmt.Errorf("the mount is at %s, and moving away from %s: %s", describe(at), describe(d.goal), remedy)
	case now.Sub(d.improved) > d.Patience+d.progressTime:
		return fmt.Errorf("%w at %s, and has come no nearer to %s in %v: check its drives, brakes and limit switches, or raise mount.tolerance_beamwidths if that is as near as it gets",
			ErrStalled, describe(at), describe(d.goal), d.Patience)
	}
	return nil
}

// move returns when the antenna has stayed near the target for the time settle, and leaves it holding there.
func (d *driver) move(ctx context.Context, target hardware.Pointing, tolerance float64, settle time.Duration) error {
	d.follow(course{steer: func(time.Duration) hardware.Pointing { return target }, goal: target, slack: tolerance})
	var first, since time.Time // when it first came near, and when it last did
	for {
		r, err := d.next(ctx)
		if err != nil {
			return err
		}
		if r.unplaced || separation(r.at, target) > d.slack {
			since = time.Time{}
		} else if since.IsZero() {
			first, since = cmp.Or(first, r.Time), r.Time
		}
		switch {
		case !since.IsZero() && r.Time.Sub(since) >= settle:
			return nil
		case !first.IsZero() && r.Time.Sub(first) > d.Patience+settle:
			return fmt.Errorf("the mount does not settle within %.3g° of %s: wait for less wind, or raise mount.tolerance_beamwidths", d.slack/unit.Degree, describe(target))
		}
	}
}

func describe(p hardware.Pointing) string {
	return fmt.Sprintf("azimuth %.4f°, elevation %.4f°", p.Az/unit.Degree, p.El/unit.Degree)
}
