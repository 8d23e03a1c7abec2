package main

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/radio-holography/holo/hardware/linemount"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/site/rig"
	"github.com/radio-holography/holo/internal/testkit/emulate"
	"github.com/radio-holography/holo/internal/testkit/need"
	"github.com/radio-holography/holo/raster"
)

// farSite is noisySite with its transmitter in the sky.
func farSite(t *testing.T, keys ...string) *site {
	return noisySite(t, append([]string{"measurement.distance_m=", "measurement.defocus_mm=", "rig.start_utc=2026-12-20T03:00:00Z"}, keys...)...)
}

func skySite(t *testing.T, keys ...string) *site {
	return farSite(t, append([]string{"measurement.source_az_deg=", "measurement.source_el_deg=", "site.latitude_deg=-23", "site.longitude_deg=-67.75", "site.height_m=5000"}, keys...)...)
}

// followed checks that a raster is at the noise limit, and that its source moved far enough to matter.
func (s *site) followed(name string) {
	s.Helper()
	s.atNoiseLimit(name)
	r := s.raster(name)
	first, last := r.Samples[0], r.Samples[len(r.Samples)-1]
	moved := math.Hypot(raster.Direction(first.SourceAz, first.SourceEl, last.SourceAz, last.SourceEl)) / (r.Measurement.Wavelength() / 3)
	if s.Logf("the source moved %.2f beamwidths in %.0f s", moved, last.Time-first.Time); moved < 0.3 {
		s.Error("that shows nothing")
	}
}

// scanAndFollow scans with a rig that the test has changed, and checks the raster with followed.
func (s *site) scanAndFollow(equipment *rig.Rig) *raster.Raster {
	s.Helper()
	measured, err := equipment.Scan(s.Context(), nil)
	s.must(errors.Join(err, equipment.Close()))
	var file bytes.Buffer
	s.must(raster.Write(&file, measured))
	s.must(os.WriteFile(filepath.Join(s.dir, "raster.csv"), file.Bytes(), 0o666))
	s.followed("raster.csv")
	return measured
}

func TestAcquireFollowsAStarWithRefractionAndAPointingModel(t *testing.T) {
	s := skySite(t, "source.ra_deg=83.63", "source.dec_deg=22.01", "weather.pressure_hpa=555", "weather.temperature_c=-10", "weather.humidity_percent=20",
		"pointing.ia_arcsec=100", "pointing.ie_arcsec=-50")
	s.run(new(acquired), "acquire", "--out", "raster.csv")
	s.followed("raster.csv")
	// ERFA, with this weather and UT1 = UTC, has the source at 22.64007°, 41.66601°.
	m := s.raster("raster.csv").Measurement
	if az, el := (*m.SourceAzDeg-22.64007)*3600, (*m.SourceElDeg-41.66601)*3600; math.Hypot(az-100, el+50) > 2 {
		t.Errorf("the encoders are %.1f″, %.1f″ from the source", az, el)
	}
}

func TestAcquirePeaksUpOnASourceThatWandersUnforeseen(t *testing.T) {
	s := farSite(t, "rig.wander_deg=5", "source.peak_interval_s=30")
	cfg, _ := s.truth()
	equipment, err := rig.Open(t.Context(), cfg, rig.Options{})
	s.must(err)
	// The scan is told of a place half a beamwidth from the source.
	equipment.Config.Measurement.SourceAzDeg, equipment.Config.Measurement.SourceElDeg = new(359.82), new(5.98)
	s.scanAndFollow(equipment)
}

func TestAcquireResumesOnASourceThatHasMovedOn(t *testing.T) {
	s := skySite(t, "source.table_file=positions.csv")
	positions := "utc,az_deg,el_deg\n"
	for minute := range 30 { // through north
		positions += fmt.Sprintf("2026-12-20 03:%02d:00,%.6f,%.6f\n", minute, math.Mod(359.9+0.2*float64(minute), 360), 40+math.Sin(float64(minute)/9))
	}
	s.must(os.WriteFile(filepath.Join(s.dir, "positions.csv"), []byte(positions), 0o666))
	s.run(new(acquired), "acquire", "--out", "raster.csv")
	whole := s.read("raster.csv")
	s.must(os.WriteFile(filepath.Join(s.dir, "raster.csv"), whole[:bytes.Index(whole, []byte("# rows done 6 "))], 0o666))
	for key, want := range map[string]string{"pointing.ie_arcsec=20": "began 0.097 beamwidths from", "rig.start_utc=2026-12-20T03:28:50Z": "runs only from", "mount.max_el_deg=41.2": "outside the mount's travel"} {
		cmd, said := s.command("acquire", "--out", "raster.csv", "--resume", "--set", "rig.start_utc=2026-12-20T03:10:00Z", "--set", key)
		if cmd.Run() == nil || !strings.Contains(said.String(), want) {
			t.Errorf("%s: %s", key, said)
		}
	}
	s.run(new(acquired), "acquire", "--out", "raster.csv", "--resume", "--set", "rig.start_utc=2026-12-20T03:10:00Z", "--set", "rig.seed=4")
	s.followed("raster.csv")
	for _, sample := range s.raster("raster.csv").Samples {
		minutes := (sample.Time - 1797735600) / 60
		if miss := math.Hypot(math.Remainder(sample.SourceAz/unit.Degree-359.9-0.2*minutes, 360), sample.SourceEl/unit.Degree-40-math.Sin(minutes/9)); miss > 2e-5 {
			t.Fatalf("after %.2f minutes the source is recorded %.2g° out", minutes, miss)
		}
	}
}

func TestLineDriverFollowsAWanderingSatellite(t *testing.T) {
	s := skySite(t, "source.tle_file="+filepath.Join(need.Root(t), "testdata", "pointing", "satellite.tle"))
	cfg, _ := s.truth()
	equipment, err := rig.Open(t.Context(), cfg, rig.Options{})
	s.must(err)
	mount, err := linemount.Open(t.Context(), emulate.ControlSystem(t, equipment.Mount), linemount.Options{Limits: equipment.Mount.Limits(), Clock: equipment.Clock, Timeout: time.Minute})
	s.must(err)
	equipment.Mount = mount
	measured := s.scanAndFollow(equipment)
	s.must(mount.Close())

	measured.Moving = false // as though the source had stayed where it began
	result, err := pipeline.Reduce(t.Context(), measured, config.Config{Antenna: cfg.Antenna})
	s.must(err)
	result.Findings = nil
	if still := s.score(result); still.missed < 2*s.reduce("raster.csv").missed {
		t.Error("the source's columns made little difference")
	}
}
