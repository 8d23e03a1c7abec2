package output

import (
	"errors"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/summary"
	"github.com/radio-holography/holo/internal/present/chart"
	"github.com/radio-holography/holo/internal/present/report"
	"github.com/radio-holography/holo/surface"
)

// sample returns the result that testdata/v1 holds: ε = 10x + 20y µm, and move i of (i − 10) µm.
func sample(t testing.TB) *pipeline.Result {
	t.Helper()
	cfg := config.Config{
		Antenna: antenna.Spec{Name: "Sample", DiameterM: 6, FocalLengthM: 2.5, Magnification: 10, Panels: antenna.PanelsSpec{
			RingRadiiM: []float64{0.5, 1.5, 3}, PerRing: []int{4, 4}, StartDeg: 90, Clockwise: true, InsetM: 0.1,
		}},
		Adjusters: adjusters.Spec{PitchMM: 0.5},
	}
	cfg.Measurement.FrequencyGHz, cfg.Measurement.Magnification = new(100.0), new(1.0)
	a, err := cfg.Antenna.Build()
	if err != nil {
		t.Fatal(err)
	}
	m := &surface.Map{Grid: surface.NewGrid(3, 0.5), Wavelength: 0.003, Resolution: 0.75, Sharp: true, Ambiguous: []int{5}, Vortices: 2}
	m.RMS, m.Paraboloid.Terms = surface.RMS{Normal: 30e-6, HalfPath: 28e-6, Weighted: 25e-6}, []surface.Term{surface.Piston, surface.Tilt}
	m.Paraboloid.Offsets = surface.Offsets{Piston: 1e-6, PointingU: 2e-6, PointingV: 3e-6, Feed: antenna.Vector{X: 4e-4, Y: 5e-4, Z: 6e-4}, AstigmatismPlus: 7e-6, AstigmatismCross: 8e-6}
	m.Paraboloid.Sigma = surface.Offsets{Piston: math.NaN(), PointingV: 1e-7}
	setting := &adjusters.Setting{RMS: surface.RMS{Normal: 3e-6, HalfPath: 2e-6, Weighted: 1e-6}}
	for i := range m.Len() {
		x, y := m.XY(i)
		e := (10*x + 20*y) * 1e-6
		if math.Hypot(x, y) > 3 {
			e = math.NaN()
		}
		m.Error, m.Phase, setting.Expected = append(m.Error, e), append(m.Phase, 4000*e), append(setting.Expected, e/10)
		m.Sigma, m.Spread = append(m.Sigma, 1e-6), append(m.Spread, 2e-6)
		m.Amplitude, m.Illumination = append(m.Amplitude, 1-y/9), append(m.Illumination, 1-x/9)
	}
	for i := range 32 {
		move := adjusters.Move{Panel: i / 4, Adjuster: i % 4, Amount: float64(i-10) * 1e-6, Ideal: float64(i-10) * 1.5e-6, Sigma: 1e-6, Waviness: 4e-6, Status: adjusters.OK}
		if move.Panel == 7 {
			move.Amount, move.Ideal, move.Sigma, move.Status = math.NaN(), math.NaN(), math.NaN(), adjusters.NoData
			move.Waviness = math.NaN()
		}
		move.Turns = move.Amount / 0.5e-3
		setting.Moves = append(setting.Moves, move)
	}
	return &pipeline.Result{Config: cfg, Antenna: a.WithMagnification(1), Method: "exact", Map: m, Setting: setting, Findings: finding.Plain(finding.Warning, "A warning.")}
}

// alike compares values field by field, numbers to the precision of the files.
func alike(t *testing.T, path string, got, want reflect.Value) {
	t.Helper()
	switch kind := want.Kind(); {
	case kind == reflect.Func:
	case kind == reflect.Pointer && !got.IsNil() && !want.IsNil():
		alike(t, path, got.Elem(), want.Elem())
	case kind == reflect.Struct:
		for i := range want.NumField() {
			alike(t, path+"."+want.Type().Field(i).Name, got.Field(i), want.Field(i))
		}
	case kind == reflect.Slice && got.Len() == want.Len():
		for i := range want.Len() {
			alike(t, path, got.Index(i), want.Index(i))
		}
	case kind == reflect.Float64:
		if g, w := got.Float(), want.Float(); math.IsNaN(g) != math.IsNaN(w) || math.Abs(g-w) > 2e-7*math.Abs(w) {
			t.Errorf("%s is %g, want %g", path, g, w)
		}
	case kind == reflect.Slice || !got.Equal(want):
		t.Errorf("%s is %v, want %v", path, got, want)
	}
}

