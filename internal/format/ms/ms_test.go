package ms

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/testkit/need"
	"github.com/radio-holography/holo/internal/testkit/property"
)

// sample was written by testdata/write.py, as its layout "tiled".
const sample = "../casa/testdata/tiled.ms.tar.gz"

// trueBeam is the closed form in testdata/write.py.
func trueBeam(antenna string, frequency, u, v float64) complex128 {
	spots := [][2]float64{{0, 0}, {9, 2}, {-3, 7}}
	var sum, total complex128
	for i, weight := range []complex128{2, complex(0.3*float64(antenna[3]-'0'), 1), 0.5 - 0.2i} {
		sum += weight * cmplx.Rect(1, 2*math.Pi*frequency/299792458*(u*spots[i][0]+v*spots[i][1]))
		total += weight
	}
	return sum / total
}

// worstError compares a band with the closed form, after dividing out the gain between the nearest boresight samples.
func worstError(antenna string, band Band) (worst float64, compared int) {
	var anchors []Sample
	for _, s := range band.Samples {
		if math.Hypot(s.U, s.V) < 1e-5 && !cmplx.IsNaN(s.Value) {
			anchors = append(anchors, s)
		}
	}
	for _, s := range band.Samples {
		if s.Boresight || cmplx.IsNaN(s.Value) {
			continue
		}
		gain := anchors[0].Value
		if i := slices.IndexFunc(anchors, func(a Sample) bool { return a.Time > s.Time }); i > 0 {
			p, q := anchors[i-1], anchors[i]
			gain = p.Value * cmplx.Pow(q.Value/p.Value, complex((s.Time-p.Time)/(q.Time-p.Time), 0))
		}
		worst = max(worst, cmplx.Abs(s.Value/gain-trueBeam(antenna, band.Frequency, s.U, s.V)))
		compared++
	}
	return worst, compared
}

func TestLayoutsGiveTheTrueBeam(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	need.Python(t, "erfa")
	if out, err := exec.Command(need.Python(t, "casacore"), "testdata/write.py", dir).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	// A flagged row moves the middle of a baseline's visit by up to a second, in which it drifts by up to 0.03 rad.
	const tolerance = 0.03
	const both = "ea01 ea02"
	for _, c := range []struct {
		layout    string
		selection Selection
		antennas  string
		gigahertz []float64
		warning   finding.Kind
	}{
		{"tiled", Selection{}, both, []float64{14.003}, ""},
		{"tiled", Selection{Antennas: "EA02", References: "ea03", Polarisation: "ll", Scans: "1-9, 10"}, "ea02", []float64{14.003}, ""},
		{"standard", Selection{}, both, []float64{14.003}, ""},
		{"windows", Selection{}, both, []float64{14.007, 15.497}, ""},
		{"windows", Selection{Windows: "1"}, both, []float64{14.013}, ""},
		{"j2000", Selection{}, both, []float64{14.003}, ""},
		{"swapped", Selection{}, "ea00 ea01 ea02 ea03", []float64{14.003}, ""},
		{"swapped", Selection{Antennas: "ea01"}, "ea01", []float64{14.003}, ""},
		{"older", Selection{References: "ea00,ea03"}, both, []float64{14.003}, ""},
		{"older", Selection{Antennas: "ea01,ea02"}, both, []float64{14.003}, "assumed_references"},
		{"unvisited", Selection{}, both, []float64{14.003}, "no_visits"},
		// On a dish of 200 m, all 600 MHz in one band would smear the rim by 0.84 cells.
		{"wide", Selection{}, both, []float64{14.14, 14.44}, ""},
	} {
		beams, err := Read(t.Context(), filepath.Join(dir, c.layout+".ms"), c.selection, nil)
		if err != nil {
			t.Errorf("%s %+v: %v", c.layout, c.selection, err)
			continue
		}
		var names []string
		for _, b := range beams {
			names = append(names, b.Antenna)
			bands := b.Bands()
			if b.Err != nil || len(bands) != len(c.gigahertz) || math.Abs(b.Elevation-0.803) > 0.003 {
				t.Fatalf("%s %s: %d bands at elevation %g, error %v", c.layout, b.Antenna, len(bands), b.Elevation, b.Err)
			}
			if warned := len(b.Findings) > 1; warned != (c.warning != "") || warned && b.Findings[1].Kind != c.warning {
				t.Errorf("%s %s: findings %v, want the warning %q", c.layout, b.Antenna, b.Findings, c.warning)
			}
			for i, band := range bands {
				worst, compared := worstError(b.Antenna, band)
				if !(worst < tolerance) || compared < 42 || compared > 49 || math.Abs(band.Frequency/1e9/c.gigahertz[i]-1) > 5e-4 {
					t.Errorf("%s %+v %s at %g Hz: %d samples, the worst off by %.3g", c.layout, c.selection, b.Antenna, band.Frequency, compared, worst)
				}
				checkPositions(t, c.layout, band)
			}
		}
		if strings.Join(names, " ") != c.antennas {
			t.Errorf("%s: beams of %v, want %s", c.layout, names, c.antennas)
		}
	}
	if _, err := Read(t.Context(), filepath.Join(dir, "older.ms"), Selection{}, nil); err == nil || !strings.Contains(err.Error(), "input.references") {
		t.Errorf("a file without intents gave %v", err)
	}
}

