package pipeline

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/surface"
)

// Survey turns surveyed targets into a surface map and moves. If nothing says which way up the dish is, the result
// has a doubt and no moves.
func Survey(targets *Targets, cfg config.Config) (*Result, *surface.Survey, error) {
	// The holography receiver's place and frequency have no bearing on a survey.
	cfg.Measurement.Magnification, cfg.Measurement.FrequencyGHz = nil, nil
	r, err := New(cfg)
	if err != nil {
		return nil, nil, err
	}
	o, taper := cfg.Survey.Options(), cfg.Beam.Taper()
	o.Map, o.Pixel = cfg.Reduce.Surface(), cfg.Reduce.PixelM
	o.Illumination = func(x, y float64) float64 { return taper.At(r.Antenna.Radius(), x, y) }
	s, err := surface.FitSurvey(r.Antenna, targets.Points, o)
	if err != nil {
		return nil, nil, err
	}
	r.Method, r.Map, r.Findings = "survey", s.Map, finding.Plain(finding.Warning, targets.Warnings...)
	r.judgeFrame(s)
	r.judgeTargets(targets.Points, s)
	if s.Orientation != surface.Unoriented {
		err = r.FitPanels(s.Map)
	}
	return r, s, err
}

func (r *Result) judgeFrame(s *surface.Survey) {
	switch s.Orientation {
	case surface.Unoriented:
		r.Findings.Add(finding.Plain(finding.Doubt, "Nothing says which way up the dish is, so the map is turned by an unknown angle and there are no moves. "+
			"Give survey.up (--up) or survey.reference, or add a panel column or nominal_x and nominal_y columns.")...)
	case surface.AssumedUp:
		r.Findings.Add(finding.Plain(finding.Doubt, "The dish faces along the survey's +z, and the survey's +y was taken as the top of the dish, which its shape cannot confirm. "+
			"If that is so, say so with --up +y, or with --aligned if the frame is the antenna's own; if not, give survey.up or survey.reference.")...)
	}
	if !s.HandednessShown && r.Config.Survey.Handedness == "" {
		r.Findings.Add(finding.Plain(finding.Doubt, "The survey's frame was taken as right-handed, which the targets cannot confirm. If it is left-handed, as northing, easting, height is, "+
			"the map is mirrored. Give survey.handedness (--handedness) as right or left.")...)
	}
}

func (r *Result) judgeTargets(points []surface.SurveyPoint, s *surface.Survey) {
	warn := func(format string, args ...any) {
		r.Findings.Add(finding.Plain(finding.Warning, fmt.Sprintf(format, args...))...)
	}
	names := map[surface.PointStatus][]string{}
	for i, p := range s.Points {
		names[p.Fate] = append(names[p.Fate], points[i].Name)
	}
	if list := names[surface.Outlier]; list != nil {
		warn("Rejected as outliers: %s. One adjuster far out can look the same, so look at them; survey.keep_outliers uses them.", listed("target", list))
	}
	if list := names[surface.OffDish]; list != nil {
		warn("Not on the dish, and not used: %s.", listed("target", list))
	}
	if list := names[surface.Misplaced]; list != nil {
		warn("Not on their panel or at their nominal place, and not used: %s. Check their labels.", listed("target", list))
	}
	if s.Disputed != nil {
		var labels []string
		for _, p := range s.Disputed {
			labels = append(labels, r.Antenna.Layout.Panels[p].Label)
		}
		warn("The targets of a panel do not lie in a plane, and none is clearly the wrong one: %s. Survey them again before moving them.", listed("panel", labels))
	}
	if 50*s.NearSeams > len(points) {
		warn("%d targets are so near a seam that they may be on the next panel. A panel column, or nominal_x and nominal_y columns, would settle it.", s.NearSeams)
	}
	unstated := slices.ContainsFunc(points, func(p surface.SurveyPoint) bool { return p.Sigma == 0 })
	if r.Antenna.Layout != nil && s.Orientation != surface.Unoriented && unstated && math.IsNaN(s.Scatter) {
		warn("Too few panels have a target to spare to show the survey's accuracy, so it was taken as a hundred-thousandth of the diameter. Give survey.sigma_um.")
	}
	if rms := s.TargetRMS(); !s.Map.Sharp && s.Map.RMS.Normal < 0.85*rms {
		warn("With no panels to follow, the map smooths between targets and its rms is too low. At the targets it is %.0f µm.", rms*1e6)
	}
	if change := s.Map.Paraboloid.Feed.Z; math.Abs(change) > r.Antenna.FocalLength/200 {
		warn("The fitted focal length is %.4f m, against the design's %g m. Check the survey's scale, and antenna.focal_length_m.", s.FocalLength, r.Antenna.FocalLength)
	}
}

// listed names a few things of a kind, such as "targets A7, B2".
func listed(noun string, names []string) string {
	const shown = 8
	switch {
	case len(names) == 1:
		return noun + " " + names[0]
	case len(names) > shown:
		return fmt.Sprintf("%d %ss (%s and others)", len(names), noun, strings.Join(names[:shown], ", "))
	}
	return noun + "s " + strings.Join(names, ", ")
}
