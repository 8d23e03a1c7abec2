package rounds

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/atomicfile"
	"github.com/radio-holography/holo/internal/workflow/measure"
	"github.com/radio-holography/holo/raster"
)

// kindArray is the kind of an addition that is a Measurement Set. It goes into the campaign as rasters.
const kindArray = "array"

// extract writes the dish's rasters from a Measurement Set in dir, and returns the addition of those. A campaign thus
// keeps some megabytes that it can reduce again, and not the gigabytes of the whole array.
func (added *Added) extract(ctx context.Context, a Addition, cfg config.Config, dir string) (Addition, error) {
	own, err := spell(a.Overrides)
	if err == nil {
		cfg, err = override(cfg, own)
	}
	if err != nil {
		return a, err
	}
	antenna, err := measure.OneAntenna(ctx, cfg, a.Paths, a.Progress)
	if err != nil {
		return a, err
	}
	in, err := antenna.Load()
	if err != nil {
		return a, err
	}
	set := filepath.Base(antenna.Path)
	a.Kind, a.Paths = measure.Joint, nil
	for i, r := range in.Rasters {
		path := filepath.Join(dir, fmt.Sprintf("%s-%s-%d.csv", set, in.Name, i+1))
		if err := atomicfile.Create(path, func(w io.Writer) error { return raster.Write(w, r, "converted from: "+set+", "+r.Label) }); err != nil {
			return a, err
		}
		a.Paths, added.Warnings = append(a.Paths, path), append(added.Warnings, r.Warnings...)
	}
	if cfg.Measurement.ReferenceZM == nil {
		added.Warnings = append(added.Warnings, finding.ArrayPhaseCentre().Text)
	}
	// What chose the data has done its work, and the set's own figures hold over the campaign's.
	a.Overrides = slices.DeleteFunc(slices.Clone(a.Overrides), func(o config.Override) bool { return strings.HasPrefix(o.Key, "input.") })
	keep := func(key string, configured, stated *float64) {
		if configured != nil {
			a.Overrides = append(a.Overrides, config.Override{Key: key, Value: fmt.Sprint(*stated), Origin: set})
		}
	}
	keep("measurement.frequency_ghz", cfg.Measurement.FrequencyGHz, in.Rasters[0].Measurement.FrequencyGHz)
	keep("measurement.source_el_deg", cfg.Measurement.SourceElDeg, in.Rasters[0].Measurement.SourceElDeg)
	return a, nil
}
