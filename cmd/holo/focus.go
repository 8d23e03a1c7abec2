package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/beam"
	"github.com/radio-holography/holo/internal/format/atomicfile"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/present/chart"
	"github.com/radio-holography/holo/internal/present/report"
)

func init() { register(groupAnalyse, newFocusCommand) }

type focusOptions struct {
	offsets, powers, levels []float64
	noise                   float64
	columns, plot           string
	force                   bool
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
	cmd.Flags().StringVar(&opts.plot, "plot", "", "plot the readings and the fit in `FILE`, which ends in .png, .svg or .pdf")
	cmd.Flags().BoolVar(&opts.force, "force", false, "replace the plot if it exists")
	return cmd
}

// addNumbers gives cmd a flag that takes numbers separated by commas.
func addNumbers(cmd *cobra.Command, to *[]float64, flag, usage string) {
	cmd.Flags().Float64SliceVar(to, flag, nil, usage)
	cmd.Flags().Lookup(flag).DefValue = ""
}

// A focusRun is the readings along one axis, and their fit.
type focusRun struct {
	Axis         string  `json:"axis,omitempty"`
	BestMM       float64 `json:"best_mm"`
	SigmaMM      float64 `json:"sigma_mm"`
	SigmaAssumed bool    `json:"sigma_assumed"`
	WidthMM      float64 `json:"half_power_width_mm"`
	Peak         float64 `json:"peak_power"`
	Used         int     `json:"readings_used"`

	readings []beam.Reading
	fit      beam.Focus
}

func (o focusOptions) read(con *console, paths []string) ([]*focusRun, error) {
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
		run := &focusRun{}
		for i, offset := range offsets {
			run.readings = append(run.readings, beam.Reading{Offset: offset / 1e3, Power: powers[i]})
		}
		return []*focusRun{run}, nil
	}
	t, err := table.ReadFile(paths[0], table.Spec{Headings: o.columns, Columns: []table.Column{
		{Name: "offset", Synonyms: []string{"focus", "defocus", "setting", "position", "x", "y", "z"}, Kind: table.Length},
		{Name: "power", Synonyms: []string{"signal", "level", "temperature_k"}, Kind: table.Power},
		{Name: "sigma", Synonyms: []string{"sigma_k"}, Optional: true},
		{Name: "axis", Kind: table.Text, Optional: true},
	}})
	if err != nil {
		return nil, err
	}
	con.warn(t.Warnings...)
	var runs []*focusRun
	for i, offset := range t.Numbers("offset") {
		reading, axis := beam.Reading{Offset: offset, Power: t.Numbers("power")[i]}, ""
		if t.Has("sigma") {
			reading.Sigma = t.Numbers("sigma")[i]
		}
		if t.Has("axis") {
			axis = t.Texts("axis")[i]
		}
		n := slices.IndexFunc(runs, func(r *focusRun) bool { return strings.EqualFold(r.Axis, axis) })
		if n < 0 {
			n, runs = len(runs), append(runs, &focusRun{Axis: axis})
		}
		runs[n].readings = append(runs[n].readings, reading)
	}
	return runs, nil
}

func runFocus(con *console, opts focusOptions, paths []string) error {
	format, err := chart.ParseFormat(strings.TrimPrefix(filepath.Ext(opts.plot), "."))
	if err != nil && opts.plot != "" {
		return usagef("give --plot a file that ends in .png, .svg or .pdf")
	}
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
		if err := run.solve(opts.noise/100, func(text string) { con.warn(prefix + text) }); err != nil {
			return fmt.Errorf("%s%w", prefix, err)
		}
	}
	if write := atomicfile.Create; opts.plot != "" {
		if opts.force {
			write = atomicfile.Write
		}
		if err := write(opts.plot, func(w io.Writer) error { return chart.Render(w, focusFigure(runs), format) }); errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("%s exists already: give another --plot, or --force to overwrite", opts.plot)
		} else if err != nil {
			return err
		}
	}
	return con.result(runs, func(w io.Writer) {
		for _, r := range runs {
			decimals := max(min(1-int(math.Floor(math.Log10(max(r.SigmaMM, 1e-9)))), 4), 1)
			fmt.Fprintf(w, "%s:\t%s ± %s mm\thalf-power width %.3g mm\tfrom %d of %d readings\n", strings.TrimSpace("Best focus "+r.Axis),
				report.Fixed(r.BestMM, decimals), report.Fixed(r.SigmaMM, decimals), r.WidthMM, r.Used, len(r.readings))
		}
	})
}

// solve fits the run. Noise is a fraction of the highest reading, for those that have no sigma.
func (r *focusRun) solve(noise float64, warn func(string)) (err error) {
	highest := slices.MaxFunc(r.readings, func(a, b beam.Reading) int { return cmp.Compare(a.Power, b.Power) }).Power
	for i := range r.readings {
		r.readings[i].Sigma = cmp.Or(r.readings[i].Sigma, noise*max(highest, 0))
	}
	if r.fit, err = beam.FitFocus(r.readings); err != nil {
		return err
	}
	f := r.fit
	r.BestMM, r.SigmaMM, r.SigmaAssumed, r.WidthMM, r.Peak = f.Offset*1e3, f.Sigma*1e3, f.Assumed, f.Width*1e3, f.Peak
	var below, above bool
	lowest := f.Peak
	for i, reading := range r.readings {
		lowest = min(lowest, f.At(reading.Offset))
		if below, above = below || reading.Offset < f.Offset, above || reading.Offset > f.Offset; f.Used[i] {
			r.Used++
		}
	}
	if !below || !above {
		warn("The best focus lies outside the settings measured. Measure again around it.")
	}
	if lowest > 0.9*f.Peak {
		warn("The power falls by under 10 % across these settings, so a small drift could make this peak. Measure further each way, until it falls to about half.")
	}
	if f.Assumed {
		warn(fmt.Sprintf("Three readings cannot show their own noise, so the uncertainty is for %g %% of the highest. Give --noise-percent, or more readings.", 100*beam.AssumedError))
	}
	return nil
}

func focusFigure(runs []*focusRun) chart.Lines {
	figure := chart.Lines{Title: "Focus", XLabel: "setting (mm)", YLabel: "power over the fitted peak"}
	for _, r := range runs {
		points := chart.Series{Name: strings.TrimSpace(r.Axis + " readings"), Style: chart.Points}
		curve := chart.Series{Name: strings.TrimSpace(r.Axis + " fit")}
		for _, reading := range r.readings {
			points.X, points.Y, points.Sigma = append(points.X, reading.Offset*1e3), append(points.Y, reading.Power/r.Peak), append(points.Sigma, reading.Sigma/r.Peak)
		}
		from, to := min(slices.Min(points.X), r.BestMM), max(slices.Max(points.X), r.BestMM)
		for i := range 101 {
			x := from + (to-from)*float64(i)/100
			curve.X, curve.Y = append(curve.X, x), append(curve.Y, r.fit.At(x/1e3)/r.Peak)
		}
		figure.Series = append(figure.Series, points, curve)
	}
	return figure
}
