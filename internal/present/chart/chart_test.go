package chart

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"image"
	"image/png"
	"io"
	"math"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/testkit/need"
	"github.com/radio-holography/holo/internal/testkit/property"
	"github.com/radio-holography/holo/surface"
)

func render(t *testing.T, figure Figure, format Format) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := Render(&file, figure, format); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// embedded returns the first PNG image within a figure's SVG.
func embedded(t *testing.T, figure Figure) []byte {
	t.Helper()
	match := regexp.MustCompile(`data:image/png;base64,([^"]+)`).FindSubmatch(render(t, figure, SVG))
	file, err := base64.StdEncoding.DecodeString(string(match[1]))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func poppler(t *testing.T, pdf []byte, program string, args ...string) []byte {
	t.Helper()
	cmd := exec.Command(need.Program(t, program, "poppler-utils"), args...)
	cmd.Stdin = bytes.NewReader(pdf)
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return out
}

// middles returns where the strong red and the strong blue of a picture lie, leaving out the right-hand part of its
// width. Rows run downward.
func middles(t *testing.T, file []byte, leaveOut float64) (red, blue image.Point) {
	t.Helper()
	img, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	var reds, blues int
	for y := range img.Bounds().Dy() {
		for x := range int(float64(img.Bounds().Dx()) * (1 - leaveOut)) {
			if r, _, b, _ := img.At(x, y).RGBA(); r > b+0x5000 {
				red, reds = red.Add(image.Pt(x, y)), reds+1
			} else if b > r+0x5000 {
				blue, blues = blue.Add(image.Pt(x, y)), blues+1
			}
		}
	}
	if reds == 0 || blues == 0 {
		t.Fatalf("%d red and %d blue pixels", reds, blues)
	}
	return red.Div(reds), blue.Div(blues)
}

func TestImagesAreTheRightWayRoundInEveryFormat(t *testing.T) {
	// High at (2, 1) and low at the centre: red lies twice as far to the right of blue as above it.
	grid, scale := surface.NewGrid(3.5, 0.125), Scale{Label: "error (µm)", Min: -1, Max: 1, Colours: Diverging}
	sky := Sky{Scale: scale}
	for i := range grid.Len() {
		x, y := grid.XY(i)
		value := 0.0
		if math.Hypot(x-2, y-1) < 0.4 {
			value = 1
		} else if math.Hypot(x, y) < 0.4 {
			value = -1
		}
		sky.X, sky.Y, sky.Values = append(sky.X, x), append(sky.Y, y), append(sky.Values, value)
	}
	dish := &antenna.Antenna{Diameter: 6}
	marks := Aperture{Antenna: dish, Scale: scale, Marks: []Mark{{Point: antenna.Point{X: 2, Y: 1}, Value: 1}, {Value: -1}}}
	for name, figure := range map[string]Figure{"aperture": Aperture{Antenna: dish, Grid: grid, Values: sky.Values, Scale: scale}, "sky": sky, "marks": marks} {
		check := func(t *testing.T, file []byte, bar float64) {
			red, blue := middles(t, file, bar)
			if d := red.Sub(blue); d.X <= 0 || math.Abs(float64(d.Y)/float64(d.X)+0.5) > 0.03 {
				t.Errorf("red is %v from blue", d)
			}
		}
		t.Run(name+" png", func(t *testing.T) { check(t, render(t, figure, PNG), 0.2) })
		t.Run(name+" pdf", func(t *testing.T) {
			pdf := render(t, figure, PDF)
			check(t, poppler(t, pdf, "pdftoppm", "-png", "-r", "100", "-"), 0.2)
			if text := poppler(t, pdf, "pdftotext", "-", "-"); !strings.Contains(string(text), "(µm)") {
				t.Errorf("the unit is garbled in %q", text)
			}
		})
		if name != "marks" {
			t.Run(name+" svg", func(t *testing.T) { check(t, embedded(t, figure), 0) })
		}
	}
}

// TestPDFDrawsPanelsWherePNGDoes compares how dark the two are, block by block.
func TestPDFDrawsPanelsWherePNGDoes(t *testing.T) {
	dish, err := antenna.Preset("glt")
	if err != nil {
		t.Fatal(err)
	}
	figure := Aperture{Antenna: dish}
	var dark [2][6][6]float64
	for n, file := range [][]byte{render(t, figure, PNG), poppler(t, render(t, figure, PDF), "pdftoppm", "-png", "-r", "200", "-")} {
		img, err := png.Decode(bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		size := img.Bounds().Size()
		for i := range size.X * size.Y {
			_, g, _, _ := img.At(i%size.X, i/size.X).RGBA()
			dark[n][6*(i/size.X)/size.Y][6*(i%size.X)/size.X] += (1 - float64(g)/0xffff) * 36 / float64(size.X*size.Y)
		}
	}
	for i := range 36 {
		if a, b := dark[0][i/6][i%6], dark[1][i/6][i%6]; math.Abs(a-b) > 0.005+0.3*a {
			t.Errorf("block %d is %.3f dark in PNG and %.3f in PDF", i, a, b)
		}
	}
}

func TestImagesInSVGStretchToFit(t *testing.T) {
	svg := Inline(Aperture{Antenna: &antenna.Antenna{Diameter: 6}})
	if n := strings.Count(svg, "<image "); n == 0 || strings.Count(svg, `preserveAspectRatio="none"`) != n {
		t.Error("a browser would draw the colour bar one pixel wide")
	}
}

func TestFineMapIsThinnedInPlace(t *testing.T) {
	figure := Aperture{Antenna: &antenna.Antenna{Diameter: 6}, Grid: surface.NewGrid(3, 0.005), Scale: Symmetric("", nil)}
	for i := range figure.Grid.Len() {
		x, y := figure.Grid.XY(i)
		figure.Values = append(figure.Values, math.Exp(-10*math.Hypot(x-1.5, y-0.75))-math.Exp(-10*math.Hypot(x, y)))
	}
	// Every third of 1201 pixels leaves 401, of 15 mm each.
	if red, blue := middles(t, embedded(t, figure), 0); red != image.Pt(300, 150) || blue != image.Pt(200, 200) {
		t.Errorf("red at %v, blue at %v", red, blue)
	}
}

func TestColourBarHasItsHighEndOnTop(t *testing.T) {
	empty := Aperture{Antenna: &antenna.Antenna{Diameter: 6}, Scale: Symmetric("", nil)}
	for _, file := range [][]byte{render(t, empty, PNG), poppler(t, render(t, empty, PDF), "pdftoppm", "-png", "-")} {
		if red, blue := middles(t, file, 0); red.Y >= blue.Y {
			t.Errorf("red at %v, blue at %v", red, blue)
		}
	}
}

func TestAnyNumbersAndTextGiveWellFormedSVG(t *testing.T) {
	number := rapid.OneOf(rapid.Float64Range(-1e9, 1e9), rapid.SampledFrom([]float64{0, 1, math.NaN(), math.Inf(1), math.Inf(-1)}))
	property.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 4).Draw(t, "n")
		x, y := rapid.SliceOfN(number, n, n).Draw(t, "x"), rapid.SliceOfN(number, n, n).Draw(t, "y")
		const title = "<script>&\x01\"ü"
		svg := Inline(rapid.SampledFrom([]Figure{
			Lines{Title: title, Series: []Series{{Name: title, X: x, Y: y, Sigma: x, Style: LinePoints}}, WholeX: true},
			Lines{Title: title, Series: []Series{{X: x, Y: y, Sigma: x, Style: Dashed}}, LogX: true, LogY: true},
			Histogram{Title: title, Sets: []Set{{Values: x}}},
			Sky{Title: title, X: x, Y: y, Values: y},
		}).Draw(t, "figure"))
		if strings.Contains(svg, "<script") || regexp.MustCompile(`[ML,"](NaN|[+-]Inf)`).MatchString(svg) {
			t.Fatalf("raw text or a number that is not finite in %s", svg)
		}
		for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
			if _, err := decoder.Token(); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatal(err)
			}
		}
	})
}

