package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"time"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/site/peak"
	"github.com/radio-holography/holo/internal/site/rig"
)

// peaked is what holo monitor --peak reports.
type peaked struct {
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
	last       signalWindow
}

// peakUp leaves the antenna on the transmitter, or if none is found, where the search began.
func peakUp(ctx context.Context, con *console, equipment *rig.Rig, reach, perReading int) error {
	request, err := rig.Request(equipment.Config)
	if err != nil {
		return err
	}
	search := peak.Search{Limits: equipment.Mount.Limits(), Resolution: equipment.Mount.Resolution(), Reach: reach,
		Beam: request.Measurement.Wavelength() / request.Antenna.Diameter}
	switch {
	case search.Beam == 0:
		return errors.New("--peak needs the beamwidth: give measurement.frequency_ghz")
	case search.Resolution > search.Beam/2:
		return fmt.Errorf("the mount moves in steps of %.3g°, too coarse to peak up a beam of %.3g°", search.Resolution/degree, search.Beam/degree)
	}
	if search.Start, err = searchStart(ctx, equipment); err != nil {
		return err
	}
	con.notef("Searching %d beamwidths of %.3g° each way from azimuth %.4f°, elevation %.4f°.", reach, search.Beam/degree, search.Start.Az/degree, search.Start.El/degree)

	p := prober{Rig: equipment, tolerance: cmp.Or(request.Tolerance, 0.1) * search.Beam, settle: cmp.Or(request.Settle, 500*time.Millisecond), perReading: perReading}
	const usualRefinement = 11 // readings
	bar, done := con.progress("Peaking up", 1), 0
	top, err := peak.Find(search, func(target hardware.Pointing) (peak.Reading, error) {
		bar.set(done, max((2*reach+1)*(2*reach+1)+usualRefinement, done+1))
		done++
		return p.probe(ctx, target)
	})
	bar.done()
	if errors.Is(err, peak.ErrNoPeak) {
		if failure := p.Move(ctx, search.Start, p.tolerance, 0); failure != nil {
			return errors.Join(err, failure)
		}
		return fmt.Errorf("%w. The antenna is back where the search began: check the pointing and the focus, or raise --reach-beams", err)
	} else if err != nil {
		return err
	}

	result := peaked{Type: "peak", AzDeg: top.Az / degree, ElDeg: top.El / degree, Amplitude: top.Amplitude, SNRdB: output.Number(p.last.snr()),
		AcrossBeams: (top.Az - search.Start.Az) * math.Cos(top.El) / search.Beam, UpBeams: (top.El - search.Start.El) / search.Beam}
	return con.line(result, func(w io.Writer) {
		fmt.Fprintf(w, "Peaked up, %+.2f beamwidths in azimuth and %+.2f in elevation from the start. For the configuration:\n\n", result.AcrossBeams, result.UpBeams)
		fmt.Fprintf(w, "[measurement]\nsource_az_deg = %.5f\nsource_el_deg = %.5f\n", result.AzDeg, result.ElDeg)
		if !math.IsNaN(p.last.snr()) {
			fmt.Fprintf(w, "\n[scan]\nsnr_db = %.1f\n", p.last.snr())
		}
	})
}

// searchStart returns the stated position of the source, on the turn of azimuth that is nearest the antenna and
// within its travel; or else where the antenna is.
func searchStart(ctx context.Context, equipment *rig.Rig) (hardware.Pointing, error) {
	here, err := equipment.Mount.Position(ctx)
	if err != nil {
		return hardware.Pointing{}, fmt.Errorf("mount: %w", err)
	}
	m, limits := equipment.Config.Measurement, equipment.Mount.Limits()
	start := here.Pointing
	if m.SourceElDeg != nil {
		start.El = *m.SourceElDeg * degree
	}
	if m.SourceAzDeg != nil {
		const turn = 2 * math.Pi
		start.Az += math.Remainder(*m.SourceAzDeg*degree-here.Az, turn)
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
func (p *prober) probe(ctx context.Context, target hardware.Pointing) (peak.Reading, error) {
	if err := p.Move(ctx, target, p.tolerance, p.settle); err != nil {
		return peak.Reading{}, err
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

func (p *prober) read(ctx context.Context) (peak.Reading, error) {
	before, err := p.Mount.Position(ctx)
	if err != nil {
		return peak.Reading{}, fmt.Errorf("mount: %w", err)
	}
	if err := p.integrate(ctx); err != nil {
		return peak.Reading{}, err
	}
	after, err := p.Mount.Position(ctx)
	if err != nil {
		return peak.Reading{}, fmt.Errorf("mount: %w", err)
	}
	reading := peak.Reading{Pointing: hardware.Pointing{Az: (before.Az + after.Az) / 2, El: (before.El + after.El) / 2}}
	if n := float64(p.last.Count()); n > 0 {
		reading.Amplitude, reading.Noise = cmplx.Abs(p.last.Mean()), p.last.Noise()/math.Sqrt(n)
	}
	return reading, nil
}

// integrate fills p.last with usable visibilities. It leaves it empty where a wideband source is not in the beam.
func (p *prober) integrate(ctx context.Context) error {
	// In wideband mode no lock may only mean no source in this direction, so it is not waited for as long.
	mode, patience := sourceMode(p.Rig), cmp.Or(p.Patience, 15*time.Second)
	if mode == correlator.Wideband {
		patience = 2 * time.Second
	}
	w := &p.last
	*w = signalWindow{}
	for limit := p.perReading + 5 + int(patience/p.Integration); w.Count() < p.perReading && w.Total < limit; {
		v, err := p.Source.Read(ctx)
		if err != nil {
			return fmt.Errorf("receiver: %w", err)
		}
		if w.add(v); w.Clipped > max(p.perReading/2, 2) {
			return errors.New("the receiver is overloaded: lower its gain and peak up again")
		}
	}
	switch {
	case w.Count() > 0 || mode == correlator.Wideband && w.Unlocked > w.Overflow:
		return nil
	case w.Unlocked > w.Overflow:
		return errors.New(unlockedAdvice(mode))
	}
	return errors.New("samples are lost too often: lower the sample rate")
}
