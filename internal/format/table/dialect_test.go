package table

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

var signalSpec = Spec{Columns: []Column{
	{Name: "time", Kind: Time, Synonyms: []string{"utc"}}, {Name: "az", Kind: Angle}, {Name: "re"}, {Name: "im"},
}}

func binaryTable() string {
	block := func(cards ...string) (text string) {
		for _, card := range append(cards, "END") {
			text += fmt.Sprintf("%-80s", card)
		}
		return fmt.Sprintf("%-2880s", text)
	}
	var rows bytes.Buffer
	_ = binary.Write(&rows, binary.BigEndian, []struct {
		Time int16
		Az   float64
		Note [2]byte
		Vis  complex64
	}{{0, 90, [2]byte{'"', ','}, 1 - 2i}, {1, 180, [2]byte{'a'}, 0.5 + 4i}})
	return block("SIMPLE  = T", "BITPIX  = 8", "NAXIS   = 0") + block("XTENSION= 'BINTABLE'", "BITPIX  = 8", "NAXIS   = 2", "NAXIS1  = 20", "NAXIS2  = 2",
		"PCOUNT  = 0", "TFIELDS = 4", "TTYPE1  = 'TIME'", "TFORM1  = 'I'", "TUNIT1  = 's'", "TTYPE2  = 'az_deg'", "TFORM2  = 'D'", "TUNIT2  = 'degree'",
		"TTYPE3  = 'note'", "TFORM3  = '2A'", "TTYPE4  = 'vis'", "TFORM4  = 'C'", "HIERARCH defocus_mm = 12 / a comment") + rows.String()
}

func TestOutputOfOtherPrograms(t *testing.T) {
	for name, text := range map[string]string{
		"R":                "\"time\" \"az_deg\" \"re\" \"im\"\n\"7\" 0 90 1 -2\n\"9\" 1 180 0.5 4\n",
		"R, complex":       "\"\",\"time\",\"az_deg\",\"z\"\n\"1\",0,90,1-2i\n\"2\",1,180,0.5+4i\n",
		"pandas":           "   time  az_deg   re  im\n0     0      90  1.0  -2\n1     1     180  0.5   4\n",
		"pandas, complex":  "time,az_deg,vis\n0,90,(1-2j)\n1,180,(0.5+4j)\n",
		"NumPy, complex":   "# time az_deg vis temperature\n (0+0j) (9e+01+0j) (1+-2j) (3+0j)\n (1+0j) (1.8e+02+0j) (0.5+4j) (3+0j)\n",
		"MATLAB":           "time,az_deg,data\n01-Jan-1970 00:00:00.000,90,1 - 2i\n% a remark\n01-Jan-1970 00:00:01.000,180,0.5 + 4i\n",
		"IDL":              "; made by IDL\n; time az_deg re im\n0 90 1 -2\n; a remark\n1 180 0.5 4\n",
		"IDL's systime":    "time,az_deg,re,im\nThu Jan  1 00:00:00 1970,90,1,-2\n1970:001:00:00:01.0,180,0.5,4\n",
		"typed headings":   "time,-,az_deg,re,im\n0 7 90 1 -2\n1 7 180 0.5 4\n",
		"IPAC":             "\\defocus_mm=12\n|time|  az|  re|  im|\n|long|long|real|long|\n|  ms| deg|    |    |\n    0   90    1   -2\n 1000  180  0.5    4\n",
		"FITS":             binaryTable(),
		"ECSV":             "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: time, unit: ms}\n# - name: az\n#   unit: arcmin\n# - {name: re, unit: Jy}\n# - {name: im}\n# delimiter: ','\n# meta: !!omap\n# - {defocus_mm: 12}\ntime,az,re,im\n0,5400,1,-2\n1000,10800,0.5,4\n",
		"LabVIEW segments": "LabVIEW Measurement\t\nDate\t2026/03/01\n***End_of_Header***\n" + lvmSegment("0,0\t90,0\t1,0\t-2,0\tstart") + lvmSegment("1,0\t180,0\t0,5\t4,0"),
	} {
		got, err := Read(strings.NewReader(text), signalSpec)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		values := slices.Concat(got.Numbers("time"), got.Numbers("az"), got.Numbers("re"), got.Numbers("im"))
		if !floats.EqualApprox(values, []float64{0, 1, math.Pi / 2, math.Pi, 1, 0.5, -2, 4}, 1e-12) {
			t.Errorf("%s: got %v", name, values)
		}
		if value, _ := got.Note("defocus_mm"); strings.Contains(text, "defocus") && value != "12" {
			t.Errorf("%s: the defocus is %q", name, value)
		}
	}
}

