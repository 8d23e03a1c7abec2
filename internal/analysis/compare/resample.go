package compare

import (
	"math"
	"slices"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/surface"
)

// common returns the maps on the grid of the coarsest, and showing no more detail than it does.
func common(a *antenna.Antenna, maps []*surface.Map) []*surface.Map {
	like := *maps[0]
	for _, m := range maps {
		if m.Resolution > like.Resolution {
			like.Grid, like.Resolution = m.Grid, m.Resolution
		}
		like.Sharp = like.Sharp && m.Sharp
	}
	alike := make([]*surface.Map, len(maps))
	for i, m := range maps {
		alike[i] = resample(a, m, &like)
	}
	return alike
}

// resample returns a copy of m with the grid, resolution and sharpness of like.
func resample(a *antenna.Antenna, m, like *surface.Map) *surface.Map {
	out := &surface.Map{
		Grid: like.Grid, Resolution: like.Resolution, Sharp: like.Sharp, Propagated: m.Propagated && m.Grid == like.Grid, Wavelength: m.Wavelength,
		Paraboloid: m.Paraboloid, Ambiguous: m.Ambiguous,
	}
	// Rasters meant to be alike differ a little, and filtering for that would only add error.
	blurred := m.Resolution < like.Resolution/1.05 || m.Sharp && !like.Sharp
	if !blurred && m.N == like.N && math.Abs(m.Pixel/like.Pixel-1)*float64(m.N) < 0.01 {
		out.Error, out.Sigma, out.Spread, out.Illumination = slices.Clone(m.Error), slices.Clone(m.Sigma), m.Spread, m.Illumination
		return out
	}
	width := m.Pixel
	if blurred {
		width = max(width, like.Resolution)
	}
	// No filter carries a step, so the panels' own shapes are taken out first and drawn afresh on the new grid.
	smooth, steps := m.Error, make([]float64, out.Len())
	if like.Sharp && a.Layout != nil {
		if s, err := adjusters.Solve(a, m, adjusters.Options{}); err == nil {
			smooth, steps = s.Expected, adjusters.Effect(a.Layout, out.Grid, Amounts(s))
		}
	}
	out.Error = filter(m.Grid, smooth, out.Grid, width)
	out.Sigma, out.Illumination = make([]float64, out.Len()), make([]float64, out.Len())
	if m.Spread != nil {
		out.Spread = make([]float64, out.Len())
	}
	for i := range out.Error {
		x, y := out.XY(i)
		out.Sigma[i] = m.Interpolate(m.Sigma, x, y) * m.Resolution / out.Resolution
		if out.Illumination[i] = m.Interpolate(m.Illumination, x, y); math.IsNaN(out.Illumination[i]) {
			out.Illumination[i] = 0
		}
		if m.Spread != nil {
			out.Spread[i] = m.Interpolate(m.Spread, x, y)
		}
		if out.Error[i] -= steps[i]; math.IsNaN(m.Interpolate(m.Error, x, y)+out.Error[i]+out.Sigma[i]) || !a.Open(x, y) {
			out.Error[i], out.Sigma[i] = math.NaN(), math.NaN()
		}
	}
	return out
}

// Amounts returns the amount of each move of a setting.
func Amounts(s *adjusters.Setting) []float64 {
	amounts := make([]float64, len(s.Moves))
	for n, move := range s.Moves {
		amounts[n] = move.Amount
	}
	return amounts
}

// filter returns an image on another grid, without the detail that a square raster of the given resolution cannot
// see. The kernel is that raster's own, a sinc, cut off smoothly. Masked pixels have no say, and where too little is
// left the result is NaN.
func filter(from surface.Grid, image []float64, to surface.Grid, resolution float64) []float64 {
	const leastWeight = 0.3 // of the kernel on measured pixels; a straight edge leaves a half
	const lobes = 4
	sinc := func(t float64) float64 {
		if t == 0 {
			return 1
		}
		return math.Sin(math.Pi*t) / (math.Pi * t)
	}
	first, kernels := make([]int, to.N), make([][]float64, to.N)
	for j := range kernels {
		centre, scale := float64(j-to.N/2)*to.Pixel/from.Pixel+float64(from.N/2), resolution/from.Pixel
		first[j] = max(int(math.Ceil(centre-lobes*scale)), 0)
		for i := first[j]; i < from.N && float64(i) < centre+lobes*scale; i++ {
			t := (float64(i) - centre) / scale
			kernels[j] = append(kernels[j], sinc(t)*sinc(t/lobes)/scale)
		}
	}
	// Each pass filters the rows and writes them as columns. The imaginary part carries the weight.
	pass := func(in []complex128) []complex128 {
		rows := len(in) / from.N
		out := make([]complex128, rows*to.N)
		for row := range rows {
			for j, kernel := range kernels {
				for k, w := range kernel {
					out[j*rows+row] += complex(w, 0) * in[row*from.N+first[j]+k]
				}
			}
		}
		return out
	}
	weighted := make([]complex128, len(image))
	for i, value := range image {
		if !math.IsNaN(value) {
			weighted[i] = complex(value, 1)
		}
	}
	result := make([]float64, to.Len())
	for i, sum := range pass(pass(weighted)) {
		if result[i] = real(sum) / imag(sum); imag(sum) < leastWeight {
			result[i] = math.NaN()
		}
	}
	return result
}
