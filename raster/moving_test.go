package raster

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/radio-holography/holo/internal/num/unit"
)

func TestFrozenVersionTwo(t *testing.T) {
	frozen, err := os.ReadFile("testdata/version2.csv")
	if err != nil {
		t.Fatal(err)
	}
	r := readOne(t, string(frozen), ReadOptions{})
	var written strings.Builder
	if err := Write(&written, r); err != nil || written.String() != string(frozen) {
		t.Errorf("wrote\n%s%v", written.String(), err)
	}
	// The antenna is 0.2° of azimuth past the source at 60°, and then 0.3° above it. A stated position does not count.
	r.Measurement.SourceAzDeg, r.Measurement.SourceElDeg = new(100.0), new(10.0)
	offsets := readOne(t, "daz_deg,del_deg,source_az_deg,source_el_deg,re,im\n0.2,0,5,60,1,0\n0,0.3,9,20,1,0\n", ReadOptions{})
	for _, r := range []*Raster{r, offsets} {
		b, err := Calibrate(r)
		if err != nil {
			t.Fatal(err)
		}
		for i, want := range [][2]float64{{0.1, 0}, {0, -0.3}} {
			if u, v := b.U[i]/unit.Degree, b.V[i]/unit.Degree; math.Hypot(u-want[0], v-want[1]) > 2e-4 {
				t.Errorf("frame %d: sample %d is at %.4f°, %.4f°, want %v", r.Frame, i, u, v, want)
			}
		}
	}
}

func TestSourceColumnsThatCannotBeUsed(t *testing.T) {
	for text, want := range map[string]string{
		"az_deg,el_deg,source_el_deg,re,im\n1,2,2,1,0\n":                 "needs two columns",
		"az_deg,el_deg,source_az_deg,source_el_rad,re,im\n1,2,1,2,1,0\n": "no elevation",
	} {
		if _, err := Read(strings.NewReader(text), ReadOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", text, err)
		}
	}
	b, err := Calibrate(readOne(t, "az_deg,el_deg,source_az_deg,source_el_deg,re,im\n1,2,1,2,1,0\n1,2,,,1,0\n", ReadOptions{}))
	if err != nil || b.Counts.Invalid != 1 {
		t.Errorf("a sample without a source: %+v, %v", b, err)
	}
}