func mustWrite(t testing.TB, job Job, r *pipeline.Result, extras ...Extra) {
	t.Helper()
	if _, err := job.Write(r, extras...); err != nil {
		t.Fatal(err)
	}
}

func readsAs(t *testing.T, dir string, want *pipeline.Result) {
	t.Helper()
	got, err := Read(dir)
	if err != nil {
		t.Fatal(err)
	}
	alike(t, "result", reflect.ValueOf(got), reflect.ValueOf(want))
}

func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for _, entry := range entries {
		data, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		files[entry.Name()] = string(data)
	}
	return files
}

func put(t *testing.T, dir, name, content string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestResultComesBack(t *testing.T) {
	full, bare := sample(t), sample(t)
	bare.Setting, bare.Map.Amplitude, bare.Map.Phase, bare.Map.Spread = nil, nil, nil, nil
	bare.Config.Measurement.Magnification, bare.Antenna = nil, bare.Antenna.WithMagnification(10)
	for _, r := range []*pipeline.Result{full, bare} {
		dir := filepath.Join(t.TempDir(), "new", "folder")
		mustWrite(t, Job{Dir: dir}, r)
		readsAs(t, dir, r)
		readsAs(t, filepath.Join(dir, SurfaceFile), r)
	}
}

func TestVersion1StillOpens(t *testing.T) {
	want := sample(t)
	for i := range want.Setting.Moves { // its adjusters.csv has no such column
		want.Setting.Moves[i].Waviness = math.NaN()
	}
	readsAs(t, filepath.Join("testdata", "v1"), want)
}

func TestDamageAndNewerVersionsAreNamed(t *testing.T) {
	replace := func(old, changed string) func(string) string {
		return func(s string) string { return strings.Replace(s, old, changed, 1) }
	}
	half := func(s string) string { return s[:strings.LastIndexAny(s[:len(s)/2], "\n ")+1] }
	for _, test := range []struct {
		file   string
		change func(string) string
		want   string
	}{
		{SummaryFile, replace(`"version": 1,`, `"version": 2, "method": {},`), "format version 2"},
		{SurfaceFile, replace("1 / version of", "2 / version of"), "format version 2"},
		{AdjustersFile, replace(",1\n", ",2\n"), "format version 2"},
		{SummaryFile, replace(`"run": "`, `"run": "x`), "another run"},
		{SummaryFile, half, "cut off"},
		{SurfaceFile, func(s string) string { return s[:len(s)-2*2880] }, "ILLUMINATION image is missing"},
		{AdjustersFile, half, "has no row for adjuster"},
	} {
		dir := t.TempDir()
		for name, content := range contents(t, filepath.Join("testdata", "v1")) {
			if name == test.file {
				content = test.change(content)
			}
			put(t, dir, name, content)
		}
		if _, err := Read(dir); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %q", test.file, err, test.want)
		}
	}
	if _, err := ReadSummary(t.TempDir()); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("an empty folder gives %v", err)
	}
}

func TestOnlyTheSameRunIsReplacedUnasked(t *testing.T) {
	r := sample(t)
	first := Job{Dir: t.TempDir(), Command: "reduce", Inputs: []Input{NewInput("a.csv", []byte("a"))}, Config: r.Config, NoReport: true}
	put(t, first.Dir, "notes.txt", "unrelated")
	mustWrite(t, first, r)
	first.Inputs[0].Path = "moved/a.csv"
	mustWrite(t, first, r)
	before := contents(t, first.Dir)
	for name, change := range map[string]func(*Job){
		"command":  func(j *Job) { j.Command = "retrieve" },
		"input":    func(j *Job) { j.Inputs = []Input{NewInput("a.csv", []byte("b"))} },
		"settings": func(j *Job) { j.Config.Reduce.PixelM = 1 },
		"flags":    func(j *Job) { j.Flags = []string{"--x"} },
	} {
		other := first
		change(&other)
		if _, err := other.Write(r); err == nil || !strings.Contains(err.Error(), "--force") || other.Check() == nil {
			t.Errorf("another %s: got %v", name, err)
		}
	}
	if !maps.Equal(contents(t, first.Dir), before) {
		t.Error("a refused run changed the folder")
	}

	for _, name := range []string{AdjustersFile, SummaryFile, "surface.svg"} {
		foreign := Job{Dir: t.TempDir(), Plots: chart.SVG}
		put(t, foreign.Dir, name, "someone's own")
		if _, err := foreign.Write(r); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("a foreign %s: got %v", name, err)
		}
	}
}

