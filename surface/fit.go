package surface

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/model/reflector"
	"github.com/radio-holography/holo/internal/num/lsq"
	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/robust"
)

// Fit masks and unwraps a field, fits the best paraboloid to it, and returns what is left as a map of surface error.
func Fit(a *antenna.Antenna, f *Field, o Options) (*Map, error) {
	if err := o.Check(a); err != nil {
		return nil, err
	}
	if f.N%2 == 0 || len(f.Amplitude) != f.Len() || len(f.Phase) != f.Len() || !(f.Wavelength > 0 && f.Resolution > 0 && f.Pixel > 0) {
		return nil, errors.New("surface: a field needs an odd grid, an amplitude and a phase for each pixel, a wavelength and a resolution")
	}
	if f.Magnification != 0 {
		a = a.WithMagnification(f.Magnification)
	}
	d, err := newDisc(a, f, o)
	if err != nil {
		return nil, err
	}
	phase, vortices := d.unwrap()
	m := &Map{
		Grid: f.Grid, Wavelength: f.Wavelength, Resolution: f.Resolution, Sharp: f.Sharp, Propagated: f.Propagated, Vortices: vortices,
		Error: blank(f.Len()), Sigma: blank(f.Len()), Phase: blank(f.Len()),
		Illumination: d.illumination, Amplitude: make([]float64, f.Len()),
	}
	for i, amplitude := range f.Amplitude {
		m.Amplitude[i] = amplitude / d.peak
	}
	var residual []float64
	for range outlierPasses {
		if m.Paraboloid, residual, err = d.fitParaboloid(phase, d.outliers(residual), o); err != nil {
			return nil, err
		}
		if f.Unambiguous == 0 {
			break
		}
	}
	if f.Spread != nil {
		m.Spread = blank(f.Len())
	}
	noise := max(f.Noise/d.peak, 1e-7) // a weight needs a finite inverse
	for n, i := range d.pixels {
		sensitivity := f.Sensitivity(a, d.x[n], d.y[n])
		m.Phase[i], m.Error[i] = phase[n], residual[n]/sensitivity
		m.Sigma[i] = noise / d.illumination[i] / sensitivity
		if f.Spread != nil {
			m.Spread[i] = f.Spread[i] / sensitivity
		}
	}
	m.RMS = m.Measure(a, m.Error)
	m.Ambiguous = d.ambiguousPanels(residual, vortices > 0)
	return m, nil
}

func blank(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// free returns the places in a reflector.Modes of the terms' offsets.
func free(terms []Term) []int {
	var places []int
	for place, term := range reflector.Terms {
		if slices.Contains(terms, Term(term)) {
			places = append(places, place)
		}
	}
	return places
}

// outlierPasses lets the paraboloid settle once the outliers no longer drag it.
const outlierPasses = 3

// outliers marks the pixels that are more than an eighth of a wavelength out and far beyond the rest, given the residual
// phase of an earlier fit, if there was one. Several frequencies can measure panels that are far out, which would drag the
// paraboloid, and so give a move to every other panel.
func (d *disc) outliers(residual []float64) []bool {
	const spreads = 4
	marked, limit := make([]bool, len(d.pixels)), max(math.Pi/2, spreads*robust.Spread(residual))
	for n, r := range residual {
		marked[n] = math.Abs(r) > limit
	}
	return marked
}

// fitParaboloid fits the terms to the unwrapped phase, without the pixels marked, and returns the phase that is left.
func (d *disc) fitParaboloid(phase []float64, without []bool, o Options) (Paraboloid, []float64, error) {
	p := Paraboloid{Terms: o.terms()}
	places, residual := free(p.Terms), slices.Clone(phase)
	if len(places) == 0 {
		return p, residual, nil
	}
	k := d.field.wavenumber()
	weight, rows := make([]float64, len(phase)), make([]float64, len(phase)*len(places))
	normal, total := lsq.New(len(places)), 0.0
	for n, i := range d.pixels {
		weight[n] = 1
		if o.Weighting != Uniform {
			weight[n] = d.illumination[i]
		}
		if without[n] {
			weight[n] = 0
		}
		row := rows[n*len(places):][:len(places)]
		for j, place := range places {
			row[j] = -k * d.slopes[n][place]
		}
		normal.Add(row, 0, weight[n])
		total += weight[n]
	}
	inverse := normal.Inverse()
	if inverse == nil {
		return p, nil, fmt.Errorf("the %d pixels in the mask cannot fix the terms in reduce.fit: widen the mask or fit fewer terms", len(phase))
	}

	// Gauss-Newton with the slopes at zero offset. It gains a factor of about f/offset on each pass.
	var fitted, sigma reflector.Modes
	for range 30 {
		sums := make([]float64, len(places))
		for n, r := range residual {
			for j := range sums {
				sums[j] += rows[n*len(places)+j] * weight[n] * r
			}
		}
		var change float64
		for j, step := range lsq.Multiply(inverse, sums) {
			fitted[places[j]] += step
			change += step * sums[j]
		}
		if change/total < 1e-12 { // a microradian rms
			break
		}
		p.Offsets = offsetsOf(fitted)
		d.subtract(residual, phase, p.Offsets)
	}

	var scatter float64
	for n, r := range residual {
		scatter += weight[n] * r * r
	}
	for j, place := range places {
		sigma[place] = math.Sqrt(inverse.At(j, j) * scatter / d.independent())
	}
	p.Sigma = offsetsOf(sigma)
	return p, residual, nil
}

// subtract sets dst to phase less the phase of the offsets.
func (d *disc) subtract(dst, phase []float64, o Offsets) {
	parallel.Chunks(len(dst), 2048, func(lo, hi int) {
		for n := lo; n < hi; n++ {
			dst[n] = phase[n] - d.field.OffsetPhase(d.antenna, o, d.x[n], d.y[n])
		}
	})
}

// independent is the number of independent errors on the surface: one for each resolution cell, but no more than
// three for each panel.
func (d *disc) independent() float64 {
	cells := float64(len(d.pixels)) * math.Pow(min(d.field.Pixel/d.field.Resolution, 1), 2)
	if d.antenna.Layout != nil {
		cells = min(cells, 3*float64(len(d.antenna.Layout.Panels)))
	}
	return cells
}
