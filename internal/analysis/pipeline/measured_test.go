package pipeline_test

import (
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/radio-holography/holo/internal/analysis/input"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/testkit/need"
)

// shared loads a case from ../shared.
func shared(t testing.TB, name string, files ...string) trial {
	t.Helper()
	dir := need.Shared(t, name)
	cfg, err := config.Load(config.Sources{File: filepath.Join(dir, "holo.toml")})
	if err != nil {
		t.Fatal(err)
	}
	for i := range files {
		files[i] = filepath.Join(dir, files[i])
	}
	in, err := input.Group(files)[0].Load(cfg.Input)
	if err != nil {
		t.Fatal(err)
	}
	return trial{cfg: cfg, raster: in.Rasters[0]}
}

var sma struct {
	sync.Once
	result *pipeline.Result
}

// reducedSMA returns the measured raster and its default reduction, which the tests share.
func reducedSMA(t *testing.T) (trial, *pipeline.Result) {
	tr := shared(t, "data/sma-6m", "ampout.dat", "phaseout.dat")
	tr.cfg.Reduce = config.Reduce{}
	sma.Do(func() { sma.result = tr.reduce(t) })
	if sma.result == nil {
		t.FailNow()
	}
	return tr, sma.result
}

func TestDefaultMethodAgreesWithTheSMASite(t *testing.T) {
	t.Parallel()
	_, result := reducedSMA(t)
	text, err := os.ReadFile(need.Shared(t, "data/sma-6m/Epr.dat"))
	if err != nil {
		t.Fatal(err)
	}
	var site, ours []float64
	for n, field := range strings.Fields(string(text)) {
		phase, err := strconv.ParseFloat(field, 64)
		if err != nil {
			t.Fatal(err)
		}
		x, y := float64(n%128-64)/16, float64(n/128-64)/16
		if e := result.Map.Interpolate(result.Map.Error, x, y); phase > -9000 && !math.IsNaN(e) {
			site, ours = append(site, phase), append(ours, e*result.Antenna.Obliquity(x, y))
		}
	}
	correlation := stat.Correlation(site, ours, nil)
	t.Logf("correlation %.3f over %d pixels", correlation, len(site))
	if correlation < 0.9 || len(site) < 5000 || len(result.Findings.Doubts()) > 0 {
		t.Errorf("doubts: %q", result.Findings.Doubts())
	}
}

func TestAnEchoOverTheSMARasterHardlyChangesTheMoves(t *testing.T) {
	t.Parallel()
	tr, plain := reducedSMA(t)
	samples := slices.Clone(tr.raster.Samples)
	perStep := 2 * math.Pi / tr.cfg.Measurement.Wavelength() * *tr.cfg.Measurement.StepArcsec * unit.Arcsecond
	for j, s := range samples {
		samples[j].Value /= 1 + cmplx.Rect(0.1, 1+perStep*(0.3*s.X-1.9*s.Y))
	}
	echoed := tr.withSamples(samples).reduce(t)
	var changes []float64
	for n, move := range echoed.Setting.Moves {
		if change := move.Amount - plain.Setting.Moves[n].Amount; !math.IsNaN(change) {
			changes = append(changes, 1e6*change)
		}
	}
	if t.Logf("the moves change by %.2f µm; echoes: %+v", rms(changes), echoed.Transform.Night.Echoes); !(rms(changes) < 2) {
		t.Fail()
	}
}

func BenchmarkReduceSMA(b *testing.B) {
	benchmark(b, shared(b, "data/sma-6m", "ampout.dat", "phaseout.dat"))
}

func BenchmarkReduceTower(b *testing.B) { benchmark(b, shared(b, "cases/tower-12m", "raster.csv")) }

func benchmark(b *testing.B, tr trial) {
	b.ReportAllocs()
	for b.Loop() {
		tr.reduce(b)
	}
}

func TestASwappedCableOnTheSMAIsDoubted(t *testing.T) {
	t.Parallel()
	tr := shared(t, "data/sma-6m", "ampout.dat", "phaseout.dat")
	tr.cfg.Measurement.Conjugate = new(true)
	mentions(t, tr.reduce(t).Findings.Doubts(), "set measurement.conjugate to false")
}
