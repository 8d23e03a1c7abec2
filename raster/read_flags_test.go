package raster

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// withColumn returns a raster whose n-th sample has the value n, and a further column.
func withColumn(heading string, cells ...string) string {
	text := "u,v,re,im," + heading + "\n"
	for i, cell := range cells {
		text += fmt.Sprintf("0.00%d,0,%[1]d,0,%s\n", i+1, cell)
	}
	return text
}

func calibrated(t *testing.T, text string) (*Raster, *Beam) {
	t.Helper()
	rasters, err := Read(strings.NewReader(text), ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	b, err := Calibrate(rasters[0])
	if err != nil {
		t.Fatal(err)
	}
	return rasters[0], b
}

func TestMarkedSamplesAreDroppedAndCounted(t *testing.T) {
	for _, text := range []string{
		withColumn("flag", "0", "1", "0", "0"),
		withColumn("Flags", "0.0", "64", "", "0.0"),
		withColumn("flagged", "False", "True", "FALSE", "F"),
		withColumn("flags", "ok", "unlocked", "ok", "ok"),
		withColumn("valid", "1", "0", "yes", "T"),
		withColumn("weight", "2", "0", "2", "2"),
		withColumn("wt", "1", "-1", "1", ""),
		withColumn("kind", "scan", "Slew", "scan", "scan"),
	} {
		_, b := calibrated(t, text)
		if !slices.Equal(b.Value, []complex128{1, 3, 4}) || b.Counts.Flagged != 1 || b.Counts.Invalid != 0 || b.Weight != nil {
			t.Errorf("%s gave %v, %+v and weights %v", text, b.Value, b.Counts, b.Weight)
		}
	}
}

func TestFlagsThatMayMeanTheOpposite(t *testing.T) {
	if _, err := Read(strings.NewReader(withColumn("flag", "1", "0", "1", "1")), ReadOptions{}); err == nil || !strings.Contains(err.Error(), "call it valid") {
		t.Errorf("mostly flagged: %v", err)
	}
	for _, text := range []string{withColumn("flag", "1", "1"), withColumn("weight", "0", "0")} {
		if _, b := calibrated(t, text); len(b.Value) != 2 || len(b.Warnings) != 1 {
			t.Errorf("%s gave %v and %q", text, b.Value, b.Warnings)
		}
	}
}

func TestWeightsHaveAMeanOfOneAndAreWritten(t *testing.T) {
	r, b := calibrated(t, withColumn("weight", "10", "0", "30", ""))
	var file bytes.Buffer
	if err := Write(&file, r); err != nil {
		t.Fatal(err)
	}
	_, again := calibrated(t, file.String())
	for _, b := range []*Beam{b, again} {
		if want := []float64{0.5, 1.5, 1}; !floats.EqualApprox(b.Weight, want, 1e-12) || b.Counts.Flagged != 1 {
			t.Errorf("weights %v, want %v; counts %+v", b.Weight, want, b.Counts)
		}
	}
}

func TestOtherNamesForTheSource(t *testing.T) {
	r, _ := calibrated(t, "#targetaz_deg=120\n# Source elevation (deg): 40\n# target: 3C273\n"+withColumn("kind", "scan", "track"))
	if m := r.Measurement; stated(m.SourceAzDeg) != 120 || stated(m.SourceElDeg) != 40 || r.Samples[1].Kind != Boresight {
		t.Errorf("got %v and %v", headerLines(m), r.Samples)
	}
}

func TestOffsetsNeedOnlyTheSourcesElevation(t *testing.T) {
	_, b := calibrated(t, "az_offset_rad,el_offset_rad,source_el_deg,re,im\n1e-4,0,0,1,0\n1e-4,0,60,1,0\n")
	if !floats.EqualApprox(b.U, []float64{1e-4, 0.5e-4}, 1e-12) || b.Measurement.SourceAzDeg != nil {
		t.Errorf("u is %v, and the header %v", b.U, headerLines(b.Measurement))
	}
}
