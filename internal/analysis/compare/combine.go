package compare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/surface"
)

// Difference returns after less before, where both are measured and at the coarser resolution. It is positive where
// the surface has moved toward the focus, against the bulk of the dish. Its Paraboloid holds the change in the maps'
// own fitted offsets.
func Difference(a *antenna.Antenna, before, after *surface.Map) (*surface.Map, error) {
	maps := common(a, []*surface.Map{before, after})
	d := combine(maps, []float64{-1, 1})
	return d, newFrame(a, maps).removeRobustly(a, d)
}

// blend returns a map with everything but its images: the facts that a combination of maps on one grid has.
func blend(maps []*surface.Map, shares []float64) *surface.Map {
	last := maps[len(maps)-1]
	out := &surface.Map{
		Grid: last.Grid, Resolution: last.Resolution, Sharp: last.Sharp,
		Propagated: !slices.ContainsFunc(maps, func(m *surface.Map) bool { return !m.Propagated }),
		Error:      make([]float64, last.Len()), Sigma: make([]float64, last.Len()), Illumination: make([]float64, last.Len()),
	}
	var variances [8]float64
	for n, m := range maps {
		floats.AddScaled(out.Illumination, 1/float64(len(maps)), m.Illumination)
		if m.Wavelength > 0 && (out.Wavelength == 0 || m.Wavelength < out.Wavelength) {
			out.Wavelength = m.Wavelength
		}
		out.Ambiguous = append(out.Ambiguous, m.Ambiguous...)
		for k, size := range offsets(&m.Paraboloid.Offsets) {
			*offsets(&out.Paraboloid.Offsets)[k] += shares[n] * *size
			variances[k] += math.Pow(shares[n]**offsets(&m.Paraboloid.Sigma)[k], 2)
		}
	}
	for k, sigma := range offsets(&out.Paraboloid.Sigma) {
		*sigma = math.Sqrt(variances[k])
	}
	slices.Sort(out.Ambiguous)
	out.Ambiguous = slices.Compact(out.Ambiguous)
	return out
}

func offsets(o *surface.Offsets) [8]*float64 {
	return [8]*float64{&o.Piston, &o.PointingU, &o.PointingV, &o.Feed.X, &o.Feed.Y, &o.Feed.Z, &o.AstigmatismPlus, &o.AstigmatismCross}
}

// combine returns the sum of maps on one grid, each times its share, where all of them are measured.
func combine(maps []*surface.Map, shares []float64) *surface.Map {
	out := blend(maps, shares)
	for n, m := range maps {
		floats.AddScaled(out.Error, shares[n], m.Error)
		for i, sigma := range m.Sigma {
			out.Sigma[i] += shares[n] * shares[n] * sigma * sigma
		}
		if m.Spread != nil && out.Spread == nil {
			out.Spread = make([]float64, out.Len())
		}
		for i, spread := range m.Spread {
			out.Spread[i] = math.Max(out.Spread[i], spread)
		}
	}
	for i, variance := range out.Sigma {
		out.Sigma[i] = math.Sqrt(variance)
	}
	return out
}

// A Mean is the average of maps of an unchanged dish.
type Mean struct {
	*surface.Map
	Shares []float64 // of each map in the mean
	Pairs  []Pair    // of each map and the next
	// Excess is how many times their stated noise the maps scatter by. Where that is beyond chance, Sigma has been
	// multiplied by it, and otherwise it is 1.
	Excess float64
}

// A Pair is what the difference of two maps says about either one: its figures are those of the difference over √2.
type Pair struct {
	Repeatability surface.RMS
	Noise         float64 // the Repeatability.Normal that their stated noise alone would give
	Excess        float64 // how many times their stated noise they differ by
}

// Repeatability returns the rms over the pairs of their repeatability along the normal, or NaN for a single map.
func (mean *Mean) Repeatability() float64 {
	var squares float64
	for _, pair := range mean.Pairs {
		squares += pair.Repeatability.Normal * pair.Repeatability.Normal
	}
	return math.Sqrt(squares / float64(len(mean.Pairs)))
}

// Disagreement returns the index of the first pair of maps that cannot be of one surface, or -1.
func (mean *Mean) Disagreement() int {
	const (
		mostExcess = 5   // a stated noise that leaves out the weather is not this far out
		harmless   = 0.1 // of the mean's rms: with that much error, the moves still take away 99 % of its square
	)
	return slices.IndexFunc(mean.Pairs, func(p Pair) bool {
		return p.Excess > mostExcess && p.Repeatability.Normal > harmless*mean.RMS.Normal
	})
}

