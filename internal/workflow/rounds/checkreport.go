package rounds

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/chart"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/present/report"
)

// WriteCheck checks the work that led to a round, or for 0 to the latest, and writes the results in the campaign.
// It returns their folder, or "" if no check was possible.
func WriteCheck(c *campaign.Campaign, round int, noReport bool) (*Check, string, error) {
	s, err := c.State()
	if err != nil {
		return nil, "", err
	}
	rounds := s.Rounds()
	if round == 0 {
		round = len(rounds)
	}
	if len(rounds) < 2 {
		return nil, "", fmt.Errorf("there is no work to check yet: that takes a map, some moves on record, and another map")
	} else if round < 2 || round > len(rounds) {
		return nil, "", fmt.Errorf("there is no work before round %d to check: give a round from 2 to %d", round, len(rounds))
	}
	after, err := average(s, rounds[round-1], math.NaN())
	if err != nil {
		return nil, "", err
	}
	found, err := check(s, round, after)
	if err != nil || !found.Made {
		return found, "", err
	}
	cfg, err := Settings(s)
	if err != nil {
		return nil, "", err
	}
	job := output.Job{Dir: filepath.Join(c.Dir(), "checks", fmt.Sprintf("round-%d", round)), Command: "campaign check", Config: cfg, Force: true, NoReport: noReport}
	job.Flags = []string{fmt.Sprintf("--round=%d", round)}
	result := derived(after.last, found.audit.Change, pipeline.Difference)
	result.Config.Antenna, result.Config.Adjusters = cfg.Antenna, cfg.Adjusters
	for _, f := range found.Findings {
		result.Findings.Add(finding.WorkDiffers(f.Text))
	}
	for _, number := range slices.Concat(found.Before, found.After) {
		job.Inputs = append(job.Inputs, inputsOf(c, s.Maps[number-1])...)
	}
	_, err = job.Write(result, found)
	return found, job.Dir, err
}

// Key implements [output.Extra].
func (*Check) Key() string { return "check" }

// Section implements [output.Extra].
func (c *Check) Section() report.Section {
	section := report.Section{Title: fmt.Sprintf("Check of the work before round %d", c.Round), Paragraphs: []string{c.Text}}
	u, a := c.audit, c.after.antenna
	scale := changeScale(u.Change.Error)
	plot := func(name, title string, values []float64, caption string) report.Plot {
		return report.Plot{Name: name, Caption: caption, Figure: chart.Aperture{Title: title, Antenna: a, Grid: u.Change.Grid, Values: inMicrometres(values), Scale: scale}}
	}
	unexplained := plot("unexplained", "Measured less recorded", u.Unexplained, "Clean work leaves only noise here. A dot marks each panel that is named.")
	figure := unexplained.Figure.(chart.Aperture)
	for _, p := range c.named() {
		figure.Marks = append(figure.Marks, chart.Mark{Point: a.Layout.Panels[p].Centre})
	}
	unexplained.Figure = figure
	section.Plots = []report.Plot{
		plot("measured", "Change measured", u.Change.Error, "The later maps less the earlier."),
		plot("recorded", "Change recorded", u.Recorded, "What the moves on record should have done."),
		unexplained, c.againstRecord(a),
	}
	return section
}

// named returns the panels that the findings name.
func (c *Check) named() []int {
	var panels []int
	for _, f := range c.audit.Findings {
		if !f.Kind.Whole() {
			panels = append(panels, f.Panel, f.Other)
		}
	}
	return slices.DeleteFunc(panels, func(p int) bool { return p < 0 })
}

// againstRecord plots each panel's mean change as measured against that recorded.
func (c *Check) againstRecord(a *antenna.Antenna) report.Plot {
	u, n := c.audit, len(a.Layout.Panels)
	points, pixels := chart.Series{Name: "a panel", Style: chart.Points, X: make([]float64, n), Y: make([]float64, n)}, make([]float64, n)
	for i, e := range u.Change.Error {
		if p := a.Layout.PanelAt(u.Change.XY(i)); p >= 0 && !math.IsNaN(e+u.Recorded[i]) {
			points.X[p], points.Y[p], pixels[p] = points.X[p]+u.Recorded[i]/unit.Micrometre, points.Y[p]+e/unit.Micrometre, pixels[p]+1
		}
	}
	floats.Div(points.X, pixels)
	floats.Div(points.Y, pixels)
	ends := []float64{floats.Min(points.X), floats.Max(points.X)}
	named := chart.Series{Name: "named above", Style: chart.Points}
	for _, p := range c.named() {
		named.X, named.Y = append(named.X, points.X[p]), append(named.Y, points.Y[p])
	}
	series := []chart.Series{points, named, {Name: "as recorded", X: ends, Y: ends, Style: chart.Dashed}}
	return report.Plot{Name: "against-record", Caption: "A panel off the line went wrong. A wrong slope is a wrong pitch or sign.", Figure: chart.Lines{
		Title: "Mean rise of each panel", XLabel: "recorded (µm)", YLabel: "measured (µm)",
		Series: slices.DeleteFunc(series, func(s chart.Series) bool { return s.X == nil }),
	}}
}
