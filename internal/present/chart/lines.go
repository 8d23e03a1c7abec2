package chart

import (
	"cmp"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Lines is a plot of one or more series against a common x.
type Lines struct {
	Title          string
	XLabel, YLabel string
	Series         []Series
	LogX, LogY     bool      // points that are not positive are left out
	WholeX         bool      // x counts something, such as rounds
	YMin, YMax     float64   // the y axis spans the data unless YMin < YMax
	Width          vg.Length // of the figure; lettering keeps its size. Zero gives the usual width.
}

// A Series is a set of points. A point that is not finite leaves a gap.
type Series struct {
	Name  string // for the legend
	X, Y  []float64
	Sigma []float64 // half-lengths of error bars, or nil
	Style Style
}

// A Style is a way to draw a series.
type Style int

// The styles.
const (
	Line Style = iota
	Dashed
	Points
	LinePoints
)

// Size implements [Figure].
func (l Lines) Size() (width, height vg.Length) { return cmp.Or(l.Width, figureWidth), 250 }

// Draw implements [Figure].
func (l Lines) Draw(c draw.Canvas) {
	c = l.drawLegend(begin(c, l.Title, ""))
	p := newPlot(l.XLabel, l.YLabel)
	var xs, ys []float64
	for _, s := range l.Series {
		for i := range s.X {
			if l.shows(s.X[i], s.Y[i]) {
				low, high := l.bar(s, i)
				xs, ys = append(xs, s.X[i]), append(ys, low, high)
			}
		}
	}
	span(&p.X, xs, l.LogX)
	span(&p.Y, ys, l.LogY)
	if l.YMin < l.YMax && l.shows(1, l.YMin) {
		p.Y.Min, p.Y.Max = l.YMin, l.YMax
	}
	if l.WholeX && !l.LogX {
		p.X.Tick.Marker = plot.ConstantTicks(ticksEvery(max(1, roundUp((p.X.Max-p.X.Min)/8)), p.X.Min, p.X.Max))
	}
	p.Add(plotterFunc(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for _, tick := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
			if y := at(p.X.Min, tick.Value).Y; tick.Label != "" && tick.Value > p.Y.Min {
				c.StrokeLine2(draw.LineStyle{Color: faint, Width: 0.5}, c.Min.X, y, c.Max.X, y)
			}
		}
		for n := range l.Series {
			l.drawSeries(c, at, n)
		}
	}))
	p.Draw(draw.Crop(c, 0, -margin, 0, 0))
}

func (l Lines) shows(x, y float64) bool {
	return finite(x) && finite(y) && (!l.LogX || x > 0) && (!l.LogY || y > 0)
}

// bar returns the ends of a point's error bar, each of which is the point itself if it cannot be shown.
func (l Lines) bar(s Series, i int) (low, high float64) {
	low, high = s.Y[i], s.Y[i]
	if s.Sigma != nil && l.shows(1, high+s.Sigma[i]) {
		high += s.Sigma[i]
	}
	if s.Sigma != nil && l.shows(1, low-s.Sigma[i]) {
		low -= s.Sigma[i]
	}
	return low, high
}

// span makes an axis hold the values with a little to spare.
func span(axis *plot.Axis, values []float64, log bool) {
	low, high := extent(values)
	if low > high {
		low, high = 1, 1
	}
	if log {
		spare := max(math.Pow(high/low, 0.03), 1.05)
		axis.Min, axis.Max = low/spare, high*spare
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
		return
	}
	spare := 0.03 * (high - low)
	if spare <= 1e-12*math.Abs(high) {
		spare = max(0.1*math.Abs(high), 0.1)
	}
	axis.Min, axis.Max = low-spare, high+spare
	if low == 0 {
		axis.Min = 0
	}
}

func logTicks(low, high float64) []plot.Tick {
	decades := math.Log10(high / low)
	if decades < 1 {
		return roundTicks(low, high)
	}
	multiples := []float64{1}
	if decades < 3 {
		multiples = []float64{1, 2, 5}
	}
	var ticks []plot.Tick
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power += math.Ceil(decades / 8) {
		for _, m := range multiples {
			if value := m * math.Pow(10, power); value >= low && value <= high {
				ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 5, 64)})
			}
		}
	}
	return ticks
}

func (l Lines) drawSeries(c draw.Canvas, at func(x, y float64) vg.Point, n int) {
	s := l.Series[n]
	runs := make([][]vg.Point, 1)
	var bars [][]vg.Point
	for i, x := range s.X {
		if !l.shows(x, s.Y[i]) {
			runs = append(runs, nil)
			continue
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], at(x, s.Y[i]))
		if low, high := l.bar(s, i); low != high {
			bars = append(bars, []vg.Point{at(x, low), at(x, high)})
		}
	}
	c.StrokeLines(draw.LineStyle{Color: seriesColour(n), Width: 0.7}, c.ClipLinesY(bars...)...)
	s.Style.draw(c, n, runs)
}

// draw joins and marks runs of points as the nth series.
func (s Style) draw(c draw.Canvas, n int, runs [][]vg.Point) {
	line := draw.LineStyle{Color: seriesColour(n), Width: 1.2}
	if s == Dashed {
		line.Dashes = []vg.Length{4, 3}
	}
	var dots vg.Path
	for _, run := range runs {
		if s != Points && len(run) > 1 {
			c.StrokeLines(line, c.ClipLinesY(run)...)
		}
		for _, point := range run {
			if (s == Points || s == LinePoints || len(run) == 1) && c.Contains(point) {
				dots = append(dots, circle(point, 2)...)
			}
		}
	}
	if dots != nil {
		c.SetColor(line.Color)
		c.Fill(dots)
	}
}

// drawLegend names the series above the plot, where it can hide no data, and returns what is left of the canvas.
func (l Lines) drawLegend(c draw.Canvas) draw.Canvas {
	const indent, sample, lineHeight = 36, 18, 13
	style := lettering(9, text.XLeft, text.YCenter)
	x := c.Max.X
	for n, s := range l.Series {
		if s.Name == "" {
			continue
		}
		width := sample + 4 + style.Width(s.Name)
		if x+width > c.Max.X {
			x, c.Max.Y = c.Min.X+indent, c.Max.Y-lineHeight
		}
		y, row := c.Max.Y+lineHeight/2+1, draw.Crop(c, 0, 0, 0, lineHeight)
		s.Style.draw(row, n, [][]vg.Point{{{X: x + 2, Y: y}, {X: x + sample - 2, Y: y}}})
		c.FillText(style, vg.Point{X: x + sample + 4, Y: y + 1}, s.Name)
		x += width + 12
	}
	return c
}
