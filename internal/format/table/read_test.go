package table

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/internal/testkit/property"
)

var scanSpec = Spec{Columns: []Column{
	{Name: "az", Synonyms: []string{"azimuth"}, Kind: Angle},
	{Name: "amp", Kind: Voltage, Gaps: true},
	{Name: "time", Synonyms: []string{"mjd"}, Kind: Time, Optional: true},
	{Name: "label", Kind: Text, Optional: true},
}}

func read(text, headings string) (*Table, error) {
	spec := scanSpec
	spec.Headings = headings
	return Read(strings.NewReader(text), spec)
}

func near(got []float64, want ...float64) bool {
	return slices.EqualFunc(got, want, func(a, b float64) bool {
		return math.Abs(a-b) <= 1e-14*math.Abs(b) || math.IsNaN(a) && math.IsNaN(b)
	})
}

func gzipped(text string) string {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return buffer.String()
}

// Each spelling holds azimuths of −1.5° and 180°, and amplitudes of 0.1 and 1000.
var spellings = map[string]string{
	"plain":                    "az_deg,amp\n-1.5,0.1\n180,1000\n",
	"gzip":                     gzipped("az_deg,amp\n-1.5,0.1\n180,1000\n"),
	"semicolons":               "az_deg;amp\n-1,5;0,1\n180;1000\n",
	"tabs that line up":        "az_deg\t\tamp\n-1.5\t\t0.1\n180\t\t1000\n",
	"tabs, then spaces":        "az_deg\tamp\n-1.5 0.1\n180\t\t1000\n",
	"spaces and brackets":      "  Az (deg)   Amp [dB]\n  -1,5  -20 \n 180\t60\n",
	"a label with spaces":      "label\taz_deg\tamp\tx\n1 a\t-1.5\t0.1\t\nb\t180\t1000\t\n",
	"bars":                     "| az_deg | amp |\n|---|---|\n| -1.5 | 0.1 |\n| 180 | 1000 |\n",
	"quoted decimal commas":    "\"az_deg\",\"amp\"\n\"-1,5\",\"0,1\"\n\"180\",\"1000\"\n",
	"Fortran":                  "az_deg amp\n-0.15D+01 1.0d-1\n+.18D3 0.1+004\n",
	"Windows":                  "Azimuth (\xb0);AMP\r\n-1,5;0,1\r\n180;1.000,0\r\n",
	"typography":               "Az（deg）\tamp\n−1.5\t０.１\n180\t1\u00a0000\n",
	"order, case and extras":   "x,AmpDB,y,AZDEG\na,-20,,-1.5\nb c,60,,180\n",
	"arcsec and millivolts":    "az_arcsec,amp (mV)\n-5400,100\n648000,1e6\n",
	"titles and empty rows":    "sep=,\nAz scan, amp test\n2024-01-31\n\nScan,7\naz_deg,amp,,\n,,\n-1.5,0.1,,\n# half way\n  \n180,1000,\n,,,\n",
	"a row of units":           "az,amp\ndeg,dB\n-1.5,-20\n180,60\n",
	"headings in a comment":    "# made by savetxt\n# az_deg, amp\n-1.5 0.1\n180 1000\n",
	"two files joined":         "az_deg,amp\n-1.5,0.1\n\ufeffaz_deg,amp\n180,1000\n",
	"units in cells":           "az_deg,amp\n-1.5°,0.1\n180 deg,1000\n",
	"degrees, minutes, second": "az_deg,amp\n-1:30:00,0.1\n180:00:00.0,1000\n",
	"both marks, but plainly":  "az_deg;amp\n-1,5;1.0e-01\n180;1000\n",
	"a name beats a synonym":   "azimuth_deg,az_deg,amp\n0,-1.5,0.1\n0,180,1000\n",
}

func TestSpellings(t *testing.T) {
	for name, text := range spellings {
		got, err := read(text, "")
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if !near(got.Numbers("az"), -1.5*math.Pi/180, math.Pi) || !near(got.Numbers("amp"), 0.1, 1000) || got.Warnings != nil {
			t.Errorf("%s: %v, %v, %q", name, got.Numbers("az"), got.Numbers("amp"), got.Warnings)
		}
	}
}

func TestGivenHeadings(t *testing.T) {
	for text, headings := range map[string]string{
		"7 2 3\n":              "-,az_rad,amp",
		"A title\n2;3;8;9\n":   "az_rad, amp, ...",
		"az,amp\n2,3\n":        "az_rad,amp",
		"angle,level\n2,3\n":   "az_rad amp",
		"# a note\n2,0\t3,0\n": "az_rad,amp",
	} {
		if got, err := read(text, headings); err != nil || !near(got.Numbers("az"), 2) || !near(got.Numbers("amp"), 3) {
			t.Errorf("%q as %s: %v", text, headings, err)
		}
	}
}

