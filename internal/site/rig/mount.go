package rig

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/linemount"
	"github.com/radio-holography/holo/hardware/rotctld"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/num/unit"
)

// RealMount reports whether a driver moves a real mount.
func RealMount(driver string) bool { return driver == config.Rotctld || driver == config.Line }

// openMount connects to a real mount and times it.
func (r *Rig) openMount(ctx context.Context, driver string) (err error) {
	open, table := openRotctld, "[mount]"
	if driver == config.Line {
		open, table = openLine, "[mount.line]"
	}
	mount, err := open(ctx, r.Config.Mount)
	if err == nil {
		r.Mount, r.closers = mount, append(r.closers, mount.Close)
		r.positionInterval, err = timeMount(ctx, r.Clock, mount)
	}
	if err != nil {
		return errors.Join(fmt.Errorf("%s: %w", table, err), r.Close())
	}
	return nil
}

func openRotctld(ctx context.Context, m config.Mount) (hardware.Mount, error) {
	return rotctld.Open(ctx, rotctld.Settings{
		Address: m.Address, ResolutionDeg: m.ResolutionDeg, TimeoutS: m.TimeoutS, AzRateDegS: m.AzRateDegS, ElRateDegS: m.ElRateDegS,
		MinAzDeg: m.MinAzDeg, MaxAzDeg: m.MaxAzDeg, MinElDeg: m.MinElDeg, MaxElDeg: m.MaxElDeg,
		AzOffsetDeg: m.AzOffsetDeg, ElOffsetDeg: m.ElOffsetDeg,
	})
}

func openLine(ctx context.Context, m config.Mount) (hardware.Mount, error) {
	if m.MinAzDeg == nil || m.MaxAzDeg == nil || m.MinElDeg == nil || m.MaxElDeg == nil {
		return nil, errors.New("the control system is not asked for its travel: give min_az_deg, max_az_deg, min_el_deg and max_el_deg under [mount]")
	}
	return linemount.Open(ctx, m.Line, linemount.Options{
		Limits: statedLimits(m, hardware.Limits{}), Resolution: m.ResolutionDeg * unit.Degree, Timeout: unit.Duration(m.TimeoutS),
	})
}

// timeMount returns how often a scan can have a new position, found without moving anything. A scan sends a target
// with each question, which takes at least as long, and gives the mount half of its time. A mount that dates its
// positions may renew them less often still. The best of a few tries leaves out a busy moment of the computer.
func timeMount(ctx context.Context, clock hardware.Clock, mount hardware.Mount) (time.Duration, error) {
	const (
		tries    = 3
		pause    = 5 * time.Millisecond
		patience = 10 * time.Second
	)
	question, renewal := time.Duration(math.MaxInt64), time.Duration(math.MaxInt64)
	var latest time.Time
	for fresh, renewed := 0, clock.Now(); fresh < tries; {
		asked := clock.Now()
		position, err := mount.Position(ctx)
		if err != nil {
			return 0, err
		}
		question = min(question, clock.Now().Sub(asked))
		switch {
		case position.Time.After(latest):
			renewal = min(renewal, position.Time.Sub(latest))
			latest, renewed = position.Time, clock.Now()
			fresh++
		case asked.Sub(renewed) > patience:
			return 0, fmt.Errorf("the mount has given no new position for %v: check its controller", patience)
		}
		if err := clock.Sleep(ctx, pause); err != nil {
			return 0, err
		}
	}
	return max(4*question, renewal), nil
}
