package hardware

import (
	"context"
	"sync/atomic"
	"time"
)

// A Clock is the time base of a rig. Code that waits and stamps only through it runs unchanged against a simulation.
type Clock interface {
	// Now returns the present time.
	Now() time.Time
	// Sleep lets d pass, or returns ctx's error if ctx ends first or has ended already.
	Sleep(ctx context.Context, d time.Duration) error
}

// SystemClock is the computer's clock.
type SystemClock struct{}

// Now returns [time.Now].
func (SystemClock) Now() time.Time { return time.Now() }

// Sleep waits for d or for ctx to end.
func (SystemClock) Sleep(ctx context.Context, d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-ctx.Done():
	case <-timer.C:
	}
	return ctx.Err()
}

// VirtualClock is a clock that moves only when something sleeps on it. A simulated device sleeps for as long as its
// real counterpart would block, so a rig driven from one goroutine is repeatable and runs as fast as it computes.
// It is safe for concurrent use, but sleeps add up rather than overlap.
type VirtualClock struct {
	start   time.Time
	elapsed atomic.Int64
}

// NewVirtualClock returns a clock that stands at start.
func NewVirtualClock(start time.Time) *VirtualClock { return &VirtualClock{start: start} }

// Now returns the start plus all that has been slept.
func (c *VirtualClock) Now() time.Time { return c.start.Add(time.Duration(c.elapsed.Load())) }

// Sleep moves the clock on by d, if d is positive and ctx is live, and returns at once.
func (c *VirtualClock) Sleep(ctx context.Context, d time.Duration) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	c.elapsed.Add(int64(max(d, 0)))
	return nil
}
