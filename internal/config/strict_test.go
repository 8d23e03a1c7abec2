package config

import (
	"strings"
	"testing"
)

func TestAFileWithTwoReadingsIsRefused(t *testing.T) {
	const twice = "measurement.defocus_mm is given twice"
	for _, c := range []struct{ name, content, want string }{
		{"a.json", `{"reduce": {"fit": ["tilt"]}, "measurement": {"defocus_mm": 1, "defocus_mm": -1}}`, twice},
		{"a.json", `{"measurement": {"defocus_mm": 1}, "measurement": {"distance_m": 300}}`, "measurement is given twice"},
		{"a.json", `{"measurement": {"defocus_mm": 1}, "measurement.defocus_mm": -1}`, twice},
		{"a.toml", "[measurement]\ndefocus_mm = 1\nDefocus_MM = -1\n", twice},
		{"a.toml", "[measurement]\ndefocus_mm = 1\n[Measurement]\nconjugate = true\n", "measurement is given twice"},
		{"a.yaml", "measurement:\n  defocus_mm: 1\n  DEFOCUS_MM: -1\n", twice},
		{"a.yaml", "measurement:\n  defocus_mm: 1\n---\nmeasurement:\n  conjugate: true\n", "line 3 starts a second document"},
		{"a.yml", "measurement:\n  source_az_deg: 045\n", "line 2: YAML does not read 045"},
	} {
		if _, err := Load(Sources{File: write(t, c.name, c.content)}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gave %v, want %q", c.content, err, c.want)
		}
	}
}

func TestYAMLWithOneReadingIsTaken(t *testing.T) {
	m := mustLoad(t, Sources{File: write(t, "a.yaml", "---\nMeasurement:\n  source_az_deg: 045.5\n  source_el_deg: 07\n---\n")}).Measurement
	if *m.SourceAzDeg != 45.5 || *m.SourceElDeg != 7 {
		t.Errorf("the source is at %g, %g, want 45.5, 7", *m.SourceAzDeg, *m.SourceElDeg)
	}
}
