package raster

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"
)

func readText(text string, options ReadOptions) ([]*Raster, error) {
	return Read(strings.NewReader(text), options)
}

func readOne(t testing.TB, text string, options ReadOptions) *Raster {
	t.Helper()
	rasters, err := readText(text, options)
	if err != nil || len(rasters) != 1 {
		t.Fatalf("%.80q: %d rasters, %v", text, len(rasters), err)
	}
	return rasters[0]
}

// sameSample compares positions to 10⁻¹², times to a microsecond and values to nine figures.
func sameSample(a, b Sample) bool {
	sameValue := cmplx.Abs(a.Value-b.Value) <= 1e-9*cmplx.Abs(b.Value) || cmplx.IsNaN(a.Value) && cmplx.IsNaN(b.Value)
	return sameValue && math.Abs(a.X-b.X) < 1e-12 && math.Abs(a.Y-b.Y) < 1e-12 && math.Abs(a.Time-b.Time) < 1e-6 && a.Kind == b.Kind
}

const oneDegree = math.Pi / 180

var readableTables = []struct {
	text     string
	options  ReadOptions
	frame    Frame
	quantity Quantity
	want     Sample
	warning  string
}{
	{text: "u,v,re,im\n0.1,0.2,3,-4\n", want: Sample{X: 0.1, Y: 0.2, Value: 3 - 4i}},
	{text: "Q,I,M,L\n-4,3,0.2,0.1\n", want: Sample{X: 0.1, Y: 0.2, Value: 3 - 4i}},
	{text: "u_arcsec,v (mrad),amp_db,phase_deg\n3600,2,-20,90\n", want: Sample{X: oneDegree, Y: 0.002, Value: 0.1i}},
	{text: "u,v,Gain (dB),Phase (rad)\n0,0,20,-1\n", want: Sample{Value: cmplx.Rect(10, -1)}},
	{text: "u,v,power,phase_deg\n0,0,4,90\n", want: Sample{Value: 2i}},
	{text: "u,v,power_dbm\n0,0,-20\n", quantity: Power, want: Sample{Value: 0.01}},
	{text: "u,v,power\n0,0,-1\n0,0,5\n", quantity: Power, want: Sample{Value: -1}},
	{text: "u,v,amp\n0,0,3\n", quantity: Power, want: Sample{Value: 9}, warning: "squared"},
	{text: "u,v,re,im\n0.1,0.2,,4\n", want: Sample{X: 0.1, Y: 0.2, Value: cmplx.NaN()}},
	{text: "u,v,re,im,time_s\n0,0,1,0,\n", want: Sample{Value: 1}},
	{text: "MJD,Azimuth (°),Elevation (°),Real,Imag,Type\n40588,2,1,1,0,BORE\n", frame: AzEl,
		want: Sample{Time: 86400, X: 2 * oneDegree, Y: oneDegree, Value: 1, Kind: Boresight}},
	{text: "az,el,amp,phase\n2,1,1,90\n", options: ReadOptions{AngleUnit: "deg", PhaseUnit: "deg"}, frame: AzEl, want: Sample{X: 2 * oneDegree, Y: oneDegree, Value: 1i}},
	{text: "dAz (arcmin),ΔEl (deg),re,im\n60,2,1,0\n", frame: AzElOffsets, want: Sample{X: oneDegree, Y: 2 * oneDegree, Value: 1}},
	{text: "xel_deg,el_offset_deg,re,im\n1,2,1,0\n", frame: SkyOffsets, want: Sample{X: oneDegree, Y: 2 * oneDegree, Value: 1}},
	{text: "Night map\n0.1\t0.2\t3\n", quantity: Power, want: Sample{X: 0.1, Y: 0.2, Value: 3}, warning: "u, v (radians) and linear power"},
	{text: "0.1 0.2 3\n", options: ReadOptions{Columns: "v,u,power"}, quantity: Power, want: Sample{X: 0.2, Y: 0.1, Value: 3}},
	{text: "1 200 9 2 -90\n2 201 9 2 90\n", frame: AzEl, want: Sample{X: 200 * oneDegree, Y: 9 * oneDegree, Value: -2i}},
	{text: "time_s,u,v,re,im\n0,0,0,1,0\n0,0,0,1,0\n", want: Sample{Value: 1}, warning: "same time"},
	{text: "# scan 5, defocus_mm=12\nu,v,re,im\n0,0,1,0\n", want: Sample{Value: 1}, warning: "a line of its own"},
	{text: "# defocus: none\nu,v,re,im\n0,0,1,0\n", want: Sample{Value: 1}, warning: "write defocus_mm"},
}

func TestReadTables(t *testing.T) {
	for _, c := range readableTables {
		r := readOne(t, c.text, c.options)
		if r.Frame != c.frame || r.Quantity != c.quantity || !sameSample(r.Samples[0], c.want) {
			t.Errorf("%.60q: frame %d, quantity %d, %v", c.text, r.Frame, r.Quantity, r.Samples[0])
		}
		if warnings := strings.Join(r.Warnings, "\n"); !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%.60q: warnings %q", c.text, r.Warnings)
		}
	}
}

func TestReadHeaderKeys(t *testing.T) {
	for header, want := range map[string]string{
		"# frequency_ghz: 78.92\n#defocus_mm=-12 # by dial":                                                                  "frequency_ghz: 78.92|defocus_mm: -12",
		"# Frequency (GHz): 78,92;;;\n# flip_u: Yes":                                                                         "frequency_ghz: 78.92|flip_u: true",
		"Freq = 78920 MHz\nDistance (km),0.315\n# defocus_m 0.0965":                                                          "frequency_ghz: 78.92|distance_m: 315|defocus_mm: 96.5",
		"# observer: A. N.\n# steps: 96\n# source_ra_deg: 12\n# Distance to the tower, roughly: far\n# frequency band: 3 mm": "",
	} {
		r := readOne(t, header+"\nu,v,power\n0,0,1\n", ReadOptions{})
		if got := strings.Join(headerLines(r.Measurement), "|"); got != want || r.Warnings != nil {
			t.Errorf("%q gave %q and warnings %q", header, got, r.Warnings)
		}
	}
}