// Average returns the mean of one or more maps, weighted by inverse variance, at the coarsest resolution and wherever
// any of them is measured. One map is returned as it is.
func Average(a *antenna.Antenna, maps []*surface.Map) (*Mean, error) {
	if len(maps) == 1 {
		return &Mean{Map: maps[0], Shares: []float64{1}, Excess: 1}, nil
	}
	maps = common(a, maps)
	f, mean := newFrame(a, maps), &Mean{Shares: weights(maps)}
	var excesses []float64
	for n, m := range maps[1:] {
		// Over different masks the same dish has different paraboloids, so each map is laid on the one before.
		d := combine(maps[n:n+2], []float64{-1, 1})
		apart, err := f.fit(a, d, d.Error)
		if err != nil {
			return nil, err
		}
		floats.Sub(m.Error, apart)
		floats.Sub(d.Error, apart)
		floats.Scale(1/math.Sqrt2, d.Error)
		floats.Scale(1/math.Sqrt2, d.Sigma)
		mean.Pairs = append(mean.Pairs, Pair{Repeatability: d.Measure(a, d.Error), Noise: Noise(d), Excess: excess(a, d)})
		excesses = append(excesses, mean.Pairs[n].Excess)
	}
	mean.Map, mean.Excess = blend(maps, mean.Shares), beyondChance(excesses)
	mean.fill(maps)
	return mean, f.removeBestFit(a, mean.Map)
}

// fill sets the mean's images.
func (mean *Mean) fill(maps []*surface.Map) {
	if slices.ContainsFunc(maps, func(m *surface.Map) bool { return m.Spread != nil }) {
		mean.Spread = make([]float64, mean.Len())
	}
	for i := range mean.Error {
		var total, sum, variance, spread float64
		for _, m := range maps {
			if math.IsNaN(m.Error[i]) {
				continue
			}
			own := 0.0
			if m.Spread != nil && m.Spread[i] > 0 {
				own = m.Spread[i]
			}
			w := weight(math.Hypot(m.Sigma[i], own))
			total += w
			sum += w * m.Error[i]
			variance += w * w * m.Sigma[i] * m.Sigma[i]
			spread += w * own
		}
		mean.Error[i], mean.Sigma[i] = sum/total, mean.Excess*math.Sqrt(variance)/total
		if mean.Spread != nil {
			mean.Spread[i] = spread / total
		}
	}
}

// weight returns an inverse variance that is finite.
func weight(sigma float64) float64 { return 1 / max(sigma*sigma, 1e-24) }

// weights returns shares that add up to 1, in proportion to the inverse variances of the maps.
func weights(maps []*surface.Map) []float64 {
	shares := make([]float64, len(maps))
	for n, m := range maps {
		shares[n] = weight(math.Hypot(Noise(m), typical(m, m.Spread)))
	}
	floats.Scale(1/floats.Sum(shares), shares)
	return shares
}

// Noise returns the rms that a map would have from its noise alone.
func Noise(m *surface.Map) float64 { return typical(m, m.Sigma) }

// typical returns the root mean square of an image, which may be nil, over a map's mask.
func typical(m *surface.Map, image []float64) float64 {
	var squares, n float64
	for i, value := range image {
		if !math.IsNaN(m.Error[i] + value) {
			squares, n = squares+value*value, n+1
		}
	}
	return math.Sqrt(squares / max(n, 1))
}

// beyondChance returns the typical excess, or 1 if chance could give that.
func beyondChance(excesses []float64) float64 {
	const chanceExcess = 1.2 // a stated noise is itself good only to about a fifth
	if usual := robust.Median(excesses); usual > chanceExcess {
		return usual
	}
	return 1
}

// excess returns how many times its stated noise a map that should be empty holds. Where there are panels it is
// judged on their shapes, since the atmosphere and drift disturb those far more than they disturb single pixels.
func excess(a *antenna.Antenna, d *surface.Map) float64 {
	var ratios []float64
	for _, p := range newPanels(a, d) {
		if p.dof > 0 {
			ratios = append(ratios, p.whitener(nil).chiSquare(p.Solve(d.Error))/medianChiSquare(p.dof))
		}
	}
	if len(ratios) >= 20 {
		return math.Sqrt(robust.Median(ratios))
	}
	ratios = ratios[:0]
	for i, e := range d.Error {
		if !math.IsNaN(e) {
			ratios = append(ratios, e*math.Sqrt(weight(d.Sigma[i])))
		}
	}
	return robust.Spread(ratios)
}