func TestSymmetricIgnoresAFewWildValues(t *testing.T) {
	values := []float64{math.NaN(), -150}
	for i := range 1000 {
		values = append(values, float64(i%58))
	}
	if s := Symmetric("", values); s.Min != -60 || s.Max != 60 {
		t.Errorf("got %g to %g, want ±60", s.Min, s.Max)
	}
}

func TestHistogramShares(t *testing.T) {
	y := Histogram{Min: -1, Max: 1, Sets: []Set{{Values: []float64{0, 0, 0, 0, 7, math.NaN()}}}}.steps().Series[0].Y
	if middle, last := y[len(y)/2], y[len(y)-2]; middle != 100 || last != 25 {
		t.Errorf("the middle bin holds %g %% and the last %g %%", middle, last)
	}
}

func TestSkyLeavesAMissingBandBlank(t *testing.T) {
	var s Sky
	for i := range 400 {
		if row := i / 20; row < 8 || row > 11 {
			s.X, s.Y = append(s.X, float64(i%20)), append(s.Y, float64(row))
		}
	}
	nearest := s.nearest(picture{x: 9.5, y: 9.5, reach: 10}, 60, 0.8)
	if gap, filled := nearest[30*60+30], nearest[6*60+11]; gap != -1 || filled != 43 {
		t.Errorf("the gap shows sample %d, and (3, 2) sample %d", gap, filled)
	}
}
