// Package focus finds the best focus from readings of power, for each axis that was stepped.
package focus

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/radio-holography/holo/beam"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/chart"
)

// shallow is the share of the peak above which the lowest reading leaves a fit at the mercy of a small drift.
const shallow = 0.9

// A Run is the readings along one axis, and their fit.
type Run struct {
	Axis         string  `json:"axis,omitempty"`
	BestMM       float64 `json:"best_mm"`
	SigmaMM      float64 `json:"sigma_mm"`
	SigmaAssumed bool    `json:"sigma_assumed"`
	WidthMM      float64 `json:"half_power_width_mm"`
	Peak         float64 `json:"peak_power"`
	Used         int     `json:"readings_used"`

	Readings []beam.Reading `json:"-"`
	fit      beam.Focus
}

// Read returns the runs in a table. Headings are for a table that has none.
func Read(path, headings string, warn func(...string)) ([]*Run, error) {
	t, err := table.ReadFile(path, table.Spec{Headings: headings, CanName: true, Columns: []table.Column{
		{Name: "offset", Synonyms: []string{"focus", "defocus", "setting", "position", "x", "y", "z"}, Kind: table.Length},
		{Name: "power", Synonyms: []string{"signal", "level", "temperature_k"}, Kind: table.Power},
		{Name: "sigma", Synonyms: []string{"sigma_k"}, Optional: true},
		{Name: "axis", Kind: table.Text, Optional: true},
	}})
	if err != nil {
		return nil, err
	}
	warn(t.Warnings...)
	var runs []*Run
	for i, offset := range t.Numbers("offset") {
		reading, axis := beam.Reading{Offset: offset, Power: t.Numbers("power")[i]}, ""
		if t.Has("sigma") {
			reading.Sigma = t.Numbers("sigma")[i]
		}
		if t.Has("axis") {
			axis = t.Texts("axis")[i]
		}
		n := slices.IndexFunc(runs, func(r *Run) bool { return strings.EqualFold(r.Axis, axis) })
		if n < 0 {
			n, runs = len(runs), append(runs, &Run{Axis: axis})
		}
		runs[n].Readings = append(runs[n].Readings, reading)
	}
	return runs, nil
}

// Solve fits the run. Noise is a fraction of the highest reading, for those that have no sigma.
func (r *Run) Solve(noise float64, warn func(string)) (err error) {
	highest := slices.MaxFunc(r.Readings, func(a, b beam.Reading) int { return cmp.Compare(a.Power, b.Power) }).Power
	for i := range r.Readings {
		r.Readings[i].Sigma = cmp.Or(r.Readings[i].Sigma, noise*max(highest, 0))
	}
	if r.fit, err = beam.FitFocus(r.Readings); err != nil {
		return err
	}
	f := r.fit
	r.BestMM, r.SigmaMM = f.Offset/unit.Millimetre, f.Sigma/unit.Millimetre
	r.SigmaAssumed = f.Assumed
	r.WidthMM, r.Peak = f.Width/unit.Millimetre, f.Peak
	var below, above bool
	lowest := f.Peak
	for i, reading := range r.Readings {
		lowest = min(lowest, f.At(reading.Offset))
		below = below || reading.Offset < f.Offset
		above = above || reading.Offset > f.Offset
		if f.Used[i] {
			r.Used++
		}
	}
	if !below || !above {
		warn("The best focus lies outside the settings measured. Measure again around it.")
	}
	if lowest > shallow*f.Peak {
		warn("The power falls by under 10 % across these settings, so a small drift could make this peak. Measure further each way, until it falls to about half.")
	}
	if f.Assumed {
		warn(fmt.Sprintf("Three readings cannot show their own noise, so the uncertainty is for %g %% of the highest. Give --noise-percent, or more readings.", 100*beam.AssumedError))
	}
	return nil
}

// Figure plots the readings and the fits.
func Figure(runs []*Run) chart.Lines {
	figure := chart.Lines{Title: "Focus", XLabel: "setting (mm)", YLabel: "power over the fitted peak"}
	for _, r := range runs {
		points := chart.Series{Name: strings.TrimSpace(r.Axis + " readings"), Style: chart.Points}
		curve := chart.Series{Name: strings.TrimSpace(r.Axis + " fit")}
		for _, reading := range r.Readings {
			points.X = append(points.X, reading.Offset/unit.Millimetre)
			points.Y = append(points.Y, reading.Power/r.Peak)
			points.Sigma = append(points.Sigma, reading.Sigma/r.Peak)
		}
		from, to := min(slices.Min(points.X), r.BestMM), max(slices.Max(points.X), r.BestMM)
		for i := range 101 {
			x := from + (to-from)*float64(i)/100
			curve.X, curve.Y = append(curve.X, x), append(curve.Y, r.fit.At(x*unit.Millimetre)/r.Peak)
		}
		figure.Series = append(figure.Series, points, curve)
	}
	return figure
}
