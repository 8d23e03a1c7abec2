package rounds

import (
	"math"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/analysis/input"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/workflow/measure"
	"github.com/radio-holography/holo/raster"
)

// ownSource returns the settings that clear the campaign's position of the source for a map whose rasters have another.
// One night's position would otherwise stand for that of every map. Keys that the user gave for the map are left alone.
func ownSource(a Addition, cfg config.Config, given []string) (unset []string) {
	cfg, err := override(cfg, given)
	usual := cfg.Measurement
	if err != nil || a.Kind == measure.Survey || usual.SourceAzDeg == nil && usual.SourceElDeg == nil {
		return nil
	}
	var rasters []*raster.Raster
	for _, source := range input.Group(a.Paths) {
		in, err := source.Load(cfg.Input)
		if err != nil {
			return nil // the analysis will say why
		}
		rasters = append(rasters, in.Rasters...)
	}
	consider := func(key string, of func(raster.Measurement) *float64) {
		const rounding = 1e-4 // degrees
		differs := func(r *raster.Raster) bool {
			if own := of(r.Measurement); own != nil {
				return math.Abs(*own-*of(usual)) > rounding
			}
			return r.Moving || liesElsewhere(r, usual)
		}
		isGiven := slices.ContainsFunc(given, func(setting string) bool { return strings.HasPrefix(setting, key+"=") })
		if of(usual) != nil && !isGiven && slices.ContainsFunc(rasters, differs) {
			unset = append(unset, key+"=")
		}
	}
	consider("measurement.source_az_deg", func(m raster.Measurement) *float64 { return m.SourceAzDeg })
	consider("measurement.source_el_deg", func(m raster.Measurement) *float64 { return m.SourceElDeg })
	return unset
}

// liesElsewhere reports whether a raster's own azimuths and elevations never come near a source. Angles that go below
// the horizon are offsets under the wrong heading, which calibration refuses.
func liesElsewhere(r *raster.Raster, m raster.Measurement) bool {
	if r.Frame != raster.AzEl || m.SourceAzDeg == nil || m.SourceElDeg == nil {
		return false
	}
	az, el := *m.SourceAzDeg*unit.Degree, *m.SourceElDeg*unit.Degree
	return !slices.ContainsFunc(r.Samples, func(s raster.Sample) bool {
		return s.Y < 0 || math.Hypot(math.Remainder(s.X-az, 2*math.Pi)*math.Cos(el), s.Y-el) < unit.Degree
	})
}
