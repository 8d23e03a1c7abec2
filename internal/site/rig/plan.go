package rig

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/raster"
)

// rotctldStep is the last digit of the angles that rotctld reports.
const rotctldStep = 0.01 * unit.Degree

// Request returns the scan that a configuration asks for, without opening anything.
func Request(cfg config.Config) (acquisition.Request, error) {
	a, err := cfg.Antenna.Build()
	if err != nil {
		return acquisition.Request{}, err
	}
	s, m := cfg.Scan, cfg.Mount
	r := acquisition.Request{
		Antenna: a, Measurement: cfg.Measurement, Pattern: acquisition.Pattern(s.Pattern), InColumns: s.InColumns, Power: s.Power,
		Resolution: s.ResolutionM, Step: s.StepBeamwidths, Accuracy: s.AccuracyUM * unit.Micrometre,
		Integration: integration(cfg), Rate: s.RateDegS * unit.Degree, Dwell: unit.Duration(s.DwellMS * unit.Millisecond),
		VisitInterval: unit.Duration(s.VisitIntervalS), VisitDwell: unit.Duration(s.VisitDwellS),
		MountResolution: m.ResolutionDeg * unit.Degree, Acceleration: m.AccelerationDegS2 * unit.Degree, Tolerance: m.ToleranceBeamwidths, Settle: unit.Duration(m.SettleS),
		Limits: statedLimits(m, hardware.Limits{Min: hardware.Pointing{Az: -4 * math.Pi, El: -math.Pi / 2}, Max: hardware.Pointing{Az: 4 * math.Pi, El: math.Pi / 2}}),
	}
	if s.SNRdB != nil {
		r.SNR = math.Pow(10, *s.SNRdB/20)
	}
	_, mount, _ := Drivers(cfg) // a plan needs no receiver, so it may be missing
	if mount != config.Passive {
		r.PositionInterval = unit.Duration(m.PollMS * unit.Millisecond)
	}
	if mount == config.Rotctld {
		r.MountResolution = max(r.MountResolution, rotctldStep)
	}
	err = follow(cfg, &r)
	return r, err
}

// integration returns the time between visibilities that the configuration asks for.
func integration(cfg config.Config) time.Duration {
	if cfg.Receiver.Chosen() == config.SCPI {
		return unit.Duration(cmp.Or(cfg.Receiver.SCPI.IntervalMS, 10) * unit.Millisecond)
	}
	return cfg.Correlator.Settings().Integration
}

// statedLimits returns l with whatever the table states in its place.
func statedLimits(m config.Mount, l hardware.Limits) hardware.Limits {
	for limit, stated := range map[*float64]*float64{&l.Min.Az: m.MinAzDeg, &l.Max.Az: m.MaxAzDeg, &l.Min.El: m.MinElDeg, &l.Max.El: m.MaxElDeg} {
		if stated != nil {
			*limit = *stated * unit.Degree
		}
	}
	l.AzRate, l.ElRate = cmp.Or(m.AzRateDegS*unit.Degree, l.AzRate), cmp.Or(m.ElRateDegS*unit.Degree, l.ElRate)
	return l
}

// Plan returns the configuration's scan, checked against what the equipment says of itself.
func (r *Rig) Plan() (*acquisition.Plan, error) {
	request, err := Request(r.Config)
	if err != nil {
		return nil, err
	}
	request.Integration = r.Integration
	request.PositionInterval = max(request.PositionInterval, r.positionInterval)
	if mount := cmp.Or(r.Mount, r.control); mount != nil {
		request.Limits.Min, request.Limits.Max, request.MountResolution = mount.Limits().Min, mount.Limits().Max, mount.Resolution()
	}
	return acquisition.NewPlan(request)
}

// Retries returns how many more times a spoiled row is scanned.
func (r *Rig) Retries() int { return *cmp.Or(r.Config.Scan.Retries, new(3)) }

// emptyRaster returns the raster that a plan fills.
func emptyRaster(p *acquisition.Plan) *raster.Raster {
	r := &raster.Raster{Measurement: p.Measurement, Frame: raster.AzEl, Timed: true, Moving: p.Motion != nil}
	if p.Power {
		r.Quantity = raster.Power
	}
	return r
}

// Scan measures the configuration's map into memory, with a rig that has a mount. Progress may be nil.
func (r *Rig) Scan(ctx context.Context, progress func(rows, total int)) (*raster.Raster, error) {
	plan, err := r.Plan()
	if err != nil {
		return nil, err
	}
	measured := emptyRaster(plan)
	_, err = plan.Run(ctx, r.Rig, acquisition.Job{Retries: r.Retries(), Record: func(samples []raster.Sample, rows int) error {
		if measured.Samples = append(measured.Samples, samples...); progress != nil {
			progress(rows, plan.Rows)
		}
		return nil
	}})
	return measured, err
}

// SimulatedComment marks a file whose data are the simulated rig's.
const SimulatedComment = "simulated: true"

// IsSimulated reports whether a file's notes have the [SimulatedComment].
func IsSimulated(notes []table.Note) bool {
	return slices.ContainsFunc(notes, func(n table.Note) bool { return n.Key+": "+n.Value == SimulatedComment })
}

// Comments returns the lines that say, in the header of a file, what measured it.
func (r *Rig) Comments() []string {
	if r.Dish != nil {
		return []string{SimulatedComment}
	}
	return []string{"receiver: " + r.Receiver}
}
