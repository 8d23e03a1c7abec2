package main

import (
	"bytes"
	"errors"
	"math"
	"math/cmplx"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/radio-holography/holo/internal/analysis/input"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/testkit/need"
)

// noisySite has a signal weak enough for noise to outweigh every other error.
func noisySite(t *testing.T, keys ...string) *site {
	t.Parallel()
	return newSite(t, append([]string{"rig.snr_db=56", "rig.seed=1", "simulate.feed_x_mm=0.4", "simulate.pointing_v_arcsec=20"}, keys...)...)
}

func TestAcquireRecoversPlantedErrorsToTheNoiseLimit(t *testing.T) {
	for name, keys := range map[string][]string{
		"rows":          nil,
		"radial":        {"scan.pattern=radial"},
		"stepped":       {"scan.pattern=stepped", "scan.dwell_ms=30", "mount.settle_s=0.1", "rig.mount_lag_ms=30"},
		"faults":        {"rig.fault_interval_s=9"},
		"mirrored site": {"measurement.conjugate=true", "measurement.swap_uv=true", "measurement.flip_u=true", "measurement.lag_ms=7"},
	} {
		t.Run(name, func(t *testing.T) {
			s := noisySite(t, keys...)
			var result acquired
			s.run(&result, "acquire", "--out", "raster.csv")
			if s.atNoiseLimit("raster.csv"); math.Abs(*result.SNRdB-56) > 1 || (result.Rescans > 0 && result.Ties > 0) != (name == "faults") {
				t.Errorf("%.1f dB, %d rescans, %d ties", *result.SNRdB, result.Rescans, result.Ties)
			}
			if name == "faults" || name == "mirrored site" {
				return
			}
			// Two maps that differ only in their noise show what it really is.
			s.run(&result, "acquire", "--out", "again.csv", "--set", "rig.seed=2")
			first, second := s.reduce("raster.csv").surface, s.reduce("again.csv").surface
			var squares, pixels float64
			for i := range first {
				if d := first[i] - second[i]; !math.IsNaN(d) {
					squares, pixels = squares+d*d/2, pixels+1
				}
			}
			noise := 1e6 * math.Sqrt(squares/pixels)
			if t.Logf("the map's noise is %.2f µm, foretold as %.2f", noise, *result.NoiseUM); math.Abs(noise / *result.NoiseUM - 1) > 0.2 {
				t.Fail()
			}
		})
	}
}

func TestAcquiredPowerMapsRetrieveThePlantedErrors(t *testing.T) {
	s := noisySite(t, "rig.fault_interval_s=40")
	var result acquired
	s.run(&result, "acquire", "--power", "--defocus-mm", "10.3", "--out", "near.csv")
	s.run(&result, "acquire", "--power", "--defocus-mm", "21", "--out", "far.csv", "--set", "rig.seed=2")
	maps, _, err := pipeline.LoadPowerMaps([]string{filepath.Join(s.dir, "near.csv"), filepath.Join(s.dir, "far.csv")}, input.Options{})
	s.must(err)
	cfg, _ := s.truth()
	retrieved, _, err := pipeline.Retrieve(t.Context(), maps, config.Config{Antenna: cfg.Antenna}, nil)
	s.must(err)
	if r := s.score(retrieved); r.missed > 1.5*r.noise || r.missed > r.planted/20 {
		t.Errorf("moves of %.1f µm were missed by %.2f µm, with noise of %.2f µm", r.planted*1e6, r.missed*1e6, r.noise*1e6)
	}
}

// finish resumes raster.csv with a receiver that comes up in another phase, and checks that nothing was lost.
func (s *site) finish(least int) {
	s.Helper()
	cut := s.read("raster.csv")
	cut = cut[:bytes.LastIndex(cut, []byte("# rows done"))]
	before := s.raster("raster.csv")

	var result acquired
	s.run(&result, "acquire", "--out", "raster.csv", "--resume", "--set", "rig.seed=4")
	if result.Resumed < least || result.Resumed == result.Rows || result.Ties != 1 || !bytes.HasPrefix(s.read("raster.csv"), cut) {
		s.Errorf("result %+v, or the first part has changed", result)
	}
	s.atNoiseLimit("raster.csv")

	s.run(&result, "acquire", "--out", "other.csv", "--set", "rig.seed=4", "--resolution-m", "0.4")
	if jump := cmplx.Phase(s.raster("other.csv").Samples[0].Value / before.Samples[0].Value); math.Abs(jump) < 1 {
		s.Errorf("the receiver's phase jumped by only %.1f rad, which shows nothing", jump)
	}
}

func TestAcquireResumesAfterAKill(t *testing.T) {
	s := noisySite(t)
	if status, _ := s.startAndSignal(os.Kill, "raster.csv", "# rows done 7 ", "acquire", "--out", "raster.csv", "--set", "rig.speed=12"); status == 0 {
		t.Fatal("the scan was not killed")
	}
	s.finish(7)
}

func TestAcquireResumesAfterCtrlC(t *testing.T) {
	s := noisySite(t)
	status, stderr := s.startAndSignal(os.Interrupt, "raster.csv", "# rows done 2 ", "acquire", "--out", "raster.csv", "--set", "rig.speed=12")
	if status != exitInterrupted || !strings.Contains(stderr, "the mount was stopped") || !strings.Contains(stderr, "--resume") {
		t.Errorf("status %d:\n%s", status, stderr)
	}
	s.finish(2)
}

// The kernel's limit on a file's size cuts a write short and fails the next, as a full disk does.
func TestAcquireResumesAfterAFullDisk(t *testing.T) {
	s := noisySite(t)
	cmd, stderr := s.command("acquire", "--out", "raster.csv")
	cmd.Path, cmd.Args = need.Program(t, "bash", "bash"), append([]string{"bash", "-c", `ulimit -f 90; exec "$@"`, "-"}, cmd.Args...)
	if exit, ok := errors.AsType[*exec.ExitError](cmd.Run()); !ok || exit.ExitCode() != exitFailure || !strings.Contains(stderr.String(), "make room on the disk") {
		t.Fatalf("%v:\n%s", exit, stderr)
	}
	if warnings := s.raster("raster.csv").Warnings; len(warnings) != 2 || !strings.Contains(warnings[0], "in the middle of line") || !strings.Contains(warnings[1], "SIMULATED") {
		t.Errorf("the cut file opens with the warnings %q", warnings)
	}
	s.finish(5)
}

func TestPassiveRecordingMergesToTheNoiseLimit(t *testing.T) {
	s := noisySite(t)
	var heard listened
	var merged mergeReport
	s.run(&heard, "acquire", "--passive", "--encoder-log", "encoders.csv", "--out", "visibilities.csv")
	s.run(&merged, "merge", "visibilities.csv", "--encoders", "encoders.csv", "--out", "raster.csv")
	if s.atNoiseLimit("raster.csv"); !merged.Simulated || merged.Used+merged.Unplaced+merged.Slewing != heard.Good {
		t.Errorf("%+v from %+v", merged, heard)
	}
}

func TestCtrlCIsTheOrdinaryEndOfAPassiveRecording(t *testing.T) {
	s := noisySite(t, "rig.speed=1")
	if status, stderr := s.startAndSignal(os.Interrupt, "v.csv", ",ok\n", "acquire", "--passive", "--duration-s", "600", "--out", "v.csv"); status != 0 {
		t.Errorf("status %d:\n%s", status, stderr)
	}
}