// The Unix times are from date -u +%s.
func TestTimes(t *testing.T) {
	for cells, want := range map[string][]float64{
		"time|1.5|2":                {1.5, 2},
		"Time (ms)|1500|2000":       {1.5, 2},
		"MJD|60340.5|60341":         {1706702400, 1706745600},
		"time_jd|2460341|2460341.5": {1706702400, 1706745600},
		"time|2024-01-31T12:00:00.25Z|2024-01-31 17:30:01+05:30": {1706702400.25, 1706702401},
		"time (UTC)|2024-01-31 12:00:00|20240131T120001Z":        {1706702400, 1706702401},
		"time|23:59:59.5|00:00:00.5":                             {86399.5, 86400.5},
	} {
		parts := strings.Split(cells, "|")
		got, err := read(fmt.Sprintf("%s,az_deg,amp\n%s,0,0\n%s,0,0\n", parts[0], parts[1], parts[2]), "")
		if err != nil {
			t.Errorf("%s: %v", cells, err)
		} else if !near(got.Numbers("time"), want...) {
			t.Errorf("%s: %f", cells, got.Numbers("time"))
		}
	}
}

func TestGapsNotesAndLines(t *testing.T) {
	got, err := read("# a: 1,,\n\"# b = x, y\"\nc,3\n# d -4\naz_deg,amp\n1,\n\n2,NaN\n# e: 5\n3,#N/A\n4,****\n", "")
	if err != nil {
		t.Fatal(err)
	}
	if nan := math.NaN(); !near(got.Numbers("amp"), nan, nan, nan, nan) || got.Line(2) != 10 {
		t.Errorf("%v, third row on line %d", got.Numbers("amp"), got.Line(2))
	}
	if want := []Note{{"a", "1", 1}, {"b", "x, y", 2}, {"c", "3", 3}, {"d", "-4", 4}, {"e", "5", 9}}; !slices.Equal(got.Notes, want) {
		t.Errorf("notes %v", got.Notes)
	}
}

var refusals = []struct{ text, headings, want string }{
	{"", "", "is empty"},
	{" \n\n", "", "is empty"},
	{"az_deg,amp\n", "", "no rows"},
	{"az_deg,amp,ti", "", "no rows"},
	{"az,amp\n1,2\n", "", `line 1: the column "az" does not say its unit; call it az_deg`},
	{"az (grad),amp\n1,2\n", "", `"az (grad)" has a unit that does not fit`},
	{"az_deg,amp (mW)\n1,2\n", "", `"amp (mW)" has a unit that does not fit`},
	{"az_deg,label\n1,a\n", "", `no column amp among "az_deg, label"`},
	{"az_deg,az_rad,amp\n1,2,3\n", "", "could both be az"},
	{"az_deg,amp\nrad,V\n1,2\n", "", `line 2, column "az_deg": "rad" is not a number`},
	{"az_deg,amp\n1,2\n,3\n", "", `line 3, column "az_deg": found "" where a number is needed`},
	{"az_deg,amp\n1 rad,2\n", "", "not in the unit of its heading"},
	{"az_deg,amp\n0x10,2\n", "", "not a number"},
	{"az_deg,amp\n1,5,2,5\n", "", "line 2 has 4 cells but line 1 names 2 columns"},
	{"az_deg amp\n1 2\n3\n4 5\n", "", "line 3 has 1 cells"},
	{"az_deg\tamp\n1\t1,234\n", "", "decimals or thousands"},
	{"az_deg;amp\n1;1.234\n1,5;2\n", "", `line 2: the mark in "1.234" may separate thousands`},
	{"az_deg;amp\n1.5;1\n1;1,234\n", "", `line 3: the mark in "1,234" may separate thousands`},
	{"az_deg,amp,label\n1,2,\"a\n3,4,b\n", "", "line 2: a quotation mark is never closed"},
	{"az_deg,amp,time\n1,2,60340.5\n", "", "time_mjd"},
	{"az_deg,amp,time\n1,2,1706702400000\n", "", "time_ms"},
	{"az_deg,amp,time\n1,2,01/02/2024 10:00\n", "", "one way only"},
	{"az_deg,amp,time\n1,2,3\n1,2,10:00:00\n", "", "mixes"},
	{"1,2\n3,4\n", "", "with az_deg,amp among them"},
	{"1,2\n3,4\naz_deg,amp\n5,6\n", "", "line 1 starts 2 columns"},
	{"1,2,3\n", "az_deg,amp", "3 cells but --columns names 2"},
	{"az_deg,amp\n1,2\n", "az_rad,amp", `the file calls column 1 "az_deg"`},
	{"az_deg,amp" + strings.Repeat(",x", 2000) + "\n", "", "more than 1000 columns"},
	{"\xd0\xcf\x11\xe0\xa1\xb1", "", "old xls"},
	{"PK\x03\x04abc", "", "cut off or damaged"},
}

