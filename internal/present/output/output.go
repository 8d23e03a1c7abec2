// Package output writes a result to a folder, as a summary, a surface map, a table of moves and a report, and reads
// it back.
package output

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/radio-holography/holo/internal/analysis/decide"
	"github.com/radio-holography/holo/internal/analysis/input"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/format/atomicfile"
	"github.com/radio-holography/holo/internal/format/summary"
	"github.com/radio-holography/holo/internal/present/chart"
	"github.com/radio-holography/holo/internal/present/report"
	"github.com/radio-holography/holo/internal/present/version"
)

// The files of a results folder.
const (
	SummaryFile   = summary.File
	SurfaceFile   = "surface.fits"
	AdjustersFile = "adjusters.csv"
	ReportFile    = "report.html"
)

// Version is the version of the formats of those files.
const Version = summary.Version

// An Input is a file that a result came from.
type Input = input.File

// NewInput describes the file at path, which holds data.
var NewInput = summary.NewInput

// A Job is one run of a command, and where its results go.
//
// Two jobs are the same run if Command, the content of Inputs, Config and Flags are the same. A job may replace the
// results of the same run, but those of another only with Force.
type Job struct {
	Dir     string
	Command string // such as "reduce"
	Inputs  []Input
	Config  config.Config // as the user gave it
	Flags   []string      // whatever else changes the result, such as "--columns=u,v,re,im"

	Force    bool
	NoReport bool
	Plots    chart.Format // if set, each plot of the report is also written as a file
}

// run returns the digest that identifies the run.
func (j Job) run() string {
	parts := []any{j.Command, j.Config, append([]string{}, j.Flags...)}
	for _, file := range j.Inputs {
		parts = append(parts, file.SHA256)
	}
	data, _ := json.Marshal(parts) // Write reports a configuration that cannot be saved
	return NewInput("", data).SHA256[:16]
}

// Check returns the error that Write would give for a folder that is taken. Call it before a long calculation.
func (j Job) Check() error {
	_, err := j.claim()
	return err
}

// claim returns the files in the folder that an earlier run wrote and this one may replace.
func (j Job) claim() (replaceable []string, err error) {
	if info, err := os.Stat(j.Dir); j.Dir == "" || err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%q is not a folder: give --out a folder, new or old", j.Dir)
	}
	replaceable = []string{SummaryFile, SurfaceFile, AdjustersFile, ReportFile}
	earlier, err := ReadSummary(j.Dir + string(filepath.Separator) + SummaryFile)
	if err == nil {
		for _, name := range earlier.Files {
			if _, err := chart.ParseFormat(extension(name)); err == nil && name == filepath.Base(name) {
				replaceable = append(replaceable, name)
			}
		}
		if earlier.Run == j.run() {
			return replaceable, nil
		}
	}
	return replaceable, j.refuse(replaceable, "the results of another run")
}

func extension(name string) string { return filepath.Ext("." + name)[1:] }

// refuse returns an error if the folder has any of the named files and Force is not set.
func (j Job) refuse(names []string, what string) error {
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(j.Dir, name)); err == nil && !j.Force {
			return fmt.Errorf("%s already holds %s (%s): give another --out, or --force to overwrite", j.Dir, what, name)
		}
	}
	return nil
}

type file struct {
	name    string
	content func(io.Writer) error
}

