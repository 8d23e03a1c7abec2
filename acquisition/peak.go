package acquisition

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/raster"
)

const (
	peakStep = 0.4  // beamwidths each way from the source, where the power is about 0.7
	peakMiss = 0.05 // beamwidths: a peak found farther off than this is not where it was taken to be
)

// A trend is the straight line through the latest measurements of an angle.
type trend struct {
	times, values []float64
	level, slope  float64 // at the last time
}

func (k trend) at(t float64) float64 {
	if len(k.times) == 0 {
		return 0
	}
	return k.level + k.slope*(t-k.times[len(k.times)-1])
}

// with returns the trend after another measurement.
func (k trend) with(t, value float64) trend {
	const earlier = 2 // more would lessen the noise, but lag behind a curve
	from := max(len(k.times)-earlier, 0)
	k = trend{times: append(slices.Clone(k.times[from:]), t), values: append(slices.Clone(k.values[from:]), value), level: value}
	if len(k.times) > 1 {
		_, k.slope = stat.LinearRegression(k.times, k.values, nil, false)
		k.level = stat.Mean(k.values, nil) + k.slope*(t-stat.Mean(k.times, nil))
	}
	return k
}

// allowForMotion adds the peak-ups to the plan's duration, and the motion's warnings to its own.
func (p *Plan) allowForMotion() {
	if p.Motion == nil {
		return
	}
	p.Warnings = append(p.Warnings, p.Motion.Warnings...)
	if interval := p.Motion.PeakInterval; interval > 0 {
		const dwells, atFirst = 6, 6 // in one peak-up; and the peak-ups before their interval has grown
		each := dwells * (p.VisitDwell + p.Settle + unit.Duration(2*math.Sqrt(peakStep*p.Beamwidth/p.Acceleration)))
		p.Duration += each * time.Duration(min(atFirst+int(p.Duration/interval), p.Rows+2))
	}
}

// keepOnSource is called before each row. The source's drift is never carried forward for much longer than it has
// been watched, so peak-ups are close together at first.
func (s *scan) keepOnSource(ctx context.Context) error {
	if s.follower == nil {
		return nil
	}
	s.reanchor(s.follower.errors)
	switch interval := s.plan.Motion.PeakInterval; {
	case interval == 0:
		return nil
	case s.firstPeak.IsZero():
		return s.findSource(ctx)
	case s.Clock.Now().Sub(s.lastPeak) < min(interval, s.lastPeak.Sub(s.firstPeak)):
		return nil
	}
	miss, err := s.peakUp(ctx, false)
	if miss > peakMiss {
		s.warn("Before row %d the source was %.2g beamwidths from where it was expected, so the positions of the rows before it are up to that much out. Shorten source.peak_interval_s, or wait for less wind.", s.outcome.Rows+1, miss)
	}
	return err
}

// findSource peaks up until the peak stays put, and then once more for its drift.
func (s *scan) findSource(ctx context.Context) error {
	const mostTries = 8
	const near = peakStep / 4 // from here one step finds the top of a beam that is not quite Gaussian
	for range mostTries {
		miss, err := s.peakUp(ctx, true)
		if err != nil {
			return err
		}
		if miss < near {
			s.firstPeak = s.lastPeak
			_, err = s.peakUp(ctx, false)
			return err
		}
	}
	return errors.New("peaking up does not settle: the source is too weak or too fast, so raise scan.visit_dwell_s, or say under [source] how it moves")
}

// peakUp measures three points along each axis, takes the top of the Gaussian through them for the source, and
// returns by how many beamwidths that had been missed. If afresh, earlier peak-ups count for nothing.
func (s *scan) peakUp(ctx context.Context, afresh bool) (miss float64, err error) {
	p, trends := s.plan, s.follower.errors
	step := max(peakStep*p.Beamwidth, s.Mount.Resolution())
	for axis, arm := range []hardware.Pointing{{Az: step / math.Cos(s.source.El)}, {El: step}} {
		var x, y, times [3]float64 // the place along the arm, and the logarithm of the power
		for i := range x {
			readings, err := s.dwell(ctx, shifted(s.source, float64(i-1), arm), p.VisitDwell, 4)
			if err != nil {
				return 0, fmt.Errorf("peaking up: %w", err)
			}
			mean := average(readings, raster.Boresight, true)
			x[i] = [2]float64{mean.X - s.source.Az, mean.Y - s.source.El}[axis] / (arm.Az + arm.El)
			y[i], times[i] = math.Log(cmplx.Abs(mean.Value)), mean.Time
		}
		before, after := (y[1]-y[0])/(x[1]-x[0]), (y[2]-y[1])/(x[2]-x[1])
		if !(before > after) {
			return 0, fmt.Errorf("the beam has no peak near %s: find the source with holo monitor --peak, or bring the feed nearer to focus", describe(s.source))
		}
		top := (x[0]+x[1])/2 + before/(before-after)*(x[2]-x[0])/2
		top = min(max(top, -1), 1) // the Gaussian says little beyond the points
		value := trends[axis].at(times[1]) + top*(arm.Az+arm.El)
		if afresh {
			trends[axis] = trend{}
		}
		trends[axis], miss = trends[axis].with(times[1], value), math.Hypot(miss, top*step/p.Beamwidth)
	}
	s.reanchor(trends)
	s.lastPeak = s.Clock.Now()
	return miss, nil
}
