package raster

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/num/unit"
)

func TestMatrixWithAxes(t *testing.T) {
	text := "# frequency_ghz: 92\n,1,2,3,4,5,6,7,8,9\n-1,11,12,13,14,15,16,17,18,19\n1,21,22,,24,25,26,27,28,29\n"
	for columns, want := range map[string]Sample{
		"":                                  {X: 2 * unit.Degree, Y: unit.Degree, Value: 22},
		"el_offset_deg,az_offset_deg,power": {X: unit.Degree, Y: 2 * unit.Degree, Value: 22},
	} {
		rasters, err := Read(strings.NewReader(text), ReadOptions{Columns: columns})
		if err != nil {
			t.Fatal(err)
		}
		if r := rasters[0]; len(r.Samples) != 18 || r.Samples[10] != want || (columns == "") != (len(r.Warnings) == 1) || r.Measurement.FrequencyGHz == nil {
			t.Errorf("%q: got %+v", columns, r)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"Field data in cuts\n-0.1E+01 0.1E+01 2 0.0 3 1 2\n0.5 0 0 0\n1 0 0 0\n": "GRASP cut",
		",1,2,3,4,5,6,7,8,9\n1,1,2,3,4,5,6,7,8,9\n2,1,2\n":                       "line 3 of the matrix",
		withColumn("Freq (GHz)", "92", "92", "94"):                               "more than one raster",
		withColumn("defocus_mm", "0", "0.01", "12"):                              "line 4",
	} {
		if _, err := Read(strings.NewReader(text), ReadOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestSettingInAColumn(t *testing.T) {
	if r, _ := calibrated(t, withColumn("frequency_mhz", "92000", "92000.0")); stated(r.Measurement.FrequencyGHz) != 92 {
		t.Errorf("got %v", headerLines(r.Measurement))
	}
}

func TestTimesThatAreNotTimes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	temperature := func(int) float64 { return 12 + math.Round(5*random.NormFloat64())/100 }
	for _, c := range []struct {
		heading string
		value   func(row int) float64
		want    finding.Kind
	}{
		{"T", func(row int) float64 { return float64(row) }, ""},
		{"T", func(row int) float64 { return float64(399 - row) }, ""},
		{"T", temperature, "ignored_times"},
		{"time_s", func(int) float64 { return random.Float64() }, "scrambled_times"},
		{"time_s", func(row int) float64 { return float64(row % 200) }, "scrambled_times"}, // two files, each from 0
	} {
		text := "u,v,re,im," + c.heading + "\n"
		for row := range 400 {
			text += fmt.Sprintf("%g,%g,1,0,%g\n", float64(row%20)/1e3, float64(row/20)/1e3, c.value(row))
		}
		_, b := calibrated(t, text)
		if found := b.Findings(); c.want == "" && len(found) > 0 || c.want != "" && !slices.ContainsFunc(found, func(f finding.Finding) bool { return f.Kind == c.want }) {
			t.Errorf("%.60q: got %v, want %q", text, found, c.want)
		}
	}
}