const oneRow = "u,v,power\n0,0,1\n"

var unreadableFiles = map[string]string{
	"u,v,amp,phase_deg\n" + strings.Repeat("0,0,1,3\n", 64): "must be radians",
	"":                                     "is empty",
	"# frequency_ghz: 90\n":                "no rows",
	"# frequncy_ghz: 90\n" + oneRow:        `line 1: the header key "frequncy_ghz" is not known; did you mean frequency_ghz?`,
	"# defocus_cn: 9\n" + oneRow:           "did you mean defocus_mm?",
	"# conjugated: true\n" + oneRow:        "did you mean conjugate?",
	"# defocus: 12\n" + oneRow:             "its unit is not stated",
	"# defocus_mm: 12 cm\n" + oneRow:       "in the unit of the key",
	"# distance_m: 1,200\n" + oneRow:       "decimals or thousands",
	"# flip_u: maybe\n" + oneRow:           "true or false",
	"# holo_raster_version: 3\nanything\n": `holo_raster_version is "3", but this holo reads only up to version 2`,
	"# defocus_mm: 1\n" + oneRow + "# defocus_mm: 2\n" + oneRow: "line 4: defocus_mm is 2 here but 1 above",
	"az,el,re,im\n1,2,3,4\n":                                    `"az" does not say its unit`,
	"u,v,amp,phase\n0,0,3,4\n":                                  `"phase" does not say its unit`,
	"u,v,signal\n0,0,3\n":                                       "do not give each sample's value",
	"x,y,power\n0,0,3\n":                                        "do not give each sample's position",
	"# x y amplitude\n0 0 3\n":                                  "do not give each sample's position",
	"a b c\n0 0 3\n":                                            "no known headings",
	"u,v,amp,phase_deg\n0,0,-3,4\n":                             "call it amp_db",
	"u,v,power\n0,0,-3\n":                                       "call it power_db",
	"u,v,power\n30,40,1\n":                                      "not direction cosines",
	"az_rad,el_rad,power\n211,9,1\n":                            "is no elevation",
	"u,v,power,kind\n0,0,1,sky\n":                               `line 2, column "kind": "sky" is neither`,
	"1\n2\n3\n4\n":                                              "name both files",
	"0.5 200 9 2 90\n0.6 200 9 2 90\n":                          "--columns",
	"u,v,power,kind\n" + strings.Repeat("0,0,1,map\n", 9) + "0,0,1,ma": "cut off in the middle of line 11",
	"#! Freq = 43\n0 0 -1 2 0 0\n":                                     "uvhol_values",
	"#! Freq = 43\n0 0 1 2 0 0\n0 0 1 2":                               "cut off in the middle of line 3",
	"#! Freq = 43\n0 0 1 2 0 0\n#! Freq = 44\n":                        "cut off",
	"#! Freq = 43\n0 0 1 2\n#! Freq = 44\n0 0 1 2\n0 0 x 2\n":          `line 5, column "amplitude"`,
	"++++\n1\n1 3 2 7\n":                                               "IGRID is 7",
	"++++\n1\n1 1 2 1\n":                                               "ICOMP is 1",
	"++++\n1\n1 3 2 1\n0 0\n0 0 1 1\n9999 9999 0\n":                    "more than 4096 points",
	"++++\n1\n1 3 2 1\n0 0\n0 0 1 1\n2 2 0\n1 2 3\n1 2 3 4\n":          "line 7: expected 4 numbers",
}

func TestReadRefusals(t *testing.T) {
	for text, want := range unreadableFiles {
		if _, err := readText(text, ReadOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %s", text, err, want)
		}
	}
	for options, want := range map[ReadOptions]string{{PhaseUnit: "turns"}: "use one of deg, rad", {Block: 2}: "last map is number 1", {Block: -1}: "from 1"} {
		if _, err := readText(oneRow, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %s", options, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range readableTables {
		f.Add(c.text)
	}
	for text := range unreadableFiles {
		f.Add(text)
	}
	fuzzRead(f)
}

// fuzzRead checks that whatever is read can be written and read again.
func fuzzRead(f *testing.F) {
	f.Fuzz(func(t *testing.T, text string) {
		rasters, err := readText(text, ReadOptions{})
		if err == nil && len(rasters) == 0 {
			t.Fatal("neither a raster nor an error")
		}
		for _, r := range rasters {
			var file strings.Builder
			if err := Write(&file, r); err != nil {
				t.Fatal(err)
			}
			if again, err := readText(file.String(), ReadOptions{}); err == nil && len(again[0].Samples) != len(r.Samples) {
				t.Errorf("%d samples came back as %d", len(r.Samples), len(again[0].Samples))
			}
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for _, n := range []int{128, 512, 1024} {
		r := &Raster{Frame: AzEl, Timed: true, Samples: make([]Sample, n*n)}
		for i := range r.Samples {
			r.Samples[i] = Sample{Time: float64(i), X: float64(i%n) * 1e-4, Y: float64(i/n) * 1e-4, Value: cmplx.Rect(1, float64(i))}
		}
		var file strings.Builder
		if err := Write(&file, r); err != nil {
			b.Fatal(err)
		}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.SetBytes(int64(file.Len()))
			for b.Loop() {
				readOne(b, file.String(), ReadOptions{})
			}
		})
	}
}