// Write writes the result's files, making the folder if need be, and removes those that only an earlier run had.
// On failure it leaves the folder as it was. The result's Config must describe its Antenna.
func (j Job) Write(r *pipeline.Result, extras ...Extra) (*Summary, error) {
	replaceable, err := j.claim()
	if err != nil {
		return nil, err
	}
	s := summarise(r)
	s.Holo, s.Run, s.Command, s.Inputs, s.Flags = version.String(), j.run(), j.Command, append([]Input{}, j.Inputs...), j.Flags
	page := report.Page{Result: r, Inputs: j.Inputs}
	// Only the summary and the page wait for the sections, so the other files are on their way to the disk meanwhile.
	sections := sync.OnceValue(func() []Extra { return slices.Concat(extras, standardExtras(decide.Followed(r, s.Verdict))) })
	if !j.NoReport || j.Plots != "" {
		page.Extra = s.budgetSections(r)
		for _, extra := range sections() {
			page.Extra = append(page.Extra, extra.Section())
		}
	}

	files := []file{{SurfaceFile, func(w io.Writer) error { return writeSurface(w, r, s) }}}
	if r.Setting != nil {
		files = append(files, file{AdjustersFile, func(w io.Writer) error { return MoveSheet(r, micrometres()).WriteCSV(w) }})
	}
	if !j.NoReport {
		files = append(files, file{ReportFile, page.Write})
	}
	if j.Plots != "" {
		files = append(files, plotFiles(page, j.Plots)...)
	}
	s.Files = names(files)
	if err := j.refuse(without(s.Files, replaceable), "a file that this run would replace"); err != nil {
		return nil, err
	}
	// The summary goes first and comes back last, so that a crash cannot leave one beside files that are not its own.
	claim := func() ([]string, error) {
		replaceable, err := j.claim()
		return without(replaceable, s.Files), err
	}
	return s, publish(j.Dir, claim, files, file{SummaryFile, func(w io.Writer) error { return s.write(w, sections()) }})
}

func (s *Summary) write(w io.Writer, sections []Extra) (err error) {
	s.Sections = map[string]json.RawMessage{}
	for _, extra := range sections {
		if s.Sections[extra.Key()], err = json.Marshal(extra); err != nil {
			return fmt.Errorf("the %s section: %w", extra.Key(), err)
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(s)
}

func plotFiles(page report.Page, format chart.Format) []file {
	var files []file
	for _, plot := range page.Plots() {
		files = append(files, file{plot.Name + "." + string(format), func(w io.Writer) error { return chart.Render(w, plot.Figure, format) }})
	}
	return files
}

// WritePlots writes each plot of a page as a file in dir, and returns their names. It replaces files only with force.
func WritePlots(dir string, page report.Page, format chart.Format, force bool) ([]string, error) {
	files := plotFiles(page, format)
	return publishNew(dir, files, force, "plots")
}

// publishNew writes files that replace others only with force, and returns their names.
func publishNew(dir string, files []file, force bool, what string) ([]string, error) {
	claim := func() ([]string, error) { return nil, Job{Dir: dir, Force: force}.refuse(names(files), what) }
	if _, err := claim(); err != nil {
		return nil, err
	}
	return names(files), publish(dir, claim, files)
}

func names(files []file) []string {
	var list []string
	for _, f := range files {
		list = append(list, f.name)
	}
	return list
}

func without(list, others []string) []string {
	return slices.DeleteFunc(slices.Clone(list), func(name string) bool { return slices.Contains(others, name) })
}

// publish adds the files, then the last, all or none. Files are written and synced side by side. Another run may have
// taken the folder meanwhile, so claim has the last word, and names the stale files to remove.
func publish(dir string, claim func() (stale []string, err error), files []file, last ...file) (err error) {
	var made []string
	for missing := filepath.Clean(dir); missing != filepath.Dir(missing); missing = filepath.Dir(missing) {
		if _, err := os.Lstat(missing); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		made = append(made, missing)
	}
	var set atomicfile.Set
	defer func() {
		if err != nil {
			set.Discard()
			for _, folder := range made {
				_ = os.Remove(folder) // only if it is still empty
			}
		}
	}()
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("cannot make the folder %s: %w", dir, errors.Unwrap(err))
	}
	var group errgroup.Group
	for _, f := range slices.Concat(last, files) {
		group.Go(func() error { return set.Add(filepath.Join(dir, f.name), f.content) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return set.PublishIf(dir, func() error {
		stale, err := claim()
		for _, name := range stale {
			set.Remove(filepath.Join(dir, name))
		}
		for _, f := range slices.Concat(files, last) {
			set.Postpone(filepath.Join(dir, f.name))
		}
		return err
	})
}
