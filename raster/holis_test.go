package raster

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"
)

// holisFile returns an 8 × 8 grid, u fastest, of a function of the indexes.
func holisFile(value func(i, j int) float64) string {
	var text strings.Builder
	for k := range 64 {
		fmt.Fprintf(&text, "  %.10E\n", value(k%8, k/8))
	}
	return text.String()
}

var (
	holisAmplitudes = holisFile(func(i, j int) float64 { return math.Exp(-math.Hypot(float64(i-4), float64(j-4))) })
	holisPhases     = holisFile(func(i, j int) float64 { return float64(i)/2 - float64(j)/4 })
)

func readHOLIS(first, second string, options ReadOptions) (*Raster, error) {
	return ReadPair(strings.NewReader(first), strings.NewReader(second), options)
}

func TestHOLISPairInEitherOrder(t *testing.T) {
	positive := holisFile(func(i, j int) float64 { return math.Mod(float64(i)/2-float64(j)/4+2*math.Pi, 2*math.Pi) })
	degrees := holisFile(func(i, j int) float64 { return (float64(i)/2 - float64(j)/4) / oneDegree })
	for name, c := range map[string]struct{ first, second, unit string }{
		"in order": {holisAmplitudes, holisPhases, ""}, "exchanged": {holisPhases, holisAmplitudes, ""},
		"exchanged, 0 to 2π": {positive, holisAmplitudes, ""}, "in degrees": {holisAmplitudes, degrees, "deg"},
	} {
		r, err := readHOLIS(c.first, c.second, ReadOptions{PhaseUnit: c.unit})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if want := (Sample{X: 3, Y: -4, Value: cmplx.Rect(math.Exp(-5), 3.5)}); r.Frame != Steps || !sameSample(r.Samples[7], want) {
			t.Errorf("%s: %v, want %v", name, r.Samples[7], want)
		}
	}
	lines := strings.SplitAfter(holisPhases, "\n")
	for want, files := range map[string][2]string{
		"phases: the file is empty":     {holisAmplitudes, ""},
		"phases: 60 numbers":            {holisAmplitudes, strings.Join(lines[:60], "")},
		"64 amplitudes but 49 phases":   {holisAmplitudes, strings.Join(lines[:49], "")},
		"amplitudes: the file is cut":   {holisAmplitudes[:len(holisAmplitudes)-5], holisPhases},
		"both files look like":          {holisAmplitudes, holisAmplitudes},
		"some amplitudes are negative":  {holisPhases, holisPhases},
		"but HOLIS writes radians; set": {holisAmplitudes, degrees},
	} {
		if _, err := readHOLIS(files[0], files[1], ReadOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestHOLISScanInRadiansNeedsSaying(t *testing.T) {
	var scan strings.Builder
	for i := range 64 {
		fmt.Fprintf(&scan, "%d 200 9 1 3\n", i)
	}
	if _, err := readText(scan.String(), ReadOptions{}); err == nil || !strings.Contains(err.Error(), "input.phase_unit") {
		t.Errorf("error %v", err)
	}
	if got := readOne(t, scan.String(), ReadOptions{PhaseUnit: "rad"}).Samples[0].Value; cmplx.Abs(got-cmplx.Rect(1, 3)) > 1e-12 {
		t.Errorf("value %v", got)
	}
}

func TestHOLISScanLosesItsLeadIn(t *testing.T) {
	var lead, rows [][2]float64
	for range 40 { // a wait on the source, a sweep through it, and a slew to the first corner
		lead = append(lead, [2]float64{200, 9})
	}
	for i := range 20 {
		lead = append(lead, [2]float64{199.6 + 0.05*float64(i), 9})
	}
	for i := range 20 {
		lead = append(lead, [2]float64{200.5 - 0.05*float64(i), 9 - 0.025*float64(i)})
	}
	for k := range 32 * 32 {
		rows = append(rows, [2]float64{199.5 + float64(k%32)/32, 8.5 + float64(k/32)/32 + 1e-4*math.Sin(float64(k))})
	}
	for _, positions := range [][][2]float64{rows, append(lead, rows...)} {
		var scan strings.Builder
		for i, p := range positions {
			fmt.Fprintf(&scan, "%d %f %f 1 90\n", i+1, p[0], p[1])
		}
		r := readOne(t, scan.String(), ReadOptions{})
		if len(r.Samples) != len(rows) || (r.Warnings != nil) != (len(positions) > len(rows)) {
			t.Errorf("%d of %d samples kept, %q", len(r.Samples), len(positions), r.Warnings)
		}
	}
}

func FuzzReadPair(f *testing.F) {
	f.Add(holisAmplitudes, holisPhases)
	f.Add(beamFile(f, amplitudeHDU()), beamFile(f, phaseHDU()))
	f.Fuzz(func(t *testing.T, first, second string) {
		if r, err := readHOLIS(first, second, ReadOptions{}); err == nil && len(r.Samples) == 0 {
			t.Error("no samples")
		}
	})
}
