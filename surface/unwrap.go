package surface

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/model/reflector"
	"github.com/radio-holography/holo/internal/num/lsq"
	"github.com/radio-holography/holo/internal/num/robust"
)

func wrap(phase float64) float64 { return phase - 2*math.Pi*math.RoundToEven(phase/(2*math.Pi)) }

// unwrap returns the continuous phase of each pixel kept, and the number of vortices in the field.
//
// Feed and pointing offsets, which may wind through many turns, are fitted to the phase's slope and taken out first.
// What is left is smoothed just enough to be free of vortices, so that it has one unwrapping only. Smoothing also
// carries it across the leg shadows. Each pixel then takes the turn nearest to that guide.
func (d *disc) unwrap() (phase []float64, vortices int) {
	phase = gather(d.field.Phase, d.pixels)
	if d.field.Unwrapped && d.field.Unambiguous > 0 { // a step of any size may be real
		return phase, 0
	}
	rest := d.removeWinding(phase)
	near, level := d.level(rest)
	if !level {
		near, vortices = d.follow(rest)
	}
	if d.field.Unwrapped {
		return phase, vortices
	}
	var mean float64
	for n := range phase {
		phase[n] += near[n] + wrap(rest[n]-near[n]) - rest[n]
		mean += phase[n] / float64(len(phase))
	}
	for n := range phase {
		phase[n] -= mean - wrap(mean)
	}
	return phase, vortices
}

// level returns a constant guide, and whether it will do: on a good dish the whole phase lies within less than a turn,
// with no step of half a turn in it.
func (d *disc) level(phase []float64) ([]float64, bool) {
	var sumCos, sumSin float64
	for n := 0; n < len(phase); n += len(phase)/200 + 1 {
		sin, cos := math.Sincos(phase[n])
		sumCos, sumSin = sumCos+cos, sumSin+sin
	}
	middle, level := math.Atan2(sumSin, sumCos), true
	d.eachPair(func(n, m int) {
		here, there := wrap(phase[n]-middle), wrap(phase[m]-middle)
		level = level && max(math.Abs(here), math.Abs(there), math.Abs(here-there)) < 0.75*math.Pi
	})
	return slices.Repeat([]float64{middle}, len(phase)), level
}

// follow returns the unwrapped phase of the smoothed field at each pixel kept, and the vortices of the least smoothed.
func (d *disc) follow(rest []float64) (near []float64, vortices int) {
	f := d.field
	cos, sin := make([]float64, len(rest)), make([]float64, len(rest))
	for n, i := range d.pixels {
		s, c := math.Sincos(rest[n])
		cos[n], sin[n] = c*d.illumination[i], s*d.illumination[i]
	}

	broad := d.antenna.Diameter / 16
	broadCos, broadSin := f.blur(d.pixels, cos, broad), f.blur(d.pixels, sin, broad)
	var best guide
	// In noise, start from enough cells for a signal-to-noise ratio of about three where the dish is dimly lit.
	noisy := f.Noise / d.peak / robust.Quantile(gather(d.illumination, d.pixels), 0.1)
	for reach := f.Resolution * max(0.25, 1.5*noisy); ; reach = 2 * max(reach, f.Pixel) {
		g := newGuide(d, f.blur(d.pixels, cos, reach), f.blur(d.pixels, sin, reach), broadCos, broadSin)
		if best.phase == nil {
			vortices = g.vortices
		}
		if best.phase == nil || g.vortices < best.vortices {
			best = g
		}
		if g.vortices == 0 || reach > broad || f.Unwrapped {
			break
		}
	}
	near = gather(best.unwrapped(f.Grid), d.pixels)
	if vortices > 0 && noisy < 0.2 { // a panel's slope is taken from steps between pixels, which noise would swamp
		d.followPanels(near, rest)
	}
	return near, vortices
}

// eachPair calls visit for every two kept pixels that share a side, by their places in d.pixels.
func (d *disc) eachPair(visit func(n, m int)) {
	above := 0
	for n, i := range d.pixels {
		if n+1 < len(d.pixels) && d.pixels[n+1] == i+1 {
			visit(n, n+1)
		}
		for above < len(d.pixels) && d.pixels[above] < i+d.field.N {
			above++
		}
		if above < len(d.pixels) && d.pixels[above] == i+d.field.N {
			visit(n, above)
		}
	}
}

