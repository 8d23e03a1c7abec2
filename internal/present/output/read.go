package output

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/textenc"
	"github.com/radio-holography/holo/surface"
)

// Folder returns the results folder that path means: itself, or the folder of one of the four files.
func Folder(path string) string {
	switch filepath.Base(path) {
	case SummaryFile, SurfaceFile, AdjustersFile, ReportFile:
		return filepath.Dir(path)
	}
	return path
}

// ReadSummary reads the summary in a results folder, and nothing else. If there is none, the error matches
// [fs.ErrNotExist].
func ReadSummary(dir string) (*Summary, error) {
	path := filepath.Join(Folder(dir), SummaryFile)
	data, err := limits.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s holds no results (%s: %w): give a folder that holo wrote with --out", dir, SummaryFile, err)
	}
	s, err := parseSummary(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

func parseSummary(data []byte) (*Summary, error) {
	text, err := textenc.Decode(data)
	if err != nil {
		return nil, err
	}
	// A value of the wrong type does not stop decoding, so a newer file still gives its version.
	var s Summary
	err = json.Unmarshal([]byte(text), &s)
	if s.Format != summaryFormat {
		return nil, errors.New("it is not a summary that holo wrote, or it is cut off: copy it again, or reduce again")
	}
	if err := checkVersion(s.Version); err != nil {
		return nil, err
	}
	if err != nil {
		return nil, fmt.Errorf("it is damaged (%w): reduce again", err)
	}
	s.Findings = s.Findings.Matching(s.Doubts, s.Warnings) // a summary may have the sentences alone
	return &s, nil
}

func checkVersion(version int) error {
	if version > Version {
		return fmt.Errorf("it is results format version %d, and this holo reads up to version %d: install a newer holo", version, Version)
	}
	if version < 1 {
		return errors.New("it has no format version, so holo did not write it")
	}
	return nil
}

// Read returns the result in a folder, without its Transform. Images come back to seven figures and moves to a
// nanometre.
func Read(dir string) (*pipeline.Result, error) {
	s, err := ReadSummary(dir)
	if err != nil {
		return nil, err
	}
	dir = Folder(dir)
	a, err := s.Settings.Antenna.Build()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Join(dir, SummaryFile), err)
	}
	m := &surface.Map{
		Wavelength: float64(s.Map.WavelengthM), Resolution: float64(s.Map.ResolutionM), Sharp: s.Map.Sharp,
		Paraboloid: s.Fit.restore(), RMS: s.restore(), Vortices: s.Map.Vortices,
	}
	r := &pipeline.Result{
		Config: s.Settings, Antenna: a, Method: s.Method, Map: m, Findings: s.Findings,
	}
	if float64(s.Map.Magnification) == 1 || s.Settings.Measurement.Magnification != nil {
		r.Antenna = a.WithMagnification(float64(s.Map.Magnification))
	}
	path := filepath.Join(dir, SurfaceFile)
	var residual []float64
	data, err := limits.ReadFile(path)
	if err == nil {
		residual, err = readSurface(bytes.NewBuffer(data), s, m)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is missing: copy the whole folder, or reduce again", path)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if a.Layout == nil {
		return r, nil
	}
	for _, label := range s.Map.Ambiguous {
		if panel := a.Layout.Labelled(label); panel >= 0 {
			m.Ambiguous = append(m.Ambiguous, panel)
		}
	}
	if s.Expected != nil {
		r.Setting = &adjusters.Setting{Expected: residual, RMS: s.Expected.restore()}
		if r.Setting.Moves, err = readMoves(filepath.Join(dir, AdjustersFile), a.Layout, s.Settings.Adjusters.Options().Thread); err != nil {
			return nil, err
		}
	}
	return r, nil
}
