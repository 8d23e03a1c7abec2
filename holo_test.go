package holo_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo"
	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/workflow/rounds"
)

const (
	exampleConfig = "testdata/example/holo.toml"
	exampleRaster = "testdata/example/raster.csv"
)

func request(file string, set ...string) holo.Request {
	return holo.Request{Config: must(holo.LoadConfig(holo.Sources{File: file, Set: set})), Paths: []string{exampleRaster}, NoReport: true}
}

func TestResultGoesIntoACampaign(t *testing.T) {
	c := must(rounds.Start(t.TempDir(), must(config.Load(config.Sources{File: exampleConfig})), ""))
	state := must(c.State())
	other := must(holo.Reduce(t.Context(), request(exampleConfig, "adjusters.pitch_mm=1")))
	if _, err := other.Source(state); err == nil {
		t.Error("a result for another thread was accepted")
	}
	result := must(holo.Reduce(t.Context(), request(exampleConfig, "reduce.method=series")))
	added := must(c.Add(state, must(result.Source(state)), result.Write)).Maps[0]
	if math.Abs(added.RMS.Normal/result.Map().RMS.Normal-1) > 1e-9 || !slices.Equal(added.Overrides, []string{"reduce.method=series"}) {
		t.Errorf("added %+v", added)
	}
	state, _, err := rounds.Reanalyse(t.Context(), c, rounds.Reanalysis{NoReport: true})
	if err != nil {
		t.Fatal(err)
	}
	if again := state.Maps[0]; again.RMS != added.RMS || again.Method != "series" {
		t.Errorf("the campaign's own reduction gives %+v, not %+v", again.Reduction, added.Reduction)
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	if _, err := holo.LoadConfig(holo.Sources{Set: []string{"reduce.method"}}); err == nil {
		t.Error("a key without a value was accepted")
	}
	good := request(exampleConfig)
	for _, analyse := range []func(context.Context, holo.Request) (*holo.Result, error){holo.Reduce, holo.Retrieve, holo.Survey} {
		for _, bad := range []holo.Request{{}, {Config: good.Config}, {Paths: good.Paths}, {Config: good.Config, Paths: good.Paths, Plots: "gif"}} {
			if _, err := analyse(t.Context(), bad); err == nil {
				t.Errorf("paths %v and plots %q were accepted", bad.Paths, bad.Plots)
			}
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := analyse(ctx, good); !errors.Is(err, context.Canceled) {
			t.Errorf("after cancelling: %v", err)
		}
	}
}

// goRun runs a program with no network, and returns its standard output.
func goRun(t *testing.T, dir string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", append([]string{"run"}, args...)...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go run %v: %v\n%s", args, err, &stderr)
	}
	return string(out)
}

// The program is the one in the manual. With the phase's sign reversed, both it and the command must doubt the map.
func TestOutsideModuleAgreesWithTheCommand(t *testing.T) {
	const name = "github.com/radio-holography/holo"
	_, program, _ := strings.Cut(string(must(os.ReadFile("docs/library.md"))), "```go\n")
	program, _, _ = strings.Cut(program, "```")
	here, module := must(os.Getwd()), t.TempDir()
	mod := strings.Replace(string(must(os.ReadFile("go.mod"))), "module "+name, "module outside", 1) +
		fmt.Sprintf("\nrequire %s v0.0.0\nreplace %[1]s => %q\n", name, here)
	for file, text := range map[string]string{"main.go": program, "go.mod": mod, "go.sum": string(must(os.ReadFile("go.sum")))} {
		if err := os.WriteFile(filepath.Join(module, file), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	cfg, raster := filepath.Join(here, exampleConfig), filepath.Join(here, exampleRaster)
	for set, action := range map[string]string{"measurement.conjugate=false": "adjust", "measurement.conjugate=true": "check"} {
		dir := t.TempDir()
		goRun(t, here, "./cmd/holo", "reduce", raster, "--config", cfg, "--set", set, "--out", dir, "--no-report")
		summary := must(output.ReadSummary(dir))
		if string(summary.Verdict.Action) != action {
			t.Fatalf("%s: the command says %+v", set, summary.Verdict)
		}
		want := fmt.Sprintln(summary.Verdict.Headline)
		for _, f := range summary.Findings {
			want += fmt.Sprintln(f.Severity, f.Text)
		}
		got := goRun(t, module, ".", cfg, raster, set)
		rest, found := strings.CutPrefix(got, want)
		moves, lines := must(output.Read(dir)).Setting.Moves, strings.Split(strings.TrimSpace(rest), "\n")
		if !found || len(lines) != len(moves) {
			t.Fatalf("%s: the library says\n%s\nand the command\n%s", set, got, want)
		}
		for i, move := range moves {
			var read adjusters.Move
			_, err := fmt.Sscan(lines[i], &read.Panel, &read.Adjuster, &read.Amount)
			same := math.Abs(read.Amount-move.Amount) < 1e-9 || math.IsNaN(read.Amount) && math.IsNaN(move.Amount) // the file holds nanometres
			if err != nil || read.Panel != move.Panel || read.Adjuster != move.Adjuster || !same {
				t.Fatalf("%s: the library gives %q, and the command %+v", set, lines[i], move)
			}
		}
	}
}
