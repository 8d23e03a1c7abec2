package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/beam"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/report"
	"github.com/radio-holography/holo/internal/workflow/focus"
)

type focusOptions struct {
	offsets, powers, levels []float64
	noise                   float64
	columns                 string
	plot                    plotFlags
}

func newFocusCommand(con *console) *cobra.Command {
	var opts focusOptions
	cmd := &cobra.Command{
		Use:   "focus [TABLE]",
		Short: "Find the best focus from power at three or more settings",
		Long: `Focus fits the peak of a point source's power against the setting of the feed or
subreflector, along the axis or across it. Take the sky's power off first, and
point the antenna again after each sideways step.

TABLE has the columns offset_mm and power (or power_db), and perhaps sigma, in
the unit of linear power, and axis, whose runs are fitted separately. The best
focus is on the same scale as the offsets, with the same sign.`,
		Example: `  holo focus --offsets-mm=-1,0,1 --power 6.1,9.8,8.0
  holo focus --offsets-mm 94,95,96,97,98 --power-db=-4.1,-1.2,0,-0.6,-2.9
  holo focus run.csv --plot focus.png`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error { return runFocus(con, opts, args) },
	}
	addNumbers(cmd, &opts.offsets, "offsets-mm", "the settings, as a `LIST` in mm")
	addNumbers(cmd, &opts.powers, "power", "the power at each, as a `LIST` in any linear unit")
	addNumbers(cmd, &opts.levels, "power-db", "the power at each, as a `LIST` in dB")
	cmd.Flags().Float64Var(&opts.noise, "noise-percent", 0, "standard deviation of a reading, as a `PERCENTAGE` of the highest")
	cmd.Flags().StringVar(&opts.columns, "columns", "", "`HEADINGS` of a table that has none, such as offset_mm,power")
	opts.plot.add(cmd, "the readings and the fit")
	return cmd
}

// addNumbers gives cmd a flag that takes numbers separated by commas.
func addNumbers(cmd *cobra.Command, to *[]float64, flag, usage string) {
	cmd.Flags().Float64SliceVar(to, flag, nil, usage)
	cmd.Flags().Lookup(flag).DefValue = ""
}

func (o focusOptions) read(con *console, paths []string) ([]*focus.Run, error) {
	offsets, powers := o.offsets, o.powers
	for _, level := range o.levels {
		powers = append(powers, math.Pow(10, level/10))
	}
	switch {
	case !(o.noise >= 0 && o.noise < 100):
		return nil, usagef("give --noise-percent from 0 to 100")
	case len(paths) > 0 && len(offsets)+len(powers) > 0:
		return nil, usagef("give a table or --offsets-mm, not both")
	case len(paths) == 0 && (offsets == nil || len(offsets) != len(powers) || o.powers != nil && o.levels != nil):
		return nil, usagef("name a table, or give --offsets-mm and as many values of --power or of --power-db")
	case len(paths) == 0:
		run := &focus.Run{}
		for i, offset := range offsets {
			run.Readings = append(run.Readings, beam.Reading{Offset: offset * unit.Millimetre, Power: powers[i]})
		}
		return []*focus.Run{run}, nil
	}
	return focus.Read(paths[0], o.columns, con.warn)
}

func runFocus(con *console, opts focusOptions, paths []string) error {
	runs, err := opts.read(con, paths)
	if err != nil {
		return err
	}
	for _, run := range runs {
		where := slices.Clone(paths)
		if run.Axis != "" {
			where = append(where, "axis "+run.Axis)
		}
		prefix := strings.Join(append(where, ""), ": ")
		if err := run.Solve(opts.noise/100, func(text string) { con.warn(prefix + text) }); err != nil {
			return fmt.Errorf("%s%w", prefix, err)
		}
	}
	if err := opts.plot.write(focus.Figure(runs)); err != nil {
		return err
	}
	return con.result(runs, func(w io.Writer) {
		for _, r := range runs {
			decimals := max(min(1-int(math.Floor(math.Log10(max(r.SigmaMM, 1e-9)))), 4), 1)
			fmt.Fprintf(w, "%s:\t%s ± %s mm\thalf-power width %.3g mm\tfrom %d of %d readings\n", strings.TrimSpace("Best focus "+r.Axis),
				report.Fixed(r.BestMM, decimals), report.Fixed(r.SigmaMM, decimals), r.WidthMM, r.Used, len(r.Readings))
		}
	})
}
