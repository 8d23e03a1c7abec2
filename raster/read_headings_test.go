package raster_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/radio-holography/holo/raster"
)

func readOnly(t *testing.T, text string) *raster.Raster {
	t.Helper()
	rasters, err := raster.Read(strings.NewReader(text), raster.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return rasters[0]
}

func TestOffsetsHeadedAsAbsoluteAnglesAreRefused(t *testing.T) {
	var rows strings.Builder
	for i := range 49 {
		fmt.Fprintf(&rows, "%d,%d,1,0\n", 60*(i%7-3), 60*(i/7-3))
	}
	for _, source := range []string{"# source_az_deg: 211.5\n# source_el_deg: 9\n", "# source_el_deg: 9\n"} {
		_, err := raster.Calibrate(readOnly(t, source+"az_arcsec,el_arcsec,re,im\n"+rows.String()))
		if err == nil || !strings.Contains(err.Error(), "call them az_offset") {
			t.Errorf("with %q the error is %v", source, err)
		}
		calibrated(t, readOnly(t, source+"daz_arcsec,del_arcsec,re,im\n"+rows.String()))
	}
	calibrated(t, readOnly(t, "# source_az_deg: 360\n# source_el_deg: 0\naz_arcsec,el_arcsec,re,im\n"+rows.String()))
}

func TestTimesAndMarksUnderUnknownHeadingsAreNotLostInSilence(t *testing.T) {
	for text, want := range map[string]string{
		"Time since start (s),u,v,re,im\n1,0,0,1,0\n":            "call it time_s",
		"u,v,re,im,flag\n0,0,1,0,map\n0,0,1,0,Boresight\n":       "line 3 says boresight",
		"No boresight visits\nu,v,re,im,snr\n0,0,1,0,30\n":       "",
		"time_s,dwell_s,u,v,re,im,kind\n1,1,0,0,1,0,boresight\n": "",
	} {
		if got := strings.Join(readOnly(t, text).Warnings, "\n"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%q gave the warnings %q, want %q", text, got, want)
		}
	}
}

func TestADateAndTimeMayBePartedByTheSeparatingSpace(t *testing.T) {
	r := readOnly(t, "time u v re im\n2024-12-31 23:59:59.5 0 0 1 0\n2025-01-01 00:00:01 0.001 0 2 0\n")
	if s := r.Samples[1]; s.Time != 1735689601 || r.Samples[0].Time != 1735689599.5 || s.X != 0.001 || s.Value != 2 {
		t.Errorf("the samples are %v", r.Samples)
	}
}

func TestHeadingsMayFollowMATLABsCommentMark(t *testing.T) {
	r := readOnly(t, "% made at the site\n% u v re im\n0.001 0.002 3 4\n")
	if s := r.Samples[0]; s.X != 0.001 || s.Y != 0.002 || s.Value != 3+4i {
		t.Errorf("the sample is %v", s)
	}
}

func TestAbsoluteElevationsBesideCrossElevationsAreRefused(t *testing.T) {
	const top = "xel_deg,el_deg,re,im\n"
	_, err := raster.Read(strings.NewReader(top+strings.Repeat("0.1,8.9,1,0\n0.1,9.1,1,0\n", 20)), raster.ReadOptions{})
	if err == nil || !strings.Contains(err.Error(), "seem absolute") {
		t.Errorf("the error is %v", err)
	}
	if r := readOnly(t, top+strings.Repeat("0.1,-0.1,1,0\n0.1,0.1,1,0\n", 20)); r.Frame != raster.SkyOffsets {
		t.Errorf("the frame is %v", r.Frame)
	}
}
