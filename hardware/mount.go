package hardware

import (
	"context"
	"fmt"
	"time"

	"github.com/radio-holography/holo/internal/num/unit"
)

// A Mount points the antenna. It needs only to take position commands: an on-the-fly row is a train of Point calls
// along the row, with Position telling where the antenna really was.
type Mount interface {
	// Limits returns how far and how fast the mount may be driven.
	Limits() Limits
	// Resolution returns the coarser of the steps in which positions are commanded and reported, in radians;
	// 0 if it is too fine to matter.
	Resolution() float64
	// Point sends the antenna toward p, in place of any earlier target, and returns without waiting for it to
	// arrive. A target outside the limits is refused.
	Point(ctx context.Context, p Pointing) error
	// Position reads the encoders.
	Position(ctx context.Context) (Position, error)
	// Stop halts both axes. It works after a call that failed or was cancelled, provided that ctx itself is live:
	// see [context.WithoutCancel].
	Stop(ctx context.Context) error
	// Close releases the mount without moving or stopping it.
	Close() error
}

// Pointing is a direction in a mount's own axes, in radians. Azimuth grows clockwise seen from above and is not
// wrapped: on a mount that turns through more than a circle, 10° and 370° are different places.
type Pointing struct{ Az, El float64 }

// Position is where the antenna pointed at one time, by the rig's clock.
type Position struct {
	Pointing
	Time time.Time
}

// Limits bounds a mount's motion.
type Limits struct {
	Min, Max       Pointing // ends of travel, inclusive
	AzRate, ElRate float64  // top speeds in rad/s; 0 if unknown
}

// Check returns an error that names the axis and its travel if p is out of reach or not a number.
func (l Limits) Check(p Pointing) error {
	if err := checkTravel("azimuth", p.Az, l.Min.Az, l.Max.Az); err != nil {
		return err
	}
	return checkTravel("elevation", p.El, l.Min.El, l.Max.El)
}

func checkTravel(axis string, angle, low, high float64) error {
	const rounding = 1e-12 // a limit converted from degrees in two ways must still admit itself
	if angle >= low-rounding && angle <= high+rounding {
		return nil
	}
	return fmt.Errorf("%s %.7g° is outside the mount's travel of %.7g° to %.7g°", axis, angle/unit.Degree, low/unit.Degree, high/unit.Degree)
}
