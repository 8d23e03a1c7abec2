package retrieval

import (
	"cmp"
	"fmt"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/raster"
	"github.com/radio-holography/holo/surface"
)

// A Method says how fine a surface to look for.
type Method string

// The methods.
const (
	Misell  Method = "misell"  // down to single panels
	Zernike Method = "zernike" // large scales only, for weak sources
)

// A Map is a beam at one focus setting. Of a complex beam only the amplitude is used.
type Map struct {
	Name string // for messages
	Beam *raster.Beam
}

// Options control a retrieval. The zero value gives the defaults.
type Options struct {
	Method Method // Misell if empty
	Order  int    // the highest radial order of the Zernike fit, from 2 to 12; if zero, 5 or as many as 8 if the maps demand it
	Starts int    // how many times the fit is begun afresh, from 3 to 64; 6 if zero
	Seed   uint64 // chooses the starts

	SourceDiameter float64 // of a uniformly bright disc, such as a planet; 0 for a point
	Pixel          float64 // of the field; a little under half the resolution if zero

	// FeedPhase is the feed's own phase toward each point of the aperture, or nil.
	FeedPhase func(x, y float64) float64
	// Surface is how the field will be fitted. The terms that it removes are left out of the uncertainty.
	Surface surface.Options
	// Progress, if not nil, is told as each of a number of steps is finished. Calls do not overlap.
	Progress func(finished, total int)
}

const (
	maxOrder  = 12
	minStarts = 3
	maxStarts = 64
	maxPixels = 2000 // across the dish
)

// settled returns the options with their defaults, or an error that names the configuration key at fault.
func (o Options) settled(a *antenna.Antenna) (Options, error) {
	o.Method, o.Starts = cmp.Or(o.Method, Misell), cmp.Or(o.Starts, 6)
	switch {
	case o.Method != Misell && o.Method != Zernike:
		return o, fmt.Errorf("retrieve.method is %q: give misell or zernike", o.Method)
	case o.Order != 0 && (o.Order < 2 || o.Order > maxOrder):
		return o, fmt.Errorf("retrieve.order is %d: give 2 to %d, or use the misell method for finer detail", o.Order, maxOrder)
	case o.Starts < minStarts || o.Starts > maxStarts:
		return o, fmt.Errorf("retrieve.starts is %d: give %d to %d", o.Starts, minStarts, maxStarts)
	case !(o.SourceDiameter >= 0):
		return o, fmt.Errorf("retrieve.source_diameter_arcsec is %g: give the disc's diameter, or 0 for a point", o.SourceDiameter/unit.Arcsecond)
	case o.Pixel != 0 && !(o.Pixel >= a.Diameter/maxPixels && o.Pixel <= a.Diameter/8):
		return o, fmt.Errorf("reduce.pixel_m is %g: give %.3g to %.3g, or leave it out", o.Pixel, a.Diameter/maxPixels, a.Diameter/8)
	}
	return o, o.Surface.Check(a)
}
