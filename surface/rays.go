package surface

import (
	"math"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/model/reflector"
)

// Sensitivity returns the phase that a unit surface error adds to the field at (x, y). For a focused dish in the
// far field it is 2k cos(ψ/2); a transmitter at 25 diameters changes it by 1 % at the rim.
func (f *Field) Sensitivity(a *antenna.Antenna, x, y float64) float64 {
	return f.wavenumber() * f.rays(a).Shortening(x, y)
}

// OffsetPhase returns the phase that offsets add to the field at (x, y). The feed's path is not linearised, so it
// holds for offsets of many wavelengths.
func (f *Field) OffsetPhase(a *antenna.Antenna, o Offsets, x, y float64) float64 {
	modes := reflector.Modes{o.Piston, o.PointingU, o.PointingV, o.Feed.X, o.Feed.Y, o.Feed.Z, o.AstigmatismPlus, o.AstigmatismCross}
	return -f.wavenumber() * f.rays(a).Path(&modes, x, y)
}

func (f *Field) wavenumber() float64 { return 2 * math.Pi / f.Wavelength }

func (f *Field) rays(a *antenna.Antenna) reflector.Rays {
	return reflector.Rays{Reflector: a.Geometry(), Range: f.Range, Defocus: f.Defocus}
}

func offsetsOf(m reflector.Modes) Offsets {
	return Offsets{
		Piston: m[reflector.Piston], PointingU: m[reflector.PointingU], PointingV: m[reflector.PointingV],
		Feed:            antenna.Vector{X: m[reflector.FeedX], Y: m[reflector.FeedY], Z: m[reflector.FeedZ]},
		AstigmatismPlus: m[reflector.AstigmatismPlus], AstigmatismCross: m[reflector.AstigmatismCross],
	}
}
