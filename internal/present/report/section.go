package report

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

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

// Fixed spells a number with the given decimals and a true minus sign, or as a dash if it is not finite.
func Fixed(x float64, decimals int) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return "–"
	}
	digits := strconv.FormatFloat(math.Abs(x), 'f', decimals, 64)
	if x < 0 && strings.Trim(digits, "0.") != "" {
		return "−" + digits
	}
	return digits
}

// Micrometres spells a length given in metres to about three figures, with its unit.
func Micrometres(length float64) string {
	return Fixed(length*1e6, decimalsFor(length*1e6)) + " µm"
}

func decimalsFor(x float64) int {
	switch x = math.Abs(x); {
	case x < 1:
		return 2
	case x < 100:
		return 1
	}
	return 0
}

// Count spells a number of things, such as "1 panel" or "3 panels".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// scaled returns values times factor.
func scaled(values []float64, factor float64) []float64 {
	return floats.ScaleTo(make([]float64, len(values)), factor, values)
}
