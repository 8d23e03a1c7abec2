package output

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/summary"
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
	var s Summary
	if err := summary.Read(Folder(dir), &s); err != nil {
		return nil, err
	}
	s.Findings = s.Findings.Matching(s.Doubts, s.Warnings) // a summary may have the sentences alone
	return &s, nil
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
		Wavelength: float64(s.Map.WavelengthM), Resolution: float64(s.Map.ResolutionM), Sharp: s.Map.Sharp, Propagated: s.Map.Propagated,
		Paraboloid: s.Fit.restore(), RMS: restoreRMS(s.RMS), Vortices: s.Map.Vortices,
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
		r.Setting = &adjusters.Setting{Expected: residual, RMS: restoreRMS(*cmp.Or(s.ExpectedOfAll, s.Expected))}
		if r.Setting.Moves, err = readMoves(filepath.Join(dir, AdjustersFile), a.Layout, s.Settings.Adjusters.Options().Thread); err != nil {
			return nil, err
		}
	}
	return r, nil
}
