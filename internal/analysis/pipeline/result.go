// Package pipeline joins the stages: calibration, transform, paraboloid fit and panel fit.
package pipeline

import (
	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/nearfield"
	"github.com/radio-holography/holo/surface"
)

// Difference is the Method of a result that holds a change of surface and not a surface.
const Difference = "difference"

// A Result is a measured surface and the moves that correct it, however it was measured.
type Result struct {
	Config    config.Config     // as used, with the raster's header merged into Measurement
	Antenna   *antenna.Antenna  // as measured, with the measurement's magnification
	Method    string            // exact, series, paraxial, misell, zernike, survey and so on
	Transform *nearfield.Result // nil unless a complex raster was transformed
	Parts     []Part            // the rasters that were transformed, Transform's among them
	Map       *surface.Map
	Setting   *adjusters.Setting // nil if the antenna has no panels
	Findings  finding.List
}
