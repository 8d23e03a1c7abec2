package raster

import (
	"math/cmplx"
	"os"
	"slices"
	"strings"
	"testing"
)

const uvholBlocks = `#! RefAnt = 01 Antenna = 07 Stokes = 'RR' Freq = 43.100000000
#! MINsamp =   1  Npoint =   1
#! IFnumber =   1   Channel =     1.0
#      LL             MM             AMPLITUDE      PHASE         SIGMA(AMP)   SIGMA(PHASE)
#! Time_beg = 0.500000 El_beg=  45.0000 Az_beg= 120.0000
      0.0010000     -0.0020000      2.0000000     90.0000000      0.0100000      0.5000000
# a comment between rows
      0.0010000     -0.0020000      2.0000000     91.0000000      0.0100000      0.5000000
#! Average number samples per point =   1.000
#! RefAnt = 01 Antenna = 07 Stokes = 'LL' Freq = 43.200000000
#! IFnumber =   1   Channel =     1.0
      0.0030000      0.0040000      3.0000000      4.0000000      0.0100000      0.5000000
#! RefAnt = 01 Antenna = 07 Stokes = 'RR' Freq = 43.100000000
#! IFnumber =   1   Channel =     1.0
      0.0050000      0.0060000      1.0000000      0.0000000      0.0100000      0.5000000
`

func TestUVHOLBlocks(t *testing.T) {
	rasters, err := readText(uvholBlocks, ReadOptions{})
	if err != nil || len(rasters) != 2 {
		t.Fatalf("%d rasters, %v", len(rasters), err)
	}
	first := rasters[0]
	if len(first.Samples) != 3 || !sameSample(first.Samples[0], Sample{X: -0.001, Y: -0.002, Value: 2i}) || len(first.Warnings) != 3 {
		t.Errorf("%v, %q", first.Samples, first.Warnings)
	}
	if second := rasters[1]; *second.Measurement.FrequencyGHz != 43.2 || !strings.Contains(second.Label, "Stokes LL") {
		t.Errorf("%q at %g GHz", second.Label, *second.Measurement.FrequencyGHz)
	}
	for options, want := range map[ReadOptions]complex128{
		{Block: 1, UVHOLPhase: "negate"}:                       -2i,
		{Block: 2, UVHOLPhase: "keep", UVHOLValues: "re_im"}:   3 + 4i,
		{Block: 2, UVHOLPhase: "negate", UVHOLValues: "re_im"}: 3 - 4i,
		{Block: 3, UVHOLPhase: "keep"}:                         1,
	} {
		options.UVHOLL = "plus_u"
		if r := readOne(t, uvholBlocks, options); r.Samples[0].X < 0 || cmplx.Abs(r.Samples[0].Value-want) > 1e-12 || r.Warnings != nil {
			t.Errorf("%+v: %v, %q", options, r.Samples[0], r.Warnings)
		}
	}
}

func TestFlipOfUnstatedLIsDoubted(t *testing.T) {
	for sign, doubts := range map[string]int{"": 1, "minus_u": 0} {
		r := readOne(t, uvholBlocks, ReadOptions{Block: 1, UVHOLL: sign})
		r.Measurement.FlipU = new(true)
		if beam, err := Calibrate(r); err != nil || len(beam.Doubts) != doubts {
			t.Errorf("uvhol_l %q: %+v, %v", sign, beam, err)
		}
	}
}

func TestFrozenUVHOL(t *testing.T) {
	first, err := os.ReadFile("testdata/version1.uvhol")
	if err != nil {
		t.Fatal(err)
	}
	if r := readOne(t, string(first), ReadOptions{UVHOLL: "minus_u"}); !sameSample(r.Samples[0], Sample{X: 0.001, Y: -0.002, Value: -2i}) || r.Warnings != nil {
		t.Errorf("version 1 gave %v, %q", r.Samples, r.Warnings)
	}
	frozen, err := os.ReadFile("testdata/version2.uvhol")
	if err != nil {
		t.Fatal(err)
	}
	beam := &Beam{
		Measurement: Measurement{FrequencyGHz: new(232.4), DistanceM: new(202.0), FlipU: new(true)},
		U:           []float64{0.001}, V: []float64{-0.002}, Value: []complex128{-2i},
	}
	var written strings.Builder
	if err := WriteUVHOL(&written, beam); err != nil || written.String() != string(frozen) {
		t.Errorf("wrote\n%s%v", written.String(), err)
	}
	r := readOne(t, string(frozen), ReadOptions{UVHOLPhase: "negate", UVHOLValues: "re_im"})
	if !sameSample(r.Samples[0], Sample{X: 0.001, Y: -0.002, Value: -2i}) || r.Warnings != nil ||
		!slices.Equal(headerLines(r.Measurement), []string{"frequency_ghz: 232.4", "distance_m: 202"}) {
		t.Errorf("read %v, %q, %q", r.Samples, r.Warnings, headerLines(r.Measurement))
	}
	beam.Quantity = Power
	if err := WriteUVHOL(&written, beam); err == nil {
		t.Error("a power map was written")
	}
}

func FuzzUVHOL(f *testing.F) {
	f.Add(uvholBlocks)
	fuzzRead(f)
}
