package monitor

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"reflect"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/site/rig"
)

// Open opens the rig to be watched, and with peak, to be moved up to reach beamwidths each way. An open-ended
// display needs a simulated rig to keep to real time.
func Open(ctx context.Context, cfg config.Config, peak bool, reach int, realTime bool) (*rig.Rig, error) {
	receiver, mount, err := rig.Drivers(cfg)
	switch {
	case err != nil:
		return nil, err
	case peak && mount == config.Passive:
		return nil, errors.New("--peak needs a mount that holo can move: fill in [mount], or peak up with the antenna's own controls while holo monitor shows the amplitude")
	case receiver == config.Simulated:
		standIn(&cfg)
	case !peak:
		cfg.Mount.Driver = config.Passive // so that the signal can be checked before the mount is connected
	}
	return rig.Open(ctx, cfg, rig.Options{RealTime: realTime, Reach: float64(reach + 2)})
}

// standIn gives the simulated rig a dish and a frequency where the configuration has none.
func standIn(cfg *config.Config) {
	if reflect.ValueOf(cfg.Antenna).IsZero() {
		cfg.Antenna.DiameterM, cfg.Antenna.FocalLengthM = 6, 2.4
	}
	if cfg.Measurement.FrequencyGHz == nil {
		cfg.Measurement.FrequencyGHz = new(12.0)
	}
}

// sourceMode returns the mode in which the rig correlates. The simulated source is always a beacon.
func sourceMode(equipment *rig.Rig) correlator.Mode {
	if equipment.Dish != nil {
		return correlator.Beacon
	}
	return equipment.Config.Correlator.Settings().Mode
}

// A window averages the visibilities of one reading.
type window struct {
	Tally
	values                    Average
	last                      correlator.Visibility // that had a value
	signalPeak, referencePeak float64
}

func (w *window) add(v correlator.Visibility) {
	w.Count(v.Flags)
	w.signalPeak, w.referencePeak = max(w.signalPeak, v.SignalPeak), max(w.referencePeak, v.ReferencePeak)
	if cmplx.IsNaN(v.Value) {
		return
	}
	if v.Segment != w.last.Segment {
		w.values = Average{}
	}
	w.values.Add(v.Value, v.Noise)
	w.last = v
}

// snr returns the signal-to-noise ratio of one visibility in dB, or NaN if it cannot be told.
func (w *window) snr() float64 {
	if w.values.Noise() == 0 {
		return math.NaN()
	}
	return Decibels(cmplx.Abs(w.values.Mean()) / w.values.Noise())
}
