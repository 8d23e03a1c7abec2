package main

import (
	"bytes"
	"context"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/num/lsq"
	"github.com/radio-holography/holo/internal/simulate"
	"github.com/radio-holography/holo/internal/testkit/need"
	"github.com/radio-holography/holo/raster"
)

// A site is a folder in which holo measures the dish of testdata/measuring.toml, with some keys changed.
type site struct {
	*testing.T
	dir  string
	keys []string // KEY=VALUE
	env  []string
}

func newSite(t *testing.T, keys ...string) *site { return &site{T: t, dir: t.TempDir(), keys: keys} }

func (s *site) must(err error) {
	if s.Helper(); err != nil {
		s.Fatal(err)
	}
}

func (s *site) configFile() string { return filepath.Join(need.Root(s), "testdata", "measuring.toml") }

// command returns holo with the site's configuration, and the buffer that takes its stderr.
func (s *site) command(args ...string) (*exec.Cmd, *bytes.Buffer) {
	all := []string{args[0], "--json", "--config", s.configFile()}
	for _, key := range s.keys {
		all = append(all, "--set", key)
	}
	cmd, stderr := exec.CommandContext(s.Context(), "holo", append(all, args[1:]...)...), new(bytes.Buffer)
	cmd.Dir, cmd.Stderr, cmd.Env = s.dir, stderr, append(os.Environ(), s.env...)
	return cmd, stderr
}

// run decodes the result of a command that must succeed, and returns what else it said.
func (s *site) run(result any, args ...string) string {
	s.Helper()
	cmd, stderr := s.command(args...)
	out, err := cmd.Output()
	if err != nil {
		s.Fatalf("holo %s: %v\n%s", args[0], err, stderr)
	}
	s.must(json.Unmarshal(out, result))
	return stderr.String()
}

func (s *site) read(name string) []byte {
	data, _ := os.ReadFile(filepath.Join(s.dir, name)) // it may not be there yet
	return data
}

// startAndSignal starts a command, and sends it a signal once a file holds some text. It returns the exit status.
func (s *site) startAndSignal(signal os.Signal, file, text string, args ...string) (status int, stderr string) {
	s.Helper()
	if runtime.GOOS == "windows" && signal != os.Kill {
		s.Skip("Windows cannot interrupt another process")
	}
	cmd, said := s.command(args...)
	s.must(cmd.Start())
	ended := make(chan struct{})
	go func() {
		_ = cmd.Wait() // the status says as much
		close(ended)
	}()
	for !bytes.Contains(s.read(file), []byte(text)) {
		select {
		case <-ended:
			s.Fatalf("holo ended (%v) before %s held %q:\n%s", cmd.ProcessState, file, text, said)
		case <-time.After(5 * time.Millisecond):
		}
	}
	s.must(cmd.Process.Signal(signal))
	<-ended
	return cmd.ProcessState.ExitCode(), said.String()
}

func (s *site) raster(name string) *raster.Raster {
	s.Helper()
	rasters, err := raster.Read(bytes.NewReader(s.read(name)), raster.ReadOptions{})
	s.must(err)
	return rasters[0]
}

// truth returns the configuration and the dish that it describes.
func (s *site) truth() (config.Config, simulate.Dish) {
	sources := config.Sources{File: s.configFile()}
	for _, pair := range s.keys {
		key, value, _ := strings.Cut(pair, "=")
		sources.Overrides = append(sources.Overrides, config.Override{Key: key, Value: value})
	}
	cfg, err := config.Load(sources)
	s.must(err)
	a, err := cfg.Antenna.Build()
	s.must(err)
	dish, err := cfg.Simulate.Dish(a, cfg.Measurement)
	s.must(err)
	return cfg, dish
}

// A recovery is how well a raster gives back the planted errors. Each figure is an rms in metres.
type recovery struct {
	planted, missed float64   // of the moves, less the six shapes that a best-fit paraboloid takes up
	noise           float64   // of the moves, as the reduction states it
	surface         []float64 // the map itself
}

// reduce reduces a raster by its own header, with only the antenna from the configuration.
func (s *site) reduce(name string) recovery {
	s.Helper()
	cfg, _ := s.truth()
	result, err := pipeline.Reduce(context.Background(), s.raster(name), config.Config{Antenna: cfg.Antenna})
	s.must(err)
	return s.score(result)
}

func (s *site) score(result *pipeline.Result) (r recovery) {
	s.Helper()
	_, dish := s.truth()
	if len(result.Findings.Doubts()) > 0 {
		s.Errorf("doubts: %q", result.Findings.Doubts())
	}
	a, fit, want := dish.Antenna, lsq.New(6), dish.Surface.Moves()
	shapes := make([][]float64, len(want))
	for i, move := range result.Setting.Moves {
		at := a.Layout.Panels[move.Panel].Adjusters[move.Adjuster]
		slope := a.FeedSlope(at.X, at.Y)
		for _, path := range []float64{1, at.X, at.Y, slope.X, slope.Y, slope.Z} {
			shapes[i] = append(shapes[i], path/a.Obliquity(at.X, at.Y))
		}
		fit.Add(shapes[i], move.Ideal-want[i], 1)
	}
	sizes, n := fit.Solve(), float64(len(want))
	for i, move := range result.Setting.Moves {
		miss := move.Ideal - want[i]
		for k, size := range sizes {
			miss -= size * shapes[i][k]
		}
		r.planted, r.missed, r.noise = r.planted+want[i]*want[i]/n, r.missed+miss*miss/(n-6), r.noise+move.Noise*move.Noise/n
	}
	r = recovery{math.Sqrt(r.planted), math.Sqrt(r.missed), math.Sqrt(r.noise), result.Map.Error}
	s.Logf("moves of %.1f µm were missed by %.2f µm; their stated noise is %.2f µm", r.planted*1e6, r.missed*1e6, r.noise*1e6)
	return r
}

// atNoiseLimit fails unless a raster gives back the planted errors as well as its noise allows. The stated noise
// would grow with any fault of the raster, so it is held to the plan's: a move draws on several cells of the map.
func (s *site) atNoiseLimit(name string) {
	s.Helper()
	var plan planned
	s.run(&plan, "plan", "--snr-db", "56")
	if r := s.reduce(name); r.missed > 1.3*r.noise || r.missed > r.planted/10 || r.noise*1e6 > 0.8*plan.NoiseUM {
		s.Errorf("moves of %.1f µm were missed by %.2f µm, with noise of %.2f µm; the map's was planned as %.2f µm", r.planted*1e6, r.missed*1e6, r.noise*1e6, plan.NoiseUM)
	}
}
