package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"reflect"
	"time"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/site/rig"
	"github.com/radio-holography/holo/internal/site/stability"
)

func init() { register(groupMeasure, newMonitorCommand) }

type monitorOptions struct {
	config               configFlags
	intervalS, durationS float64
	peak                 bool
	reach                int
}

func newMonitorCommand(con *console) *cobra.Command {
	var opts monitorOptions
	cmd := &cobra.Command{
		Use:   "monitor",
		Short: "Show the live signal and its stability, or peak up on the transmitter",
		Long: `Monitor shows the amplitude, phase, signal-to-noise ratio and steadiness of the
signal until Ctrl-C, and then how well it averages down. It moves nothing. With
no receiver in the configuration it runs a simulated rig.

With --peak it moves the antenna to find the strongest direction, within the
mount's limits, and prints it for the configuration. It searches around
source_az_deg and source_el_deg, or else around where the antenna is.

With --json each reading is one line of JSON.`,
		Example: `  holo monitor --config holo.toml
  holo monitor --peak --reach-beams 4
  holo monitor --duration-s 600 --interval-s 1 --json > stability.jsonl`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runMonitor(cmd.Context(), con, opts) },
	}
	opts.config.add(cmd)
	opts.config.bindMeasurement(cmd)
	opts.config.bindCorrelator(cmd)
	cmd.Flags().Float64Var(&opts.intervalS, "interval-s", 0.5, "average each reading over this many `SECONDS`")
	cmd.Flags().Float64Var(&opts.durationS, "duration-s", 0, "stop after this many `SECONDS`; with --peak, watch for as long afterward")
	cmd.Flags().BoolVar(&opts.peak, "peak", false, "move the antenna to the strongest direction")
	cmd.Flags().IntVar(&opts.reach, "reach-beams", 2, "with --peak, search `N` beamwidths (λ/D) each way")
	return cmd
}

func (o monitorOptions) check() error {
	switch {
	case !(o.intervalS > 0 && o.intervalS < 1e6):
		return usagef("--interval-s must be a positive number of seconds")
	case !(o.durationS >= 0 && o.durationS < 1e8):
		return usagef("--duration-s must be a positive number of seconds")
	case o.reach < 1 || o.reach > 30:
		return usagef("--reach-beams must be from 1 to 30")
	}
	return nil
}

func runMonitor(ctx context.Context, con *console, opts monitorOptions) error {
	if err := opts.check(); err != nil {
		return err
	}
	cfg, err := opts.config.load(con)
	if err != nil {
		return err
	}
	receiver, mount, err := rig.Drivers(cfg)
	switch {
	case err != nil:
		return err
	case opts.peak && mount == config.Passive:
		return errors.New("--peak needs a mount that holo can move: fill in [mount], or peak up with the antenna's own controls while holo monitor shows the amplitude")
	case receiver == config.Simulated:
		con.say("This is the SIMULATED rig. To watch real equipment, fill in [receiver]; holo devices lists what is attached.")
		standIn(&cfg)
	case !opts.peak:
		cfg.Mount.Driver = config.Passive // so that the signal can be checked before the mount is connected
	}
	// Only an open-ended display needs the simulated rig to keep to real time.
	equipment, err := rig.Open(ctx, cfg, rig.Options{RealTime: !opts.peak && opts.durationS == 0, Reach: float64(opts.reach + 2)})
	if err != nil {
		return err
	}
	defer closeRig(con, equipment)
	con.notef("Receiver: %s. Integrations of %.6g ms.", equipment.Receiver, equipment.Integration.Seconds()*1e3)
	perReading := max(1, int(math.Round(opts.intervalS/equipment.Integration.Seconds())))
	if opts.peak {
		if err := peakUp(ctx, con, equipment, opts.reach, perReading); err != nil || opts.durationS == 0 {
			return err
		}
	}
	return watchSignal(ctx, con, equipment, perReading, seconds(opts.durationS))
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

// watchSignal shows a reading for every perReading visibilities, until the duration is over, or if it is 0, until ctx ends.
func watchSignal(ctx context.Context, con *console, equipment *rig.Rig, perReading int, duration time.Duration) error {
	view := newMonitorView(con, equipment, perReading)
	var start time.Time
	var window signalWindow
	for elapsed := time.Duration(0); duration == 0 || elapsed < duration; {
		v, err := equipment.Source.Read(ctx)
		if ctx.Err() != nil { // the ordinary way to stop
			break
		} else if err != nil {
			view.endLine()
			return fmt.Errorf("receiver: %w", err)
		}
		if start.IsZero() {
			start = v.Time
		}
		elapsed = max(elapsed, (v.Time.Sub(start) + equipment.Integration).Round(time.Millisecond))
		if window.add(v); window.Total == perReading || duration > 0 && elapsed >= duration {
			if err := view.show(elapsed, &window); err != nil {
				return err
			}
			window = signalWindow{}
		}
	}
	return view.summarise()
}

// A signalWindow averages the visibilities of one reading.
type signalWindow struct {
	tally
	stability.Average
	last                      correlator.Visibility // that had a value
	signalPeak, referencePeak float64
}

func (w *signalWindow) add(v correlator.Visibility) {
	w.count(v.Flags)
	w.signalPeak, w.referencePeak = max(w.signalPeak, v.SignalPeak), max(w.referencePeak, v.ReferencePeak)
	if cmplx.IsNaN(v.Value) {
		return
	}
	if v.Segment != w.last.Segment {
		w.Average = stability.Average{}
	}
	w.Add(v.Value, v.Noise)
	w.last = v
}

// snr returns the signal-to-noise ratio of one visibility in dB, or NaN if it cannot be told.
func (w *signalWindow) snr() float64 {
	if w.Noise() == 0 {
		return math.NaN()
	}
	return decibels(cmplx.Abs(w.Mean()) / w.Noise())
}
