package acquisition_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"testing"
	"time"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/sim"
	"github.com/radio-holography/holo/raster"
)

const (
	degree    = math.Pi / 180
	beamwidth = 1e-3 // of the dish in smallRequest
)

var epoch = time.Unix(1_700_000_000, 0)

type fataler interface {
	Helper()
	Fatal(...any)
}

func must(t fataler, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

func dish(t fataler, diameter, focalLength, axisToVertex float64) *antenna.Antenna {
	a, err := antenna.Spec{DiameterM: diameter, FocalLengthM: focalLength, AxisToVertexM: axisToVertex}.Build()
	must(t, err)
	return a
}

// smallRequest is a map of ten rows.
func smallRequest(t fataler, az, el float64) acquisition.Request {
	return acquisition.Request{
		Antenna: dish(t, 3, 1.2, 0), Resolution: 3.0 / 8, Acceleration: 3 * degree, VisitInterval: 6 * time.Second,
		Measurement: raster.Measurement{FrequencyGHz: new(0.299792458 / 3e-3), SourceAzDeg: &az, SourceElDeg: &el},
	}
}

func newPlan(t fataler, request acquisition.Request) *acquisition.Plan {
	t.Helper()
	p, err := acquisition.NewPlan(request)
	must(t, err)
	return p
}

// A bench is a simulated mount with a receiver that gives a known beam without noise, and that tests can upset.
type bench struct {
	*sim.Mount
	clock  *hardware.VirtualClock
	source hardware.Pointing

	gain    complex128
	drift   float64 // rad/s
	segment int
	// upset may change each visibility, taken at u and v beamwidths, or fail.
	upset func(v *correlator.Visibility, u, w float64) error
	// aim may change each command, or fail.
	aim           func(p *hardware.Pointing) error
	points, stops int
	// delay is how long a question to the mount takes, and half of how long a command does.
	delay time.Duration
	// report may change each position.
	report func(p *hardware.Position)
}

func newBench(request acquisition.Request, mount sim.MountSettings) *bench {
	m := request.Measurement
	b := &bench{clock: hardware.NewVirtualClock(epoch), gain: 1, source: hardware.Pointing{Az: *m.SourceAzDeg * degree, El: *m.SourceElDeg * degree}}
	if mount.Start == (hardware.Pointing{}) {
		mount.Start = hardware.Pointing{Az: b.source.Az + degree, El: b.source.El}
	}
	b.Mount = sim.NewMount(b.clock, mount)
	return b
}

// beam is lopsided and has a phase slope, so that any error of position or sign shows.
func beam(u, v float64) complex128 {
	return cmplx.Rect(1/(1+u*u/4+v*v/2), 0.3*u-0.2*v)
}

func (b *bench) place(az, el float64) (u, v float64) {
	u, v = raster.Direction(az, el, b.source.Az, b.source.El)
	return u / beamwidth, v / beamwidth
}

func (b *bench) Read(ctx context.Context) (correlator.Visibility, error) {
	const integration = 10 * time.Millisecond
	if err := b.clock.Sleep(ctx, integration); err != nil {
		return correlator.Visibility{}, err
	}
	v := correlator.Visibility{Time: b.clock.Now().Add(-integration / 2), Duration: integration, Segment: b.segment}
	at := b.At(v.Time)
	u, w := b.place(at.Az, at.El)
	v.Value = beam(u, w) * b.gain * cmplx.Rect(1, b.drift*v.Time.Sub(epoch).Seconds())
	if b.upset == nil {
		return v, nil
	}
	err := b.upset(&v, u, w)
	if v.Flags != 0 {
		v.Value = cmplx.NaN()
	}
	return v, err
}

func (b *bench) Point(ctx context.Context, p hardware.Pointing) error {
	if b.points++; b.aim != nil {
		if err := b.aim(&p); err != nil {
			return err
		}
	}
	return errors.Join(b.clock.Sleep(ctx, 2*b.delay), b.Mount.Point(ctx, p))
}

func (b *bench) Position(ctx context.Context) (hardware.Position, error) {
	p, err := b.Mount.Position(ctx)
	if b.report != nil {
		b.report(&p)
	}
	return p, errors.Join(err, b.clock.Sleep(ctx, b.delay))
}

func (b *bench) Stop(ctx context.Context) error {
	err := b.Mount.Stop(ctx)
	if err == nil {
		b.stops++
	}
	return err
}

func (b *bench) rig() acquisition.Rig { return acquisition.Rig{Clock: b.clock, Mount: b, Source: b} }

// A tape is what a run recorded.
type tape struct {
	samples  []raster.Sample
	rows     int
	warnings []string
}

func (k *tape) job() acquisition.Job {
	return acquisition.Job{
		Rows: k.rows, Earlier: k.samples, Retries: 2, Warn: func(sentence string) { k.warnings = append(k.warnings, sentence) },
		Record: func(samples []raster.Sample, rows int) error {
			k.samples, k.rows = append(k.samples, samples...), rows
			return nil
		},
	}
}

// check calibrates samples as a reduction would, and fails unless they are the beam within a tolerance and leave no
// hole in a map of the given width.
func (b *bench) check(t *testing.T, r *raster.Raster, width, tolerance float64) {
	t.Helper()
	calibrated, err := raster.Calibrate(r)
	must(t, err)
	var cross complex128
	var energy, worst float64
	truth := func(i int) complex128 {
		value := beam(calibrated.U[i]/beamwidth, calibrated.V[i]/beamwidth)
		if r.Quantity == raster.Power {
			return value * cmplx.Conj(value)
		}
		return value
	}
	for i, value := range calibrated.Value {
		cross, energy = cross+value*cmplx.Conj(truth(i)), energy+math.Pow(cmplx.Abs(truth(i)), 2)
	}
	for i, value := range calibrated.Value {
		worst = max(worst, cmplx.Abs(value*complex(energy, 0)/cross-truth(i)))
	}
	if !(worst < tolerance) {
		t.Errorf("a sample is out by %.2g of the peak, more than %g", worst, tolerance)
	}
	for u := -width / 2; u <= width/2; u += 0.4 {
		for v := -width / 2; v <= width/2; v += 0.4 {
			nearest := math.Inf(1)
			for i := range calibrated.U {
				du, dv := calibrated.U[i]/beamwidth-u, calibrated.V[i]/beamwidth-v
				nearest = min(nearest, math.Sqrt(du*du+dv*dv))
			}
			if nearest > 0.65 && math.Hypot(u, v) <= width/2-0.5 {
				t.Fatalf("no sample within %.2f beamwidths of (%g, %g)", nearest, u, v)
			}
		}
	}
}

func (k *tape) raster(p *acquisition.Plan) *raster.Raster {
	r := &raster.Raster{Measurement: p.Measurement, Frame: raster.AzEl, Timed: true, Samples: k.samples}
	if p.Power {
		r.Quantity = raster.Power
	}
	return r
}
