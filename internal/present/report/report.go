// Package report writes the page that an engineer reads after a measurement: the verdict and rms first, then the
// surface, the evidence behind it and the moves. The page is one file, has no script and needs no network.
package report

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"html/template"
	"io"
	"path/filepath"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/analysis/decide"
	"github.com/radio-holography/holo/internal/analysis/input"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/present/chart"
	"github.com/radio-holography/holo/internal/present/version"
)

// A Page is the report on one result.
type Page struct {
	Result *pipeline.Result
	Inputs []input.File
	Extra  []Section // placed after the surface and the drift, and before the fitted terms
	Unit   Unit      // of the surface in plots; µm if zero
}

//go:embed page.html
var pageSource string

var pageTemplate = sync.OnceValue(func() *template.Template { return template.Must(template.New("page").Parse(pageSource)) })

// sections returns the parts of the page that come before the moves, less any with nothing in them.
func (p Page) sections() []Section {
	fit := fitSection(p.Result)
	if p.Result.Method == pipeline.Difference {
		fit.Title, fit.Paragraphs = "Change of best-fit paraboloid", []string{"The later map's terms less the earlier's. They are not in the change shown above."}
		return slices.Concat(p.Extra, []Section{fit})
	}
	if p.Result.Map.Phase != nil {
		fit.Plots = []Plot{p.phasePlot()}
	}
	sections := slices.Concat([]Section{p.beamSection(), p.surfaceSection(), p.driftSection()}, p.Extra, []Section{fit, reductionSection(p.Result)})
	return slices.DeleteFunc(sections, func(s Section) bool { return len(s.Paragraphs)+len(s.Plots)+len(s.Tables) == 0 })
}

// Plots returns every plot on the page, in order.
func (p Page) Plots() []Plot {
	p.Result = decide.Followed(p.Result, decide.Judge(p.Result))
	return p.plotsOf(p.sections())
}

func (p Page) plotsOf(sections []Section) []Plot {
	var plots []Plot
	for _, section := range sections {
		plots = append(plots, section.Plots...)
	}
	if p.Result.Setting != nil {
		plots = append(plots, p.panelPlot())
	}
	return plots
}

// view is what the template sees.
type view struct {
	Page
	Title, Version, Settings string
	Conditions               []string
	Verdict                  decide.Verdict
	SignCaution              string
	RMS                      []rmsFigure
	Sections                 []sectionView
	Panels                   plotView
	MoveKey                  []string
	Largest                  moveTable
	Rings                    []moveTable
}

type sectionView struct {
	Section
	Drawn []plotView
}

type plotView struct {
	Plot
	SVG template.HTML
}

// Write writes the page as HTML.
func (p Page) Write(w io.Writer) error {
	r := p.Result
	settings, err := json.MarshalIndent(r.Config.WithoutRows(), "", "  ")
	if err != nil {
		return err
	}
	v := view{
		Page: p, Title: cmp.Or(r.Antenna.Name, "Antenna"), Version: version.String(), Settings: string(settings),
		Conditions: conditions(r), Verdict: decide.Judge(r),
	}
	p.Result = decide.Followed(r, v.Verdict)
	if v.RMS = rmsTable(p.Result); r.Setting != nil {
		v.SignCaution = decide.SignCaution(r.Config, r.Method, r.Map.Wavelength)
	}
	for _, file := range p.Inputs[:min(len(p.Inputs), 3)] {
		v.Conditions = append(v.Conditions, filepath.Base(file.Path))
	}
	sections := p.sections()
	plots := p.plotsOf(sections)
	drawn := make([]plotView, len(plots))
	parallel.For(len(plots), func(i int) {
		i = len(plots) - 1 - i // the last is the slowest
		drawn[i] = plotView{plots[i], template.HTML(chart.Inline(plots[i].Figure))}
	})
	for _, section := range sections {
		v.Sections = append(v.Sections, sectionView{section, drawn[:len(section.Plots)]})
		drawn = drawn[len(section.Plots):]
	}
	if r.Setting != nil {
		v.Panels, v.MoveKey = drawn[0], moveKey(r)
		v.Largest, v.Rings = moveTables(r, v.Verdict)
	}
	return pageTemplate().Execute(w, v)
}

// A Section is a part of the page: paragraphs, then plots, then tables. All its text is plain.
type Section struct {
	Title      string
	Paragraphs []string
	Plots      []Plot
	Tables     []Table
	Narrow     bool // the plots stand three abreast, not two; give their figures a width of [NarrowWidth]
}

// NarrowWidth is the width of a figure whose lettering is the usual size in a narrow section.
const NarrowWidth = 280

// A Plot is a figure on the page.
type Plot struct {
	Name    string // of its file, without an extension, when plots are saved; unique on the page
	Figure  chart.Figure
	Caption string
}

// A Table has a label at the start of each row, and figures after it.
type Table struct {
	Caption  string
	Headings []string // may be nil
	Rows     [][]string
}

// add appends a row.
func (t *Table) add(cells ...string) { t.Rows = append(t.Rows, cells) }

// Figures in a report are spelled as in a finding.
var (
	Fixed       = finding.Fixed
	Micrometres = finding.Micrometres
	Count       = finding.Count
)

// scaled returns values times factor.
func scaled(values []float64, factor float64) []float64 {
	return floats.ScaleTo(make([]float64, len(values)), factor, values)
}
