package chart

import (
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	figureWidth  = 400
	margin       = 6
	maxImageSide = 420 // pixels
)

var (
	ink   = color.Gray{Y: 0x22}
	faint = color.Gray{Y: 0xe4}
)

// seriesColour returns the colour of the nth series: Okabe and Ito's, which colour-blind readers can tell apart.
func seriesColour(n int) color.RGBA {
	colours := [...]uint32{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000}
	return rgb(colours[n%len(colours)])
}

func rgb(hex uint32) color.RGBA {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xff}
}

func lettering(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{
		Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		XAlign: x, YAlign: y, Handler: plot.DefaultTextHandler,
	}
}

func newPlot(xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	small := lettering(9, 0, 0).Font
	p.Legend.TextStyle.Font = small
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Label.Padding = lettering(10, 0, 0).Font, 3
		axis.Tick.Label.Font, axis.Tick.Length, axis.Tick.Marker = small, 4, plot.TickerFunc(roundTicks)
		axis.Padding = 0
	}
	return p
}

// begin clears a canvas, writes a title and a line below it, and returns what is left.
func begin(c draw.Canvas, title, subtitle string) draw.Canvas {
	c.SetColor(color.White)
	c.Fill(c.Path())
	c = draw.Crop(c, margin, -margin, margin, -margin)
	for i, line := range []string{title, subtitle} {
		if line == "" {
			continue
		}
		style := lettering(vg.Length(12-3*i), text.XCenter, text.YTop)
		style.Font.Size *= min(1, c.Size().X/style.Width(line))
		c.FillText(style, vg.Point{X: c.Center().X, Y: c.Max.Y}, line)
		c.Max.Y -= vg.Length(16 - 2*i)
	}
	return draw.Crop(c, 0, 0, 0, -3)
}

// roundTicks marks multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) []plot.Tick { return ticksEvery(roundUp((high-low)/8), low, high) }

func ticksEvery(step, low, high float64) []plot.Tick {
	if !(step > 0) || math.IsInf(step, 0) || max(-low, high)/step > 1e14 {
		return nil
	}
	var ticks []plot.Tick
	for i := math.Ceil(low/step - 1e-9); i <= high/step+1e-9; i++ {
		value := i * step
		label := strconv.FormatFloat(value, 'f', max(0, -int(math.Floor(math.Log10(step)+1e-9))), 64)
		if i == 0 {
			label = "0"
		} else if step < 1e-6 || step > 1e7 {
			label = strconv.FormatFloat(value, 'g', 4, 64)
		}
		ticks = append(ticks, plot.Tick{Value: min(max(value, low), high), Label: strings.ReplaceAll(label, "-", "−")})
	}
	return ticks
}

// roundUp returns the least of 1, 2 or 5 times a power of ten that is at least x.
func roundUp(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, m := range []float64{1, 2, 5} {
		if m*power >= x*(1-1e-9) {
			return m * power
		}
	}
	return 10 * power
}

func finite(x float64) bool { return x-x == 0 }

// extent returns the least and greatest finite values, or +Inf and −Inf if there are none.
func extent(values []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if finite(x) {
			low, high = min(low, x), max(high, x)
		}
	}
	return low, high
}

// plotterFunc lets a function draw in a plot's data area.
type plotterFunc func(c draw.Canvas, at func(x, y float64) vg.Point)

func (f plotterFunc) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	f(c, func(x, y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(y)} })
}
