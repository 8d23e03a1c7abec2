package atmosphere

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/num/lsq"
)

// A Dip is the total power on blank sky at several elevations. That is opaque − emission·exp(−τ·air mass), where
// opaque is what an opaque sky would give. Such a curve cannot tell all three, so one of the first two must be given.
type Dip struct {
	Elevations, Powers []float64
	Emission           float64 // the air's temperature times the forward efficiency, if the powers are in kelvin
	Load               float64 // otherwise the power on an absorber as warm as the air, which stands for opaque
}

// An Opacity is the fit to a dip.
type Opacity struct {
	Zenith, Sigma    float64 // in nepers
	Opaque, Emission float64
	Scatter          float64
}

// Transmission returns the fraction of a source's power that the air passes at an elevation.
func (o Opacity) Transmission(elevation float64) float64 {
	return math.Exp(-o.Zenith * airMass(elevation, wetHeight))
}

// Fit finds the opacity. A clear sky and a nearly opaque one both change little with elevation, so it starts from
// each, and keeps the better of those that leave the receiver a noise of its own above zero.
func (d Dip) Fit() (Opacity, error) {
	const fewest, significant = 4, 3
	const distinct = 2 // the ratio of scatters by which one solution must beat another
	if len(slices.Compact(slices.Sorted(slices.Values(d.Elevations)))) < fewest {
		return Opacity{}, errors.New("a sky dip needs four or more elevations: measure from about 20° up to the zenith")
	}
	var fits []Opacity
	for _, start := range []float64{0.01, 2} {
		if o, ok := d.fitFrom(start); ok && o.Emission > 0 && (d.Load > 0 || o.Opaque > o.Emission) && o.Zenith > significant*o.Sigma {
			fits = append(fits, o)
		}
	}
	if len(fits) == 0 {
		return Opacity{}, errors.New("no opacity fits these readings, which should rise smoothly toward the horizon: check them, and the temperature or the load that sets their scale")
	}
	best, other := fits[0], fits[len(fits)-1]
	if other.Scatter < best.Scatter {
		best, other = other, best
	}
	if math.Abs(math.Log(best.Zenith/other.Zenith)) > 0.1 && other.Scatter < distinct*best.Scatter {
		return Opacity{}, errors.New("a low opacity and a high one fit these readings equally well: measure over a wider range of elevations, or against a load")
	}
	return best, nil
}

func (d Dip) fitFrom(opacity float64) (Opacity, bool) {
	unpack := func(p []float64) Opacity {
		if d.Load > 0 {
			return Opacity{Zenith: p[0], Opaque: d.Load, Emission: p[1]}
		}
		return Opacity{Zenith: p[0], Opaque: p[1], Emission: d.Emission}
	}
	start := []float64{opacity, floats.Max(d.Powers)}
	if d.Load > 0 {
		start[1] = d.Load - floats.Min(d.Powers)
	}
	fit, ok := lsq.Curve(func(elevation float64, p, gradient []float64) float64 {
		o, mass := unpack(p), airMass(elevation, wetHeight)
		passed := o.Transmission(elevation)
		gradient[0], gradient[1] = o.Emission*mass*passed, 1
		if d.Load > 0 {
			gradient[1] = -passed
		}
		return o.Opaque - o.Emission*passed
	}).Fit(d.Elevations, d.Powers, start)
	o := unpack(fit.Parameters)
	o.Sigma, o.Scatter = fit.Sigma[0], fit.Scatter
	return o, ok
}
