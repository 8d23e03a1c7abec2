package beam

import (
	"errors"
	"math"

	"github.com/radio-holography/holo/internal/num/unit"
)

// The constants of the SI, and the radio astronomer's unit of flux density.
const (
	boltzmann = 1.380649e-23
	planck    = 6.62607015e-34

	cosmicBackground = 2.725 // K

	Jansky = 1e-26 // W m⁻² Hz⁻¹
)

// Wavelength returns the wavelength in vacuum of a frequency in hertz, or the frequency of a wavelength.
func Wavelength(frequency float64) float64 { return unit.SpeedOfLight / frequency }

// A Source is a round, unpolarised radio source. The zero value is a point.
type Source struct {
	Disc bool    // evenly bright, as a planet is; otherwise Gaussian
	Size float64 // a disc's diameter, or a Gaussian's width at half power
}

// A MainBeam is a Gaussian beam, given by its half-power widths along its two axes.
type MainBeam [2]float64

// SolidAngle returns the beam's solid angle in steradians, 1.133 times the product of its widths.
func (b MainBeam) SolidAngle() float64 { return math.Pi / (4 * math.Ln2) * b[0] * b[1] }

// Coupling returns the fraction of a source's flux that the beam receives when centred on it. For a disc it takes
// the beam as round, with the same solid angle.
func (b MainBeam) Coupling(s Source) float64 {
	switch {
	case s.Size == 0:
		return 1
	case s.Disc:
		x2 := math.Ln2 * s.Size * s.Size / (b[0] * b[1])
		return -math.Expm1(-x2) / x2
	}
	return b[0] * b[1] / (math.Hypot(b[0], s.Size) * math.Hypot(b[1], s.Size))
}

// Deconvolve returns the antenna's own beam, given b as scans across a source show it.
func (b MainBeam) Deconvolve(s Source) (MainBeam, error) {
	const leastBroadening = 1.05 // with less, an error of 1 % in the scan is over 10 % in the beam
	for i, scanned := range b {
		if !(scanned > leastBroadening*s.Size) {
			return b, errors.New("the source is too large for the beam's width to be taken from a scan across it: measure the width on a smaller source")
		}
		if b[i] = math.Sqrt(scanned*scanned - s.Size*s.Size); !s.Disc || s.Size == 0 {
			continue
		}
		for low, high := scanned/10, scanned; high-low > 1e-9*scanned; {
			if b[i] = (low + high) / 2; discResponse(s.Size, b[i], scanned/2) > discResponse(s.Size, b[i], 0)/2 {
				high = b[i]
			} else {
				low = b[i]
			}
		}
	}
	return b, nil
}

// discResponse is in proportion to the power that a round Gaussian beam receives from a disc at an offset. Each chord
// of the disc gives an error function.
func discResponse(diameter, width, offset float64) (sum float64) {
	const chords = 64
	scale := 2 * math.Sqrt(math.Ln2) / width
	for i := 0.5; i < chords; i++ {
		sin, cos := math.Sincos(math.Pi * i / chords)
		sum += sin * math.Erf(scale*sin*diameter/2) * math.Exp(-squared(scale*(cos*diameter/2-offset)))
	}
	return sum
}

// Flux returns the flux density, in W m⁻² Hz⁻¹, of a source with the given Planck brightness temperature at its
// centre, above the cosmic background that it hides.
func (s Source) Flux(temperature, wavelength float64) float64 {
	solidAngle := MainBeam{s.Size, s.Size}.SolidAngle()
	if s.Disc {
		solidAngle = math.Pi / 4 * s.Size * s.Size
	}
	quantum := planck * unit.SpeedOfLight / wavelength
	radiance := func(t float64) float64 {
		return 2 * quantum / (wavelength * wavelength) / math.Expm1(quantum/(boltzmann*t))
	}
	return (radiance(temperature) - radiance(cosmicBackground)) * solidAngle
}

// EffectiveArea returns the collecting area that gives an antenna temperature, in kelvin above the atmosphere, in
// one polarisation from a point source of the given flux density in W m⁻² Hz⁻¹.
func EffectiveArea(temperature, flux float64) float64 { return 2 * boltzmann * temperature / flux }

// Efficiency returns the main-beam efficiency of an antenna with this beam and the given effective area.
func (b MainBeam) Efficiency(area, wavelength float64) float64 {
	return area * b.SolidAngle() / (wavelength * wavelength)
}
