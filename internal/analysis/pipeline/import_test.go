package pipeline

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/format/fits"
)

// foreign returns a FITS file of 200 × 180 pixels of 0.15 m, whose centre falls between pixels.
func foreign(t *testing.T, unit string, value func(first, second float64) float64, cards ...fits.Card) []fits.HDU {
	t.Helper()
	image := fits.Image{Width: 200, Height: 180, Header: append(cards, fits.Text("BUNIT", unit, ""),
		fits.Text("CTYPE1", "X", ""), fits.Number("CRPIX1", 90.5, ""), fits.Number("CDELT1", -0.15, ""), fits.Number("CRVAL1", 1.5, ""),
		fits.Text("CUNIT2", "mm", ""), fits.Number("CRPIX2", 90.3, ""), fits.Number("CDELT2", 150, ""))}
	for i := range image.Width * image.Height {
		image.Pixels = append(image.Pixels, value(1.5-0.15*(float64(i%200+1)-90.5), 0.15*(float64(i/200+1)-90.3)))
	}
	var file bytes.Buffer
	if err := fits.Write(&file, image); err != nil {
		t.Fatal(err)
	}
	hdus, err := fits.Read(&file)
	if err != nil {
		t.Fatal(err)
	}
	return hdus
}

func importAs(t *testing.T, hdus []fits.HDU, keys config.Import) (*Result, error) {
	t.Helper()
	cfg, err := config.Load(config.Sources{Preset: "vla"})
	if err != nil {
		t.Fatal(err)
	}
	cfg.Import = keys
	return Import(hdus, cfg)
}

func TestImportFindsARaisedPanel(t *testing.T) {
	t.Parallel()
	const height, wavelength = 300e-6, 0.02
	flat, err := importAs(t, foreign(t, "m", func(_, _ float64) float64 { return 0 }), config.Import{})
	if err != nil || len(flat.Findings.Doubts()) != 1 || !strings.Contains(flat.Findings.Doubts()[0], "import.positive and import.axes") {
		t.Fatalf("a map of unstated sign gave %v, %v", flat, err)
	}
	a := flat.Antenna
	raised := a.Layout.Labelled("5-8")
	normal := func(x, y float64) float64 {
		if a.Layout.PanelAt(x, y) == raised {
			return height
		}
		return 0
	}
	cosine := func(x, y float64) float64 { return 1 / math.Sqrt(1+(x*x+y*y)/(4*a.FocalLength*a.FocalLength)) }
	phase := foreign(t, "DEGREES", func(x, y float64) float64 { // with a pointing error that wraps it
		return math.Remainder(720*normal(x, y)*cosine(x, y)/wavelength+25*x, 360)
	}, fits.Number("WAVELENG", wavelength, ""))
	for _, c := range []struct {
		hdus []fits.HDU
		keys config.Import
	}{
		{foreign(t, "METERS", normal), config.Import{Positive: "toward_focus", Axes: "x,y"}},
		{foreign(t, "", func(p, q float64) float64 { return -1e6 * normal(-p, q) }), config.Import{Positive: "away", Axes: "-x,y", Unit: "um"}},
		{foreign(t, "mm", func(p, q float64) float64 { return 1e3 * normal(-q, p) / cosine(p, q) }), config.Import{Positive: "toward_focus", Axes: "y,-x", Along: "axis"}},
		{foreign(t, "m", func(x, y float64) float64 { return 2 * normal(x, y) * cosine(x, y) }), config.Import{Positive: "toward_focus", Axes: "x,y", Along: "path"}},
		{slices.Concat(phase, foreign(t, "VOLTS", func(x, y float64) float64 { return 9 - (x*x+y*y)/100 })), config.Import{Positive: "toward_focus", Axes: "x,y"}},
	} {
		r, err := importAs(t, c.hdus, c.keys)
		if err != nil || r.Findings.Doubts() != nil {
			t.Fatalf("%+v: %v, %v", c.keys, r, err)
		}
		sin, cos := math.Sincos(7.5 * math.Pi / 20) // the panel's middle, clockwise from the top
		if step := r.Map.Interpolate(r.Map.Error, 9.5*sin, 9.5*cos) - r.Map.Interpolate(r.Map.Error, 8.8*sin, 8.8*cos); math.Abs(step/height-1) > 0.02 {
			t.Errorf("%+v: the step at the panel's edge is %.0f µm", c.keys, 1e6*step)
		}
		for _, move := range r.Setting.Moves {
			want := 0.0
			if move.Panel == raised {
				want = -height
			}
			// The paraboloid takes up about 6 % of one panel in 172, and the pixels across its edges as much again.
			if math.Abs(move.Ideal-want) > 0.15*height {
				t.Errorf("%+v: panel %s moves %.0f µm, want %.0f", c.keys, a.Layout.Panels[move.Panel].Label, 1e6*move.Ideal, 1e6*want)
				break
			}
		}
	}
}

func TestImportRefusals(t *testing.T) {
	t.Parallel()
	zero := func(_, _ float64) float64 { return 0 }
	for want, hdus := range map[string][]fits.HDU{
		"import.unit":               foreign(t, "", zero),
		"measurement.frequency_ghz": foreign(t, "rad", zero),
		"import.image":              slices.Concat(foreign(t, "m", zero), foreign(t, "mm", zero)),
		"is rotated":                foreign(t, "m", zero, fits.Number("CROTA2", 30, "")),
		"not a map of the aperture": foreign(t, "m", zero, fits.Text("CUNIT1", "deg", "")),
		"does not suit a dish":      foreign(t, "m", zero, fits.Text("CUNIT1", "km", "")),
		"less than half":            foreign(t, "m", zero, fits.Number("CRVAL2", 15000, "")),
		"not in decibels":           slices.Concat(foreign(t, "m", zero), foreign(t, "volts", func(x, _ float64) float64 { return x })),
	} {
		if _, err := importAs(t, hdus, config.Import{}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
