package monitor

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/site/rig"
	"github.com/radio-holography/holo/internal/site/spectrum"
)

// Columns is into how many equal parts a [Spectra] cuts the band: what fits on a terminal, beside the scale.
const Columns = 64

// Spectra is one picture of holo monitor --spectrum.
type Spectra struct {
	Type         string  `json:"type"`
	ElapsedS     float64 `json:"elapsed_s"`
	WidthHz      float64 `json:"width_hz"` // of the band
	ResolutionHz float64 `json:"resolution_hz"`
	Signal       Trace   `json:"signal"`
	Reference    Trace   `json:"reference"`
}

// A Trace is the spectrum of one channel.
type Trace struct {
	PeakOffsetHz float64         `json:"peak_offset_hz"`
	PeakDBFS     output.Number   `json:"peak_dbfs"`
	DBFS         []output.Number `json:"dbfs"` // of the strongest line in each column, from the bottom of the band
}

// WatchSpectra shows the spectra at intervals, until the duration is over, or if it is 0, until ctx ends. It needs
// no source to have been found.
func WatchSpectra(ctx context.Context, equipment *rig.Rig, interval, duration time.Duration, show func(Spectra) error) error {
	if equipment.Samples == nil {
		return errors.New("--spectrum needs a radio: this instrument gives no samples")
	}
	var start time.Time
	var shown time.Duration
	for elapsed := time.Duration(0); duration == 0 || elapsed < duration; {
		v, err := equipment.Source.Read(ctx)
		if ctx.Err() != nil { // the ordinary way to stop
			break
		} else if err != nil {
			return fmt.Errorf("receiver: %w", err)
		}
		if start.IsZero() {
			start = v.Time
		}
		elapsed = (v.Time.Sub(start) + equipment.Integration).Round(time.Millisecond)
		if elapsed-shown < interval && (duration == 0 || elapsed < duration) {
			continue
		}
		if s, ok := equipment.Samples.Spectrum(); ok {
			shown = elapsed
			if err := show(Spectra{Type: "spectrum", ElapsedS: elapsed.Seconds(), WidthHz: s.Step * float64(len(s.Signal)), ResolutionHz: s.Step,
				Signal: newTrace(s, s.Signal), Reference: newTrace(s, s.Reference)}); err != nil {
				return err
			}
		}
	}
	if shown == 0 && ctx.Err() == nil {
		return errors.New("too few samples came in one piece for a spectrum: raise --duration-s, or lower the sample rate")
	}
	return nil
}

func newTrace(s spectrum.Spectrum, power []float64) Trace {
	level := func(power float64) output.Number { return output.Number(math.Round(100*math.Log10(power)) / 10) }
	peak := floats.MaxIdx(power)
	t := Trace{PeakOffsetHz: s.Offset(peak), PeakDBFS: level(power[peak])}
	for i := range Columns {
		t.DBFS = append(t.DBFS, level(floats.Max(power[i*len(power)/Columns:(i+1)*len(power)/Columns])))
	}
	return t
}
