package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// An illumination is the amplitude of one observation's field:
//
//	amplitude = level·(exp(taper) + rings + blotches)
//
// The shadows of the hub and the legs, and the edge of the rim, may carry a complex field of their own: from scattering,
// diffraction or direct pick-up.
type illumination struct {
	level       float64
	taper       *block
	details     []*block
	shadows     *block // the real and imaginary parts at each of shadowSites, over level
	shadowSites *sites
	shadowArea  float64 // of each, in square diameters

	envelope, amplitude []float64 // at the nodes: level·exp(taper), and the whole
}

const (
	taperTerms = 7
	taperPrior = 3 // in the natural logarithm: some 26 dB
	// Knots and places in the shadows are this many resolutions apart, which follows all that a raster can see.
	fineSpacing = 0.8
)

// newIllumination returns the taper that best fits the first estimate of the amplitude.
func (o *observation) newIllumination() illumination {
	f, radius := o.fit, o.Kernel.Dish.Radius()
	first := f.nodes.sample(func(x, y float64) float64 { return o.Amplitude(x, y) / o.peak })
	weight := floats.MulTo(make([]float64, len(first)), first, f.area)
	l := illumination{level: floats.Dot(weight, first) / floats.Sum(weight)}
	floats.Mul(weight, first)
	l.taper = newBlock(newShapes(f.nodes, weight, taperTerms, func(dst []float64, x, y float64) {
		x, y = x/radius, y/radius
		r2 := x*x + y*y
		copy(dst, []float64{1, x, y, r2, x*x - y*y, x * y, r2 * r2})
	}), f.nodes, taperTerms).fix(0, taperPrior)
	total := floats.Sum(weight)
	for i, amplitude := range first {
		if amplitude > 0 {
			weight[i] *= math.Log(amplitude/l.level) / total
		}
	}
	l.taper.project(l.taper.values, weight)

	l.details = []*block{f.newRingBlock(), f.newRippleBlock()}
	l.placeShadows(o)
	l.envelope, l.amplitude = l.at(f.nodes, func(b *block) table { return b.nodes })
	return l
}

// placeShadows covers the hub with a grid, and each leg and the outside of the rim with a line of places.
func (l *illumination) placeShadows(o *observation) {
	dish, step, s := o.Kernel.Dish, fineSpacing*o.Resolution, &sites{}
	reach := int(dish.BlockageRadius / step)
	for row := -reach; row <= reach; row++ {
		for column := -reach; column <= reach; column++ {
			if x, y := float64(column)*step, float64(row)*step; math.Hypot(x, y) < dish.BlockageRadius-step/2 {
				s.x, s.y = append(s.x, x), append(s.y, y)
			}
		}
	}
	hub := len(s.x)
	for leg := range dish.Legs.Count {
		sin, cos := math.Sincos(dish.Legs.Direction(leg))
		for r := dish.BlockageRadius + step/2; dish.Within(r*cos, r*sin, 0); r += step {
			across := math.Floor(max(dish.Legs.Width(r)/step, 1))
			for n := range int(across) {
				side := (float64(n) - (across-1)/2) * step
				s.x, s.y = append(s.x, r*cos-side*sin), append(s.y, r*sin+side*cos)
			}
		}
	}
	legs := len(s.x)
	for _, p := range dish.Rim(int(math.Pi * dish.Diameter / step)) {
		outward := 1 + step/2/math.Hypot(p.X, p.Y)
		s.x, s.y = append(s.x, outward*p.X), append(s.y, outward*p.Y)
	}
	l.shadowSites, l.shadowArea = s, step*step/(dish.Diameter*dish.Diameter)
	l.shadows = newBlock(nil, nil, 2*hub, 2*legs, 2*len(s.x))
}

// at returns the envelope and the amplitude at some sites, given each block's table there.
func (l *illumination) at(s *sites, tableOf func(*block) table) (envelope, amplitude []float64) {
	envelope = make([]float64, len(s.x))
	tableOf(l.taper).add(envelope, l.taper.values)
	for i, exponent := range envelope {
		envelope[i] = math.Exp(exponent)
	}
	amplitude = slices.Clone(envelope)
	for _, b := range l.details {
		if n := b.active(); n > 0 {
			tableOf(b).add(amplitude, b.values[:n])
		}
	}
	floats.Scale(l.level, envelope)
	floats.Scale(l.level, amplitude)
	return envelope, amplitude
}

// setShadowCurrents sets the currents that follow those of the nodes.
func (l *illumination) setShadowCurrents(current []complex128, values []float64) {
	current = current[len(current)-len(l.shadowSites.x):]
	clear(current)
	for n := range len(values) / 2 {
		current[n] = complex(l.level*l.shadowArea*values[2*n], l.level*l.shadowArea*values[2*n+1])
	}
}

// projectShadowCurrents is the transpose of setShadowCurrents.
func (l *illumination) projectShadowCurrents(dst []float64, current []complex128) {
	for n, z := range current[len(current)-len(l.shadowSites.x):][:len(dst)/2] {
		dst[2*n], dst[2*n+1] = l.level*l.shadowArea*real(z), l.level*l.shadowArea*imag(z)
	}
}