func TestRefusals(t *testing.T) {
	for _, c := range refusals {
		if _, err := read(c.text, c.headings); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: got %v, want %s", c.text, err, c.want)
		}
	}
	if _, err := read(strings.Repeat("\n", 17<<20)+"1", ""); err == nil || !strings.Contains(err.Error(), "lines, which is holo's limit") {
		t.Errorf("too many lines: %v", err)
	}
}

// Wherever a file is cut, what is read is right, or comes with a warning. A fixed format is refused outright.
func TestCutAnywhere(t *testing.T) {
	for format, fixed := range map[string]bool{"%.5f": true, "%.4e": true, "%g": false, "%.0f": false} {
		text := "az_deg,amp\n"
		var want []float64
		for i := range 20 {
			cell := fmt.Sprintf(format, math.Pow(-3.7, float64(i%7))+100)
			number, _ := strconv.ParseFloat(cell, 64)
			text, want = text+fmt.Sprintf("%d,%s\n", i, cell), append(want, number)
		}
		for n := range len(text) {
			got, err := read(text[:n], "")
			whole := n > 0 && (text[n] == '\n' || text[n-1] == '\n')
			switch {
			case n > len(text)/2 && (whole && (err != nil || fixed && got.Warnings != nil) || !whole && fixed && !strings.Contains(fmt.Sprint(err), "cut off")):
				t.Errorf("%s cut after %q: %v", format, text[n-12:n], err)
			case err == nil && got.Warnings == nil && !near(got.Numbers("amp"), want[:got.Len()]...):
				t.Errorf("%s cut after %q was misread", format, text[:n])
			}
		}
	}
}

func TestNumbersRoundAsStrconvDoes(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		for range 20 {
			text := rapid.StringMatching(`-?[0-9]{1,3}\.([0-9]{0,9}|[0-9]{14,19})([eE][+-]0?[0-2]?[0-9])?`).Draw(t, "text")
			want, _ := strconv.ParseFloat(text, 64)
			if got, ok := ParseNumber(text); !ok || math.Float64bits(got) != math.Float64bits(want) {
				t.Fatalf("%s gave %v, want %v", text, got, want)
			}
		}
	})
}

// FuzzParse also checks that the quick reader changes nothing.
func FuzzParse(f *testing.F) {
	for _, text := range spellings {
		f.Add(text, "")
	}
	for _, c := range refusals {
		f.Add(c.text, c.headings)
	}
	f.Fuzz(func(t *testing.T, data, headings string) {
		spec := scanSpec
		spec.Headings = headings
		text, err := Decode([]byte(data), spec)
		if err != nil {
			return
		}
		if quick, general := describe(text, spec, true), describe(text, spec, false); quick != general {
			t.Errorf("quick: %s\ngeneral: %s", quick, general)
		}
	})
}

func TestQuickReaderOnAwkwardRows(t *testing.T) {
	cell := rapid.SampledFrom([]string{"1", "-2.5", "1.234", "1,5", "1,234", "3e+02", "4D-1", "5e", " 6 ", "", "-", "nan", "a", "a b", `"7"`, "#", "1e+99", ".5", "'=1"})
	property.Check(t, func(t *rapid.T) {
		separator := rapid.SampledFrom([]string{",", ";", "\t", " ", "|"}).Draw(t, "separator")
		lines := []string{strings.Join([]string{"x", "az_deg", "label", "amp"}, separator)}
		for range 3 {
			cells := []string{"9", "8", "b", "7"}
			cells[rapid.IntRange(0, 3).Draw(t, "")] = cell.Draw(t, "")
			lines = append(lines, strings.Join(cells, separator)+rapid.SampledFrom([]string{"", " ", separator}).Draw(t, ""))
		}
		text := strings.Join(lines, "\n") + "\n"
		if quick, general := describe(text, scanSpec, true), describe(text, scanSpec, false); quick != general {
			t.Fatalf("%q\nquick: %s\ngeneral: %s", text, quick, general)
		}
	})
}

func describe(text string, spec Spec, quick bool) string {
	got, err := parse(text, spec, quick)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(got.lines, got.Notes, got.Warnings, got.Numbers("az"), got.Numbers("amp"), got.Numbers("time"), got.Texts("label"))
}
