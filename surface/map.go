package surface

import (
	"math"

	"github.com/radio-holography/holo/antenna"
)

// A Field is the complex field in the aperture, with the known effects of range and defocus taken out.
type Field struct {
	Grid
	Wavelength float64
	Resolution float64 // side of the square that holds one independent measurement
	// Magnification is that of the optics during the measurement, which [Fit] uses in place of the antenna's. 0 if not known.
	Magnification float64

	Amplitude []float64 // in any unit
	Phase     []float64 // more positive where the path is shorter
	Unwrapped bool      // Phase is continuous already and must not be unwrapped again

	// Illumination is a smooth model of Amplitude, from which weights are taken. If nil, Amplitude is smoothed.
	Illumination []float64
	// Noise is the standard deviation of the field's real or imaginary part, in the unit of Amplitude.
	Noise float64
	// Spread is a further standard deviation of Phase that does not average down across a panel, or nil.
	Spread []float64
	// Sharp says that panel edges have been freed of the blur of a finite raster.
	Sharp bool

	// Propagated says that Noise and Spread come from the covariance of a fit that allowed for the panels' waviness.
	Propagated bool
	// Unambiguous is the largest surface error that the measurement tells from its aliases, if it was made at several
	// frequencies. It is 0 for one, which tells up to a quarter wavelength.
	Unambiguous float64
	// Range and Defocus give the geometry in which the rays met the surface: the transmitter's distance from the
	// vertex, and the feed's axial shift. Left at zero, the rays are those of a focused dish in the far field.
	Range, Defocus float64
}

// A Map is a surface's departure from its best-fit paraboloid.
type Map struct {
	Grid
	Wavelength float64 // 0 if the surface was not measured by radio
	Resolution float64 // side of the square that holds one independent measurement
	Sharp      bool    // panel edges have been freed of the blur of a finite raster
	Propagated bool    // Sigma and Spread allow for the panels' waviness already

	Error        []float64 // ε, NaN where masked
	Sigma        []float64 // standard deviation of ε from noise, independent from one Resolution to the next
	Spread       []float64 // further standard deviation of ε that does not average down across a panel, or nil
	Illumination []float64 // smooth field amplitude, about 1 at its brightest
	Amplitude    []float64 // measured field amplitude on the same scale, unmasked; nil if there was no field
	Phase        []float64 // unwrapped aperture phase before the fit, NaN where masked; nil if there was no field

	// Targets, if not nil, are the measured points from which the images were interpolated. Panels are fitted to them.
	Targets []Target

	Paraboloid Paraboloid
	RMS        RMS
	// Ambiguous lists the panels, by index in the layout, that stand so near a quarter wavelength from their
	// surroundings that they may really be half a wavelength the other way.
	Ambiguous []int
	// Vortices counts the places round which the phase does not close, so that no unwrapping there is sure.
	Vortices int
}

// A Target is one independently measured point of a surface.
type Target struct {
	X, Y         float64
	Error, Sigma float64 // ε and its standard deviation
}

// RMS holds the three usual measures of a surface, each about its own mean.
type RMS struct {
	Normal   float64 // of ε
	HalfPath float64 // of ε cos(ψ/2)
	Weighted float64 // of ε cos(ψ/2) weighted by the field amplitude: the one that sets the gain
}

// Measure returns the rms of errors, an image of ε on the map's grid, over the pixels that are not NaN.
func (m *Map) Measure(a *antenna.Antenna, errors []float64) RMS {
	var normal, halfPath, weighted moments
	for i, e := range errors {
		if math.IsNaN(e) {
			continue
		}
		half := e * a.Obliquity(m.XY(i))
		normal.add(e, 1)
		halfPath.add(half, 1)
		weighted.add(half, m.Illumination[i])
	}
	return RMS{normal.deviation(), halfPath.deviation(), weighted.deviation()}
}

type moments struct{ weight, sum, squares float64 }

func (m *moments) add(x, weight float64) {
	m.weight, m.sum, m.squares = m.weight+weight, m.sum+weight*x, m.squares+weight*x*x
}

func (m *moments) deviation() float64 {
	mean := m.sum / m.weight
	return math.Sqrt(max(m.squares/m.weight-mean*mean, 0))
}