// removeWinding returns phase less the offsets that best match its steps from pixel to pixel, which need no unwrapping.
func (d *disc) removeWinding(phase []float64) []float64 {
	rest, k := slices.Clone(phase), d.field.wavenumber()
	var fitted reflector.Modes
	for range 4 {
		normal := lsq.New(reflector.FeedZ)
		var row [reflector.FeedZ]float64
		d.eachPair(func(n, m int) {
			// Every third row and column is plenty. Along each the noise of one step cancels that of the next.
			line := d.pixels[n] % d.field.N
			if d.pixels[m] == d.pixels[n]+1 {
				line = d.pixels[n] / d.field.N
			}
			if line%3 != 0 {
				return
			}
			for j := range row {
				row[j] = -k * (d.slopes[m][j+1] - d.slopes[n][j+1])
			}
			normal.Add(row[:], wrap(rest[m]-rest[n]), d.illumination[d.pixels[n]])
		})
		steps := normal.Solve()
		if steps == nil {
			break // this only eases the guide's work, and the guide counts the vortices of any winding that is left
		}
		for j, step := range steps {
			fitted[j+1] += step
		}
		before := slices.Clone(rest)
		d.subtract(rest, phase, offsetsOf(fitted))
		for n := range before {
			before[n] -= rest[n]
		}
		if floats.Max(before)-floats.Min(before) < math.Pi {
			break
		}
	}
	return rest
}

// followPanels moves the guide onto each panel's own plane, so that a panel that stands far from its neighbours is
// not cut in two by a turn of phase. The plane's height stays within half a turn of the guide.
func (d *disc) followPanels(guide, phase []float64) {
	layout := d.antenna.Layout
	if layout == nil {
		return
	}
	type plane struct {
		x, y, count  float64
		slope        [2]complex128 // their arguments are the mean step in phase along x and y
		flat, tilted complex128    // their arguments are the height without and with that slope
	}
	planes, panel := make([]plane, len(layout.Panels)+1), make([]int, len(phase))
	turn := func(phase float64) complex128 { sin, cos := math.Sincos(phase); return complex(cos, sin) }
	angle := func(z complex128) float64 { return math.Atan2(imag(z), real(z)) }
	for n := range phase {
		panel[n] = layout.PanelAt(d.x[n], d.y[n]) + 1
		p := &planes[panel[n]]
		p.x, p.y, p.count = p.x+d.x[n], p.y+d.y[n], p.count+1
	}
	d.eachPair(func(n, m int) {
		if panel[n] == panel[m] {
			axis := min(d.pixels[m]-d.pixels[n]-1, 1)
			planes[panel[n]].slope[axis] += turn(phase[m] - guide[m] - phase[n] + guide[n])
		}
	})
	tilt := make([]float64, len(phase))
	for n := range phase {
		if p := &planes[panel[n]]; panel[n] > 0 {
			tilt[n] = (angle(p.slope[0])*(d.x[n]-p.x/p.count) + angle(p.slope[1])*(d.y[n]-p.y/p.count)) / d.field.Pixel
			p.flat, p.tilted = p.flat+turn(phase[n]-guide[n]), p.tilted+turn(phase[n]-guide[n]-tilt[n])
		}
	}
	for n := range phase {
		// A vortex of noise adds a whole turn to the steps, and so a slope that matches the panel worse than none.
		if p := &planes[panel[n]]; cmplx.Abs(p.tilted) > cmplx.Abs(p.flat) {
			guide[n] += tilt[n] + angle(p.tilted)
		} else {
			guide[n] += angle(p.flat)
		}
	}
}

// ambiguousPanels lists the panels whose mean phase is near half a turn from their surroundings or, where the
// unwrapping had to guess, from the paraboloid.
func (d *disc) ambiguousPanels(residual []float64, guessed bool) []int {
	near := 0.7 * math.Pi
	if reach := d.field.Unambiguous; reach > 0 { // the same margin, short of that reach
		near += 2*d.field.wavenumber()*reach - math.Pi
	}
	layout := d.antenna.Layout
	if layout == nil || floats.Max(residual)-floats.Min(residual) < near {
		return nil
	}
	around := d.field.smooth(d.pixels, residual, d.antenna.Diameter/12)
	sums := make([]struct{ own, around, count float64 }, len(layout.Panels))
	for n, i := range d.pixels {
		if p := layout.PanelAt(d.x[n], d.y[n]); p >= 0 {
			sums[p].own, sums[p].around, sums[p].count = sums[p].own+residual[n], sums[p].around+around[i], sums[p].count+1
		}
	}
	var panels []int
	for p, s := range sums {
		// The panel itself makes up as much as half of its surroundings, which hides that much of its step.
		step, far := math.Abs(s.own-s.around), math.Abs(s.own) > near*s.count
		if step > near*s.count || far && (guessed || step > near*s.count/2) {
			panels = append(panels, p)
		}
	}
	return panels
}
