package pipeline

import (
	"fmt"
	"math"

	"github.com/radio-holography/holo/internal/format/limits"
)

// The peak memory of a whole run, with its report, for each sample and for each pixel of a map whose reduce.pixel_m is
// given. docs/formats.md says how they were measured.
const (
	bytesPerSample = 4200
	bytesPerPixel  = 750
)

// checkMemory refuses at once a run that would not fit.
func (r *Result) checkMemory(samples int) error {
	forSamples, forPixels, side := bytesPerSample*float64(samples), 0.0, 0.0
	if pixel := r.Config.Reduce.PixelM; pixel > 0 {
		side = math.Ceil(r.Antenna.Diameter / pixel)
		forPixels = bytesPerPixel * side * side
	}
	if forPixels > forSamples {
		return limits.CheckMemory(fmt.Sprintf("a map of %.0f × %[1]g pixels", side), forSamples+forPixels, "raise reduce.pixel_m, or leave it out")
	}
	return limits.CheckMemory(fmt.Sprintf("%d samples", samples), forSamples+forPixels, "average neighbouring samples, since three to a beamwidth are enough")
}
