package acquisition

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"time"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
)

// A Source gives visibilities in order of time, stamped by the rig's clock. A [correlator.Reader] is one.
type Source interface {
	Read(ctx context.Context) (correlator.Visibility, error)
}

// FromMeter returns a meter's readings as visibilities. An overload is flagged [correlator.Clipped], and the noise
// and duration are left zero, since a meter does not tell them.
func FromMeter(meter hardware.Meter) Source { return meterSource{meter} }

type meterSource struct{ meter hardware.Meter }

func (m meterSource) Read(ctx context.Context) (correlator.Visibility, error) {
	reading, err := m.meter.Read(ctx)
	v := correlator.Visibility{Time: reading.Time, Value: reading.Value}
	if reading.Overload || cmplx.IsNaN(v.Value) || cmplx.IsInf(v.Value) {
		v.Value, v.Noise, v.Flags = cmplx.NaN(), math.NaN(), correlator.Clipped
	}
	return v, err
}

// A Rig is the equipment that makes a scan. It is driven from one goroutine: the mount is asked its position and
// sent its next target between visibilities.
type Rig struct {
	Clock  hardware.Clock
	Mount  hardware.Mount
	Source Source

	// Poll is the least time between exchanges with the mount; 0 means 8 ms.
	Poll time.Duration
	// Patience is how long the mount may fail to get nearer its target, and the source to give a good visibility on
	// the boresight; 0 means 15 s.
	Patience time.Duration
}

// ErrStalled is wrapped by the error for a mount that does not get to its target.
var ErrStalled = errors.New("the mount has stalled")

// Move sends the antenna to target, and returns once it has stayed within tolerance of it, or within the mount's
// resolution, for the time settle. The source is read meanwhile, so that its next visibility was taken there.
// On any error, including the end of ctx, the mount is stopped.
func (r Rig) Move(ctx context.Context, target hardware.Pointing, tolerance float64, settle time.Duration) (err error) {
	defer r.stopAfter(ctx, &err)
	return newDriver(r, tolerance).move(ctx, target, tolerance, settle)
}

// stopAfter stops the mount if *err is set or the caller is panicking, and adds to *err how that went.
func (r Rig) stopAfter(ctx context.Context, err *error) {
	cause := recover()
	if cause == nil && *err == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 15*time.Second)
	defer cancel()
	failure := r.Mount.Stop(ctx)
	switch {
	case cause != nil:
		panic(cause)
	case failure != nil:
		*err = fmt.Errorf("%w\nTHE MOUNT COULD NOT BE STOPPED and may still be moving: stop it by hand (%w)", *err, failure)
	default:
		*err = fmt.Errorf("%w; the mount was stopped", *err)
	}
}
