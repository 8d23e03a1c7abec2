package report

import (
	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/present/chart"
)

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
