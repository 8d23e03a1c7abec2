package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Histogram shows how one or more sets of values are spread, in common bins. Each is drawn to the same height, so
// that a narrow set does not flatten a wide one.
type Histogram struct {
	Title, XLabel string
	Sets          []Set
	Min, Max      float64 // the bins span the values unless Min < Max; the end bins then take in what lies beyond
}

// A Set is values to be counted. Those that are not finite are passed over.
type Set struct {
	Name   string
	Values []float64
}

// Size implements [Figure].
func (h Histogram) Size() (width, height vg.Length) { return Lines{}.Size() }

// Draw implements [Figure].
func (h Histogram) Draw(c draw.Canvas) { h.steps().Draw(c) }

// steps returns the outlines of the bars.
func (h Histogram) steps() Lines {
	const bins = 61
	var all []float64
	for _, set := range h.Sets {
		all = append(all, set.Values...)
	}
	within := Scale{Min: h.Min, Max: h.Max}.filled(all)
	width := (within.Max - within.Min) / bins
	lines := Lines{Title: h.Title, XLabel: h.XLabel, YLabel: "count (% of the fullest bin)"}
	for _, set := range h.Sets {
		var counts [bins]float64
		for _, x := range set.Values {
			if finite(x) {
				counts[int(min(max(math.Floor((x-within.Min)/width), 0), bins-1))]++
			}
		}
		fullest := max(slices.Max(counts[:]), 1)
		series := Series{Name: set.Name, X: []float64{within.Min}, Y: []float64{0}}
		for i, count := range counts {
			series.X = append(series.X, within.Min+float64(i)*width, within.Min+float64(i+1)*width)
			series.Y = append(series.Y, 100*count/fullest, 100*count/fullest)
		}
		series.X, series.Y = append(series.X, within.Max), append(series.Y, 0)
		lines.Series = append(lines.Series, series)
	}
	return lines
}