func lvmSegment(row string) string {
	return "\t\nChannels\t3\nSamples\t1\t1\t1\nY_Unit_Label\tdeg\tVolts\tVolts\n***End_of_Header***\nX_Value\taz\tre\tim\tComment\n" + row + "\n"
}

func TestLookalikesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"time az_deg re im\n0 90 1 -2 7\n1 180 0.5 4 7\n":     "has 5 cells", // a heading is left out, and no row is named
		"time,az_deg,a,b\n0,90,1+2j,3+4j\n":                   "both hold complex numbers",
		"utc,az_deg,re,im\n23.9972,0,1,1\n23.9973,0,1,1\n":    "time_h",
		"time,az_deg,re,im\n740041.5,0,1,1\n740041.6,0,1,1\n": "may not be seconds",
		strings.Repeat("1.5,", 2600) + "1.5\n":                "2601 columns",
	} {
		if _, err := Read(strings.NewReader(text), signalSpec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

func TestClocksThatStartAgain(t *testing.T) {
	const rows, step = 200, 1.5
	random := rand.New(rand.NewPCG(1, 2))
	clock := func(layout string, period, first int) func(float64) string {
		return func(s float64) string {
			return fmt.Sprintf(layout, (int(s)/hour-first)%period+first, int(s)/60%60, math.Mod(s, 60))
		}
	}
	for _, c := range []struct {
		heading string
		start   float64
		spell   func(seconds float64) string
	}{
		{"time_s", day - 100, func(s float64) string { return fmt.Sprint(math.Mod(s, day)) }},
		{"time_s", hour - 100, func(s float64) string { return fmt.Sprint(math.Mod(s, hour)) }},
		{"time_s", 0, func(s float64) string { return fmt.Sprint(s) }},
		{"utc_h", day - 100, func(s float64) string { return fmt.Sprint(math.Mod(s, day) / hour) }},
		{"utc", day - 100, clock("%02d%02d%04.1f", 24, 0)},
		{"utc", 5 * hour, clock("%02d%02d%04.1f", 24, 0)},
		{"time", 13*hour - 100, clock("%02d:%02d:%04.1f", 12, 1)},
		{"time", 13*hour - 100, clock("%02d:%02d:%04.1f PM", 12, 1)},
		{"date,time", day - 100, func(s float64) string {
			return fmt.Sprintf("1970-01-0%d,%s", 1+int(s)/day, clock("%02d:%02d:%04.1f", 24, 0)(s))
		}},
	} {
		for _, shuffled := range []bool{false, true} {
			order := random.Perm(rows)
			if !shuffled {
				slices.Sort(order)
			}
			text := c.heading + ",az_deg,re,im\n"
			for _, i := range order {
				text += c.spell(c.start+step*float64(i)) + ",0,1,1\n"
			}
			got, err := Parse(text, signalSpec)
			if err != nil {
				t.Fatal(err)
			}
			times := got.Numbers("time")
			for row, i := range order {
				if elapsed := times[row] - slices.Min(times); math.Abs(elapsed-step*float64(i)) > 1e-6 {
					t.Errorf("%.60q: sample %d is %g s after the first", text, i, elapsed)
					break
				}
			}
		}
	}
}

func TestDateInAColumnOfItsOwn(t *testing.T) {
	for _, second := range []string{"2026-03-02", "2026-03-01"} { // a logger may repeat the date on which it started
		got, err := Parse("date,time,az_deg,re,im\n2026-03-01,23:59:59,0,1,1\n"+second+",00:00:01,0,1,1\n", signalSpec)
		if want := []float64{1772409599, 1772409601}; err != nil || !slices.Equal(got.Numbers("time"), want) {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
}
