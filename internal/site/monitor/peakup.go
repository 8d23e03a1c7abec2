package monitor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"time"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/site/rig"
	"github.com/radio-holography/holo/raster"
)

// A Peak is what holo monitor --peak reports.
type Peak struct {
	Type        string        `json:"type"`
	AzDeg       float64       `json:"source_az_deg"`
	ElDeg       float64       `json:"source_el_deg"`
	AcrossBeams float64       `json:"moved_across_beamwidths"`
	UpBeams     float64       `json:"moved_up_beamwidths"`
	Amplitude   float64       `json:"amplitude"`
	SNRdB       output.Number `json:"snr_db"`
}

// A prober points the antenna and takes readings.
type prober struct {
	*rig.Rig
	tolerance  float64
	settle     time.Duration
	perReading int
	last       window
}

const (
	// The defaults of mount.tolerance_beamwidths, mount.settle_s and mount.patience_s.
	usualTolerance = 0.1
	usualSettle    = 500 * time.Millisecond
	usualPatience  = 15 * time.Second
	// usualRefinement is the readings of two crosses and the top, for the estimate of progress.
	usualRefinement = 11
)

// NewSearch returns a search of reach beamwidths each way. It moves nothing.
func NewSearch(ctx context.Context, equipment *rig.Rig, reach int) (Search, error) {
	request, err := rig.Request(equipment.Config)
	if err != nil {
		return Search{}, err
	}
	search := Search{Limits: equipment.Mount.Limits(), Resolution: equipment.Mount.Resolution(), Reach: reach,
		Beam: request.Measurement.Wavelength() / request.Antenna.Diameter, tolerance: request.Tolerance, settle: request.Settle}
	switch {
	case search.Beam == 0:
		return search, errors.New("--peak needs the beamwidth: give measurement.frequency_ghz")
	case search.Resolution > search.Beam/2:
		return search, fmt.Errorf("the mount moves in steps of %.3g°, too coarse to peak up a beam of %.3g°", search.Resolution/unit.Degree, search.Beam/unit.Degree)
	}
	search.Start, err = searchStart(ctx, equipment, request.Measurement)
	return search, err
}

// PeakUp leaves the antenna on the transmitter, or if none is found, where the search began.
func PeakUp(ctx context.Context, equipment *rig.Rig, search Search, perReading int, progress func(finished, total int)) (*Peak, error) {
	p := prober{Rig: equipment, tolerance: cmp.Or(search.tolerance, usualTolerance) * search.Beam, settle: cmp.Or(search.settle, usualSettle), perReading: perReading}
	side, done := 2*search.Reach+1, 0
	top, err := Find(search, func(target hardware.Pointing) (Reading, error) {
		progress(done, max(side*side+usualRefinement, done+1))
		done++
		return p.probe(ctx, target)
	})
	if errors.Is(err, ErrNoPeak) {
		if failure := p.Move(ctx, search.Start, p.tolerance, 0); failure != nil {
			return nil, errors.Join(err, failure)
		}
		return nil, fmt.Errorf("%w. The antenna is back where the search began: check the pointing and the focus, or raise --reach-beams", err)
	} else if err != nil {
		return nil, err
	}

	return &Peak{Type: "peak", AzDeg: top.Az / unit.Degree, ElDeg: top.El / unit.Degree, Amplitude: top.Amplitude, SNRdB: output.Number(p.last.snr()),
		AcrossBeams: (top.Az - search.Start.Az) * math.Cos(top.El) / search.Beam, UpBeams: (top.El - search.Start.El) / search.Beam}, nil
}

// searchStart returns the stated position of the source, on the turn of azimuth that is nearest the antenna and
// within its travel; or else where the antenna is.
func searchStart(ctx context.Context, equipment *rig.Rig, m raster.Measurement) (hardware.Pointing, error) {
	here, err := equipment.Mount.Position(ctx)
	if err != nil {
		return hardware.Pointing{}, fmt.Errorf("mount: %w", err)
	}
	limits := equipment.Mount.Limits()
	start := here.Pointing
	if m.SourceElDeg != nil {
		start.El = *m.SourceElDeg * unit.Degree
	}
	if m.SourceAzDeg != nil {
		const turn = 2 * math.Pi
		start.Az += math.Remainder(*m.SourceAzDeg*unit.Degree-here.Az, turn)
		if other := (hardware.Pointing{Az: start.Az - math.Copysign(turn, start.Az-here.Az), El: start.El}); limits.Check(start) != nil && limits.Check(other) == nil {
			start = other
		}
	}
	if err := limits.Check(start); err != nil {
		return start, fmt.Errorf("the search cannot start, and nothing was moved: %w", err)
	}
	return start, nil
}

// probe moves to the target and reads there. On any error the mount is stopped.
func (p *prober) probe(ctx context.Context, target hardware.Pointing) (Reading, error) {
	if err := p.Move(ctx, target, p.tolerance, p.settle); err != nil {
		return Reading{}, err
	}
	reading, err := p.read(ctx)
	if err == nil {
		return reading, nil
	}
	if failure := p.Mount.Stop(context.WithoutCancel(ctx)); failure != nil {
		return reading, fmt.Errorf("%w; the mount was at rest, but did not take the command to stop: %w", err, failure)
	}
	return reading, fmt.Errorf("%w; the mount was stopped", err)
}

func (p *prober) read(ctx context.Context) (Reading, error) {
	before, err := p.Mount.Position(ctx)
	if err != nil {
		return Reading{}, fmt.Errorf("mount: %w", err)
	}
	if err := p.integrate(ctx); err != nil {
		return Reading{}, err
	}
	after, err := p.Mount.Position(ctx)
	if err != nil {
		return Reading{}, fmt.Errorf("mount: %w", err)
	}
	reading := Reading{Pointing: hardware.Pointing{Az: (before.Az + after.Az) / 2, El: (before.El + after.El) / 2}}
	if n := float64(p.last.values.Count()); n > 0 {
		reading.Amplitude, reading.Noise = cmplx.Abs(p.last.values.Mean()), p.last.values.Noise()/math.Sqrt(n)
	}
	return reading, nil
}

// integrate fills p.last with usable visibilities. It leaves it empty where a wideband source is not in the beam.
func (p *prober) integrate(ctx context.Context) error {
	// In wideband mode no lock may only mean no source in this direction, so it is not waited for as long.
	mode, patience := sourceMode(p.Rig), cmp.Or(p.Patience, usualPatience)
	if mode == correlator.Wideband {
		patience = lockTime
	}
	w := &p.last
	*w = window{}
	for limit := p.perReading + 5 + int(patience/p.Integration); w.values.Count() < p.perReading && w.Total < limit; {
		v, err := p.Source.Read(ctx)
		if err != nil {
			return fmt.Errorf("receiver: %w", err)
		}
		if w.add(v); w.Clipped > max(p.perReading/2, 2) {
			return errors.New("the receiver is overloaded: lower its gain and peak up again")
		}
	}
	switch {
	case w.values.Count() > 0 || mode == correlator.Wideband && w.Unlocked > w.Overflow:
		return nil
	case w.Unlocked > w.Overflow:
		return errors.New(UnlockedAdvice(mode))
	}
	return errors.New("samples are lost too often: lower the sample rate")
}