// checkPositions knows that the map starts with the antenna left of the source and below it, by three steps each.
func checkPositions(t *testing.T, layout string, band Band) {
	t.Helper()
	first := band.Samples[slices.IndexFunc(band.Samples, func(s Sample) bool { return !s.Boresight })]
	u, v := -21e-4, 21e-4
	if layout == "swapped" { // over the top
		u, v = -u, -v
	}
	if math.Hypot(first.U-u, first.V-v) > 3e-5 {
		t.Errorf("%s: the map starts at %g, %g, want %g, %g", layout, first.U, first.V, u, v)
	}
}

func TestRealFilesAreNotHolography(t *testing.T) {
	t.Parallel()
	archives, _ := filepath.Glob(filepath.Join(need.Shared(t, "data/measurement-sets"), "*.tar.gz"))
	if len(archives) != 3 {
		t.Fatalf("found %v", archives)
	}
	for _, archive := range archives {
		if _, err := Read(t.Context(), archive, Selection{}, nil); err == nil || !strings.Contains(err.Error(), "is not a holography scan") {
			t.Errorf("%s: %v", archive, err)
		}
		want := map[string]string{"1090": "no cross-correlations", "X570": "no antenna scanned", "day2": "POINTING table is empty"}[filepath.Base(archive)[:4]]
		if _, err := Read(t.Context(), archive, Selection{Scans: "0-999"}, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s, taken as a map: %v", archive, err)
		}
	}
}

func TestBadSelections(t *testing.T) {
	t.Parallel()
	for want, selection := range map[string]Selection{
		`input.antennas has "ea9", but the antennas are "ea00, ea01`: {Antennas: "ea9"},
		"in both":                          {Antennas: "ea01", References: "ea01"},
		`"ea00" did not scan`:              {Antennas: "ea00"},
		`input.scans has "9-2"`:            {Scans: "9-2"},
		"no cross-correlations of a map":   {Scans: "1"},
		"check input.windows":              {Windows: "3"},
		"and input.polarisation":           {Polarisation: "XX"},
		"column CORRECTED_DATA is missing": {Column: "corrected_data"},
	} {
		if _, err := Read(t.Context(), sample, selection, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %s", selection, err, want)
		}
	}
}

func TestProgressAndCancelling(t *testing.T) {
	t.Parallel()
	var finished, total int
	if _, err := Read(t.Context(), sample, Selection{}, func(f, n int) { finished, total = f, n }); err != nil || finished != total || total == 0 {
		t.Errorf("progress ended at %d of %d, error %v", finished, total, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Read(ctx, sample, Selection{}, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestNoBandIsTooWide(t *testing.T) {
	t.Parallel()
	property.Check(t, func(t *rapid.T) {
		frequencies := rapid.SliceOfNDistinct(rapid.Float64Range(1e9, 2e9), 1, 60, rapid.ID).Draw(t, "frequencies")
		widest := rapid.Float64Range(1e6, 2e9).Draw(t, "widest")
		slices.Sort(frequencies)
		for _, top := range divide(frequencies, widest) {
			if top-frequencies[0] > widest*(1+1e-9) {
				t.Fatalf("a band runs from %g to %g", frequencies[0], top)
			}
			frequencies = frequencies[slices.Index(frequencies, top)+1:]
		}
		if len(frequencies) > 0 {
			t.Fatalf("%v are in no band", frequencies)
		}
	})
}
