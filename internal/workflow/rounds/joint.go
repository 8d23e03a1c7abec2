package rounds

import (
	"fmt"
	"slices"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/workflow/measure"
)

// checkIndependent refuses results that share a raster with any in dirs, if either is a joint fit. Their mean would
// count that raster twice, and their difference would understate the noise.
func checkIndependent(name string, results *output.Summary, dirs []string) error {
	for _, dir := range dirs {
		other, err := output.ReadSummary(resultsFolder(dir))
		if err != nil || results.Command != measure.Joint && other.Command != measure.Joint {
			continue // results that cannot be read cannot be averaged either
		}
		for _, file := range results.Inputs {
			if slices.ContainsFunc(other.Inputs, func(its output.Input) bool { return its.SHA256 == file.SHA256 }) {
				return fmt.Errorf("%s and %s both come from %s, which would count twice: keep only one of them", dir, name, file.Path)
			}
		}
	}
	return nil
}

// independent returns write, with a check of its results against the campaign's maps. The campaign checks the inputs
// that it holds, but a results folder may have come without its own.
func independent(s *campaign.State, name string, added *Added, write func(dir string) error) func(dir string) error {
	var dirs []string
	for _, m := range slices.Concat(s.Rounds()...) {
		dirs = append(dirs, m.Results)
	}
	return func(dir string) error {
		if err := write(dir); err != nil {
			return err
		}
		return checkIndependent(name, added.Summary, dirs)
	}
}

// ownSettings returns, as key=value, the settings that repeat a result under a campaign's. Where the rasters of a joint
// fit differ, the values came from their headers, which one value for all must not override.
func ownSettings(cfg config.Config, s *output.Summary) []string {
	own := differences(cfg, s.Settings, "measurement", "input", "survey", "retrieve")
	for _, r := range s.Rasters {
		used := s.Settings
		used.Measurement = r.Measurement
		its := differences(cfg, used, "measurement", "input", "survey", "retrieve")
		own = slices.DeleteFunc(own, func(setting string) bool { return len(s.Rasters) > 1 && !slices.Contains(its, setting) })
	}
	return own
}
