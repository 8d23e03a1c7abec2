package raster

import (
	"slices"
	"strings"
	"testing"
)

// The second set is centred one step along u, has rows of its own lengths, and is polarised the other way.
const graspSets = `Field data in grid
FREQUENCY_NAME: band 6
FREQUENCIES [MHz]:
  0.2600000000E+05  0.2700000000E+05
++++
 1
 2 3 2 1
 0 0
 1 0
 -0.1 -0.2 0.1 0.2
 2 2 0
 1 -1 0 0
 2 -2 0.1234-101 0
 3 -3 0 0
 4 -4 0 0
 -0.1 -0.2 0.1 0.2
 3 2 1
 1 0
 2 2
 0 0 5 -5
 0 0 6 -6
`

func TestGRASPSets(t *testing.T) {
	rasters, err := readText(graspSets, ReadOptions{})
	if err != nil || len(rasters) != 2 {
		t.Fatalf("%d rasters, %v", len(rasters), err)
	}
	for i, want := range [][]Sample{
		{{X: -0.1, Y: -0.2, Value: 1 - 1i}, {X: 0.1, Y: -0.2, Value: 2 - 2i}, {X: -0.1, Y: 0.2, Value: 3 - 3i}, {X: 0.1, Y: 0.2, Value: 4 - 4i}},
		{{X: 0.1, Y: 0.2, Value: 5 - 5i}, {X: 0.2, Y: 0.2, Value: 6 - 6i}},
	} {
		if r := rasters[i]; !slices.EqualFunc(r.Samples, want, sameSample) || *r.Measurement.FrequencyGHz != float64(26+i) || len(r.Warnings) != i {
			t.Errorf("set %d: %v at %g GHz, %q", i+1, r.Samples, *r.Measurement.FrequencyGHz, r.Warnings)
		}
	}
	for n := strings.Index(graspSets, " 2 3 2 1"); n < len(graspSets)-1; n++ {
		if _, err := readText(graspSets[:n], ReadOptions{}); err == nil || !strings.Contains(err.Error(), "cut off") {
			t.Errorf("%d bytes: %v", n, err)
		}
	}
}

func FuzzGRASP(f *testing.F) {
	f.Add(graspSets)
	fuzzRead(f)
}
