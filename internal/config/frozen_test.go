package config

import (
	"os"
	"slices"
	"strings"
	"testing"
)

func TestVersion1StillOpens(t *testing.T) {
	cfg, err := Load(Sources{File: "testdata/version1.toml"})
	if err != nil {
		t.Fatal(err)
	}
	if cfg.Antenna.FocalLengthM != 2.52 || !cfg.Antenna.Panels.Clockwise || *cfg.Measurement.DefocusMM != 41 || cfg.Adjusters.PitchMM != 0.5 || cfg.Reduce.Method != "series" {
		t.Errorf("got %+v", cfg)
	}
}

func TestEveryKeyOfVersion1IsStillKnown(t *testing.T) {
	names, err := os.ReadFile("testdata/version1.keys")
	if err != nil {
		t.Fatal(err)
	}
	for name := range strings.FieldsSeq(string(names)) {
		if !slices.ContainsFunc(Keys(), func(key Key) bool { return key.Name == name }) {
			t.Errorf("%s is gone", name)
		}
	}
}
