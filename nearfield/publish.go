package nearfield

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/fit"
	"github.com/radio-holography/holo/internal/model/optics"
	"github.com/radio-holography/holo/internal/num/nufft"
	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/surface"
)

// lit are the pixels of a grid that lie outside the shadows.
type lit struct {
	grid   surface.Grid
	pixels []int
	x, y   []float64
}

// A remainder is what one raster shows at the lit pixels beyond the fitted dish.
type remainder struct {
	image       []complex128 // the transform of the residual, on the whole grid
	amplitude   []float64    // the dish's and the remainder's together
	error       []float64    // the surface error that the remainder adds
	sensitivity []float64
	paraboloid  []float64 // the phase of the first map's
}

// faintest keeps the remainder's phase small where the dish is dark. It is a share of the brightest amplitude.
const faintest = 0.01

// remainder takes the fitted dish at the lit pixels, and which of its observations this is.
func (r *reduction) remainder(at *lit, dish *fit.Aperture, number int, residual []complex128) remainder {
	weighted := make([]complex128, len(r.u))
	for k, j := range r.origins {
		if j >= 0 {
			weighted[j] = residual[k] * cmplx.Rect(r.weights[j], r.K*r.Lever(r.u[j], r.v[j]))
		}
	}
	n := len(at.x)
	rest := remainder{make([]complex128, at.grid.Len()), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)}
	nufft.New(r.kernel.Places(pixelCentres(at.grid)), r.kernel.Frequencies(r.u, r.v), residualTolerance).Adjoint(rest.image, weighted)
	turns := optics.Phasors(n, func(i int) float64 {
		x, y := at.x[i], at.y[i]
		rest.sensitivity[i] = r.measured.Sensitivity(r.Antenna, x, y)
		rest.paraboloid[i] = r.measured.OffsetPhase(r.Antenna, r.first.Paraboloid.Offsets, x, y)
		return -(r.known(x, y) + rest.paraboloid[i] + dish.Phase[number][i] + rest.sensitivity[i]*dish.Error[i])
	})
	amplitudes := dish.Amplitude[number]
	least := faintest * slices.Max(amplitudes)
	for i, pixel := range at.pixels {
		z := rest.image[pixel] * turns[i]
		rest.amplitude[i] = math.Sqrt(phasor.Norm(z + complex(amplitudes[i], 0)))
		rest.error[i] = math.Atan2(imag(z), max(amplitudes[i], least)+real(z)) / rest.sensitivity[i]
	}
	return rest
}

// residualTolerance can be loose, since the residual is a small part of the field.
const residualTolerance = 1e-3

// publish sets the first raster's Field to the fitted dish plus the mean of what each raster shows beyond it.
func publish(all []*reduction, solution *fit.Solution) {
	r := all[0]
	at, geometry := &lit{grid: r.outputGrid()}, r.Antenna.Geometry()
	for i := range at.grid.Len() {
		if x, y := at.grid.XY(i); geometry.Open(x, y) {
			at.pixels, at.x, at.y = append(at.pixels, i), append(at.x, x), append(at.y, y)
		}
	}
	dish := solution.At(at.x, at.y)

	var own remainder
	sums, weights, totals := make([]float64, len(at.x)), make([]float64, len(at.x)), make([]float64, len(all))
	for n, each := range all {
		rest := each.remainder(at, dish, n, solution.Fits[n].Residual)
		if each.fieldNoise = solution.Fits[n].FieldNoise; len(all) > 1 {
			each.checkAgreement(all, at, dish, n, rest)
		}
		for i, e := range rest.error {
			signal := dish.Amplitude[n][i] * rest.sensitivity[i] / (each.fieldNoise * each.Sampling.Resolution)
			sums[i] += signal * signal * e
			weights[i] += signal * signal
			totals[n] += signal * signal
		}
		if n == 0 {
			own = rest
		}
	}

	f := r.newField(at.grid)
	f.Unwrapped, f.Sharp, f.Propagated = true, solution.Sharp, true
	f.Noise = r.fieldNoise * math.Sqrt(totals[0]/floats.Sum(totals))
	f.Illumination, f.Spread = make([]float64, f.Len()), make([]float64, f.Len())
	for i, z := range own.image {
		f.Amplitude[i], f.Phase[i] = math.Sqrt(phasor.Norm(z)), math.NaN()
		if x, y := f.XY(i); math.Hypot(x, y) < geometry.BlockageRadius {
			f.Amplitude[i] = r.measured.Interpolate(r.measured.Amplitude, x, y)
		}
	}
	var changes []float64
	for i, pixel := range at.pixels {
		f.Illumination[pixel], f.Amplitude[pixel] = max(dish.Amplitude[0][i], 0), own.amplitude[i]
		f.Spread[pixel] = dish.Spread[i] * own.sensitivity[i]
		if r.narrow != nil && math.IsNaN(r.measured.Interpolate(r.measured.Phase, at.x[i], at.y[i])) {
			continue
		}
		f.Phase[pixel] = own.paraboloid[i] + own.sensitivity[i]*(dish.Error[i]+sums[i]/weights[i])
		if at.grid == r.grid && !math.IsNaN(f.Phase[pixel]+r.measured.Phase[pixel]) {
			changes = append(changes, math.Remainder(f.Phase[pixel]-r.measured.Phase[pixel], 2*math.Pi)/r.K)
		}
		if r.pointing != (surface.Offsets{}) {
			f.Phase[pixel] += f.OffsetPhase(r.Antenna, r.pointing, at.x[i], at.y[i])
		}
	}
	if changes != nil {
		r.Corrections = append(r.Corrections, newCorrection("Blur, ringing and disturbances that the fit took out", changes, nil))
	}
	r.Field = f
}