func TestForceLeavesNothingStale(t *testing.T) {
	r, dir := sample(t), t.TempDir()
	put(t, dir, "photo.svg", "unrelated")
	mustWrite(t, Job{Dir: dir, Plots: chart.SVG}, r)
	if files := contents(t, dir); files["surface.svg"] == "" || files[ReportFile] == "" || files[AdjustersFile] == "" {
		t.Fatalf("the first run wrote %v", slices.Sorted(maps.Keys(files)))
	}
	r.Setting = nil
	mustWrite(t, Job{Dir: dir, Command: "other", Force: true, NoReport: true}, r)
	if got := slices.Sorted(maps.Keys(contents(t, dir))); !slices.Equal(got, []string{"photo.svg", SummaryFile, SurfaceFile}) {
		t.Errorf("the folder holds %v", got)
	}
}

func TestFailureChangesNothing(t *testing.T) {
	r, dir := sample(t), t.TempDir()
	mustWrite(t, Job{Dir: dir}, r)
	before := contents(t, dir)
	r.Map.Sigma = r.Map.Sigma[1:] // which the FITS writer refuses
	for _, target := range []string{dir, filepath.Join(dir, "new", "folder")} {
		if _, err := (Job{Dir: target, Force: true, NoReport: true}).Write(r); err == nil {
			t.Fatal("a broken map was written")
		}
	}
	if !maps.Equal(contents(t, dir), before) {
		t.Error("the folder changed")
	}
}

type probe struct {
	Gain Number `json:"gain"`
}

func (probe) Key() string { return "probe" }
func (p probe) Section() report.Section {
	return report.Section{Title: "Probe", Paragraphs: []string{"Gain " + report.Fixed(float64(p.Gain), 1)}}
}

func TestExtraReachesSummaryAndReport(t *testing.T) {
	dir := t.TempDir()
	mustWrite(t, Job{Dir: dir}, sample(t), probe{4.5})
	s, err := ReadSummary(dir)
	if err != nil {
		t.Fatal(err)
	}
	var got probe
	if found, err := s.Section("probe", &got); !found || err != nil || got.Gain != 4.5 {
		t.Errorf("got %v, %v, %v", got, found, err)
	}
	if !strings.Contains(contents(t, dir)[ReportFile], "<p>Gain 4.5</p>") {
		t.Error("the report lacks the section")
	}
}

func FuzzSummary(f *testing.F) {
	frozen, _ := os.ReadFile(filepath.Join("testdata", "v1", SummaryFile))
	f.Add(frozen)
	f.Fuzz(func(t *testing.T, data []byte) {
		if s := new(Summary); summary.Decode(data, s) == nil && s.Version != Version {
			t.Errorf("version %d was accepted", s.Version)
		}
	})
}

func TestOfRunsIntoOneFolderOnlyOneSucceeds(t *testing.T) {
	dir, r := filepath.Join(t.TempDir(), "out"), sample(t)
	errs := make([]error, 4)
	var runs sync.WaitGroup
	for i := range errs {
		runs.Go(func() { _, errs[i] = Job{Dir: dir, Command: strconv.Itoa(i), NoReport: true}.Write(r) })
	}
	runs.Wait()
	s, err := ReadSummary(dir)
	if err != nil {
		t.Fatal(err)
	}
	for i, err := range errs {
		if (err == nil) != (s.Command == strconv.Itoa(i)) {
			t.Errorf("the folder holds run %s, and run %d ended with %v", s.Command, i, err)
		}
	}
	if files := contents(t, dir); len(files) != 3 {
		t.Errorf("%d files are left", len(files))
	}
}
