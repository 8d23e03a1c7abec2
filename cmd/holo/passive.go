package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"time"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/format/atomicfile"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/site/monitor"
	"github.com/radio-holography/holo/internal/site/rig"
	"github.com/radio-holography/holo/internal/site/vistable"
)

// listened is what holo acquire reports in passive mode.
type listened struct {
	File      string  `json:"file"`
	Simulated bool    `json:"simulated"`
	ElapsedS  float64 `json:"elapsed_s"`
	monitor.Tally
}

// runPassive records visibilities while another system moves the dish. Ctrl-C is its ordinary end.
func runPassive(ctx context.Context, con *console, cfg config.Config, opts acquireOptions) error {
	equipment, err := rig.Open(ctx, cfg, rig.Options{RunUps: true})
	if err != nil {
		return err
	}
	defer closeRig(con, equipment)
	con.warn(equipment.Warnings...)
	result := listened{File: opts.out, Simulated: equipment.Dish != nil}
	if opts.encoderLog == "" {
		con.notef("Recording visibilities, and moving nothing: start the scan on the control system, and press Ctrl-C when it has ended.")
		err = result.record(ctx, con, equipment, opts)
	} else {
		var plan *acquisition.Plan
		if plan, err = equipment.Plan(); err != nil {
			return err
		}
		con.warn(plan.Warnings...)
		if _, err := os.Lstat(opts.encoderLog); err == nil {
			return fmt.Errorf("%s exists already and was left as it is: name another file with --encoder-log", opts.encoderLog)
		}
		err = atomicfile.Create(opts.encoderLog, func(log io.Writer) error {
			if err := equipment.Follow(plan, log); err != nil {
				return err
			}
			return result.record(ctx, con, equipment, opts)
		})
	}
	switch {
	case err != nil && result.Total > 0:
		return fmt.Errorf("%w\nWhat was recorded is safe in %s: record the rest into another file, and give holo merge both", err, opts.out)
	case err != nil:
		return err
	case result.Good+result.PhaseJump == 0:
		return fmt.Errorf("nothing in %s is usable (%s): check the signal with holo monitor", opts.out, result.Tally)
	}
	return con.result(result, func(w io.Writer) {
		what := "visibilities"
		if result.Simulated {
			what = "SIMULATED visibilities"
		}
		fmt.Fprintf(w, "Wrote %s of %s to %s: %s.\n", spoken(unit.Duration(result.ElapsedS)), what, result.File, result.Tally)
		fmt.Fprintf(w, "Next: holo merge %s --encoders LOG --config FILE --out raster.csv\n", result.File)
	})
}

// record writes each second's visibilities as they come, and syncs them.
func (l *listened) record(ctx context.Context, con *console, equipment *rig.Rig, opts acquireOptions) (err error) {
	file, err := os.OpenFile(opts.out, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists already and was left as it is: name another file with --out", opts.out)
	} else if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	table, err := vistable.NewWriter(file, equipment.Comments()...)
	if err != nil {
		return err
	}
	var batch []correlator.Visibility
	oscillators := monitor.Oscillators{Samples: equipment.Samples, Power: equipment.Config.Scan.Power}
	save := func() error {
		con.warn(oscillators.News()...)
		if err := table.Append(batch...); err != nil {
			return err
		}
		batch = batch[:0]
		return file.Sync()
	}
	start, saved, warned := equipment.Clock.Now(), time.Now(), time.Now()
	bar := con.progress("Seconds", int(math.Ceil(opts.durationS)))
	if opts.durationS == 0 {
		bar.done()
	}
	defer bar.done()
	for opts.durationS == 0 || l.ElapsedS < opts.durationS {
		v, err := equipment.Source.Read(ctx)
		if errors.Is(err, io.EOF) || ctx.Err() != nil {
			break
		} else if err != nil {
			return errors.Join(fmt.Errorf("receiver: %w", err), save())
		}
		batch, l.ElapsedS = append(batch, v), equipment.Clock.Now().Sub(start).Seconds()
		oscillators.Add(v)
		if l.Count(v.Flags); v.Flags&^correlator.PhaseJump != 0 && time.Since(warned) > 5*time.Second {
			con.warn(fmt.Sprintf("At %s the visibilities are flagged %v: that part of the scan will be missing.", v.Time.UTC().Format("15:04:05 UTC"), v.Flags))
			warned = time.Now()
		}
		if time.Since(saved) >= time.Second {
			if err := save(); err != nil {
				return err
			}
			saved = time.Now()
			bar.set(int(l.ElapsedS), 0)
		}
	}
	return save()
}
