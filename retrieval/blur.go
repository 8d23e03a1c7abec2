package retrieval

import (
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/num/fft"
	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/surface"
)

// A blur takes out of the remainder what is finer than the maps resolve. Defocus brings the sidelobes of such ripples
// into the maps from some parts of the dish only, so they belong in the fit but not in the result.
//
// What the maps fix is the spectrum of the complex field, so it is that which is cut, as a complex raster's is, and
// not its phase and amplitude apart. Dividing by the smooth amplitude, cut alike, takes out the ringing of the edges.
type blur struct {
	plan   *fft.Plan2D
	kept   []float64 // of each frequency along an axis
	places []int     // of the sites on the padded grid
}

// newBlur is for sites at the given pixels of a field.
func newBlur(field *surface.Field, pixels []int) *blur {
	n := fft.Size(field.N * 3 / 2)
	b := &blur{plan: fft.NewPlan2D(n, n), kept: make([]float64, n), places: make([]int, len(pixels))}
	for k := range b.kept {
		perCycle := float64(field.N) / float64(n) // the edge is one cycle across the dish wide
		b.kept[k] = min(max(float64(field.N)*field.Pixel/field.Resolution/2+0.5-float64(min(k, n-k))*perCycle, 0), 1)
	}
	for site, i := range pixels {
		b.places[site] = i/field.N*n + i%field.N
	}
	return b
}

// evaluate sets a sampledField to the field of the parameters, as far as the maps resolve it.
func (b *blur) evaluate(c *sampledField, p []float64) {
	if c.evaluate(p); c.free == nil {
		return
	}
	free := make([]float64, len(c.phase))
	c.polynomialPhase(free, c.polynomial.of(p), c.plates.of(p))
	floats.SubTo(free, c.phase, free)
	whole := b.cut(func(i int) complex128 { return cmplx.Rect(c.amplitude[i], free[i]) })
	smooth := b.cut(func(i int) complex128 { return complex(c.smooth[i], 0) })
	for i, place := range b.places {
		lit := max(real(smooth[place]), c.smooth[i]/4) // ringing can darken the rim under a steep taper
		size, turn := cmplx.Polar((1 + phasor.Scale(whole[place]-smooth[place], 1/lit)) * cmplx.Rect(1, -free[i]))
		c.amplitude[i], c.phase[i] = size*c.smooth[i], c.phase[i]+turn
	}
}

// cut returns the padded grid of a value at each site, without the frequencies that are not resolved.
func (b *blur) cut(at func(site int) complex128) []complex128 {
	n := len(b.kept)
	z := make([]complex128, n*n)
	for site, place := range b.places {
		z[place] = at(site)
	}
	b.plan.Forward(z)
	for k := range z {
		z[k] = phasor.Scale(z[k], b.kept[k/n]*b.kept[k%n]/float64(n*n))
	}
	b.plan.Inverse(z)
	return z
}
