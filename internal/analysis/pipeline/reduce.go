package pipeline

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/nearfield"
	"github.com/radio-holography/holo/raster"
	"github.com/radio-holography/holo/surface"
)

// Reduce turns a complex raster into a surface map and moves. The raster is not changed.
func Reduce(r *raster.Raster, cfg config.Config) (*Result, error) {
	result, beam, err := Start(r, cfg)
	if err != nil {
		return nil, err
	}
	options := nearfield.Options{
		Method: cfg.Reduce.Method, Pixel: cfg.Reduce.PixelM, KeepSpikes: cfg.Reduce.KeepSpikes, Surface: cfg.Reduce.Surface(),
	}
	if options.FeedPhase, err = feedPattern(result.Antenna, cfg.Reduce.FeedPhase); err != nil {
		return nil, fmt.Errorf("%s: %w", cfg.Reduce.FeedPhaseFile, err)
	}
	if result.Transform, err = nearfield.Transform(result.Antenna, beam, options); err != nil {
		return nil, err
	}
	result.Method, result.Findings = string(result.Transform.Method), finding.Plain(finding.Warning, slices.Concat(beam.Warnings, result.Transform.Warnings)...)
	m, err := result.fitSurface(result.Transform.Field)
	if err != nil {
		return nil, err
	}
	var doubts, warnings []string
	var checking sync.WaitGroup
	checking.Go(func() { doubts, warnings = result.Transform.Check(m) })
	err = result.FitPanels(m)
	if checking.Wait(); err != nil {
		return nil, err
	}
	result.Findings = slices.Concat(finding.List{}.Matching(slices.Concat(beam.Doubts, doubts), warnings), result.Findings)
	return result, nil
}

// Start calibrates a raster under a configuration, which overrides its header, and returns a result that has only
// its Config and Antenna.
func Start(r *raster.Raster, cfg config.Config) (*Result, *raster.Beam, error) {
	configured := *r
	configured.Measurement = cfg.Measurement.Over(r.Measurement)
	cfg.Measurement = configured.Measurement
	result, err := New(cfg)
	if err != nil {
		return nil, nil, err
	}
	beam, err := raster.Calibrate(&configured)
	if err != nil {
		return nil, nil, err
	}
	result.Config.Measurement = beam.Measurement
	return result, beam, nil
}

// New checks a configuration and returns a result that has only its Config and Antenna.
func New(cfg config.Config) (*Result, error) {
	a, err := cfg.Antenna.Build()
	if err != nil {
		return nil, err
	}
	if m := cfg.Measurement.Magnification; m != nil {
		if !(*m >= 1 && *m <= 1000) {
			return nil, fmt.Errorf("measurement.magnification is %g: give 1 for a receiver at the prime focus, or the subreflector's magnification", *m)
		}
		a = a.WithMagnification(*m)
	}
	if err := cfg.Reduce.Surface().Check(a); err != nil {
		return nil, err
	}
	if a.Layout != nil {
		if err := cfg.Adjusters.Options().Check(a.Layout); err != nil {
			return nil, err
		}
	}
	return &Result{Config: cfg, Antenna: a}, nil
}

// FitField fits the paraboloid and the panels to an aperture field, and sets Map and Setting.
func (r *Result) FitField(field *surface.Field) error {
	m, err := r.fitSurface(field)
	if err != nil {
		return err
	}
	return r.FitPanels(m)
}

func (r *Result) fitSurface(field *surface.Field) (*surface.Map, error) {
	m, err := surface.Fit(r.Antenna, field, r.Config.Reduce.Surface())
	if err == nil {
		r.judgeNoise(m)
		r.judgeUnwrapping(m)
	}
	return m, err
}

// FitPanels sets Map, and Setting if the antenna has panels.
func (r *Result) FitPanels(m *surface.Map) error {
	r.Map = m
	layout := r.Antenna.Layout
	if layout == nil {
		return nil
	}
	var err error
	if r.Setting, err = adjusters.Solve(r.Antenna, m, r.Config.Adjusters.Options()); err != nil {
		return err
	}
	forAny, forMore := "Measure a wider map, or check the masks.", "A wider map would resolve more."
	if m.Targets != nil {
		forAny, forMore = "Put targets on them.", "A panel needs a target near each adjuster."
	}
	for _, note := range []struct {
		status adjusters.Status
		text   string
	}{
		{adjusters.Ambiguous, "Near a quarter wavelength out, and so perhaps half a wavelength the other way: %s. Check by hand or at a lower frequency before moving."},
		{adjusters.NoData, "Too little data for any move: %s. " + forAny},
		{adjusters.PistonFit, "Too little data for tilts, so only the height was fitted: %s. " + forMore},
		{adjusters.RigidFit, "Too little data for the panel model, so only a plane was fitted: %s. " + forMore},
		{adjusters.Limited, "Cut to the travel limit: %s."},
	} {
		if panels := panelsWith(layout, r.Setting, note.status); panels != "" {
			r.Findings.Add(finding.Plain(finding.Warning, fmt.Sprintf(note.text, panels))...)
		}
	}
	return nil
}

// judgeNoise doubts a map whose phase is so noisy that its errors are no longer small and normal, as stated.
func (r *Result) judgeNoise(m *surface.Map) {
	sigma := robust.Median(slices.DeleteFunc(slices.Clone(m.Sigma), math.IsNaN))
	if 4*math.Pi*sigma/m.Wavelength > 0.35 {
		r.Findings.Add(finding.Plain(finding.Doubt, fmt.Sprintf("The map is mostly noise (%.0f µm in each resolution cell), so the moves are worse than stated: integrate longer, or measure a smaller map.", 1e6*sigma))...)
	}
}

// judgeUnwrapping doubts a map with a vortex in more than one resolution cell in fifty, and warns of any at all.
func (r *Result) judgeUnwrapping(m *surface.Map) {
	if m.Vortices == 0 {
		return
	}
	text := fmt.Sprintf("The phase does not unwrap cleanly at %d places, so errors there may be out by half a wavelength", m.Vortices)
	if across := r.Antenna.Diameter / m.Resolution; float64(m.Vortices) > 0.8*across*across/50 {
		r.Findings.Add(finding.Plain(finding.Doubt, text+": the surface is too rough or the map too noisy. Measure at a lower frequency, or begin with holo survey.")...)
	} else {
		r.Findings.Add(finding.Plain(finding.Warning, text+".")...)
	}
}

// panelsWith names the panels that have a move with the status, or returns "" if there are none.
func panelsWith(layout *antenna.Layout, s *adjusters.Setting, status adjusters.Status) string {
	var labels []string
	for _, move := range s.Moves {
		if move.Status == status {
			labels = append(labels, layout.Panels[move.Panel].Label)
		}
	}
	if labels == nil {
		return ""
	}
	return listed("panel", slices.Compact(labels))
}
