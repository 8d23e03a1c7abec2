package fit

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/model/reflector"
	"github.com/radio-holography/holo/internal/num/fft"
	"github.com/radio-holography/holo/internal/num/phasor"
)

const (
	// searchField is the width of the image in which rays are sought, in diameters, and searchReach how far from its
	// middle they are looked for. Beyond that, the gridding dims and aliases them.
	searchField = 4
	searchReach = 1.5
	mostPixels  = 1600 // across that image; a wider raster is searched in its middle only

	mostEchoes = 4
	mostStrays = 6
	// rayGap is the least distance, in resolutions, between rays of one kind. An echo that near to the direct ray would
	// look like a shift of the whole dish.
	rayGap    = 3
	gapSigmas = 2.5 // that distance over the width of the likeness of two rays
	// Fainter rays than these, at −70 and −90 dB, move a panel by a hundred-thousandth of a wavelength or so.
	faintestEcho  = 3e-4
	faintestStray = 3e-5
	// strayContrast is the least power of a stray ray over the mean of the image round it. A line, such as a leg's
	// shadow that is wider than stated, reaches about ten.
	strayContrast = 20
)

// A searchImage is the power of the Fourier transform of some samples, from direction to place. It holds the square
// within reach pixels of the middle.
type searchImage struct {
	reach int
	pixel float64
	power []float64
}

// newSearchImage spreads values bilinearly on a grid of directions, and transforms that. It leaves out the boresight
// samples, which would outweigh all the rest and say nothing of a ray's place.
func (o *observation) newSearchImage(value func(j int) complex128) searchImage {
	diameter := o.Kernel.Dish.Diameter
	n := fft.Size(min(int(1.2*searchField*diameter/o.Resolution), mostPixels))
	grid, scale := make([]complex128, n*n), searchField/o.Kernel.Beamwidth()
	wrap := func(i int) int { return i + n&(i>>63) }
	for j, weight := range o.Weight {
		u, v := o.U[j]*scale, o.V[j]*scale
		if weight == 0 || max(math.Abs(u), math.Abs(v)) >= float64(n/2) {
			continue
		}
		z, left, bottom := value(j), math.Floor(u), math.Floor(v)
		for corner := range 4 {
			column, row := left+float64(corner%2), bottom+float64(corner/2)
			grid[wrap(int(row))*n+wrap(int(column))] += phasor.Scale(z, (1-math.Abs(u-column))*(1-math.Abs(v-row)))
		}
	}
	fft.NewPlan2D(n, n).Forward(grid)
	m := searchImage{reach: int(searchReach / searchField * float64(n)), pixel: searchField * diameter / float64(n)}
	m.power = make([]float64, 0, m.side()*m.side())
	for row := -m.reach; row <= m.reach; row++ {
		for column := -m.reach; column <= m.reach; column++ {
			m.power = append(m.power, phasor.Norm(grid[wrap(row)*n+wrap(column)]))
		}
	}
	return m
}

func (m searchImage) side() int { return 2*m.reach + 1 }

func (m searchImage) place(i int) (x, y float64) {
	return m.pixel * float64(i%m.side()-m.reach), m.pixel * float64(i/m.side()-m.reach)
}

// flatten divides the image by the means of the rows and columns of another, made from noise. That undoes the
// weather's dimming, which is strongest across the direction of scan. A slight dimming outward is put back, so that of
// the aliases that a regular raster gives a ray, the nearest is taken.
func (m searchImage) flatten(noise searchImage) {
	side := m.side()
	columns, rows := make([]float64, side), make([]float64, side)
	for i, power := range noise.power {
		columns[i%side] += power
		rows[i/side] += power
	}
	for k := range columns {
		outward := 1 + math.Pow(float64(k-m.reach)/float64(m.reach), 2)
		columns[k], rows[k] = outward*columns[k], outward*rows[k]
	}
	for i := range m.power {
		m.power[i] /= columns[i%side] * rows[i/side]
	}
}

// frame is the half-width, in pixels, of the surroundings against which a point is judged: about six resolutions.
const frame = 8

// peak returns the place of the brightest local maximum that accept takes. It gives up after a few.
func (m searchImage) peak(accept func(i int) bool) (place reflector.Vector, found bool) {
	side, p := m.side(), m.power
	var maxima []int
	least := faintestPeak * floats.Max(p)
	for row := frame; row < side-frame; row++ {
		for i := row*side + frame; i < (row+1)*side-frame; i++ {
			if p[i] > least && p[i] >= max(p[i-1], p[i+1], p[i-side], p[i+side]) {
				maxima = append(maxima, i)
			}
		}
	}
	slices.SortFunc(maxima, func(a, b int) int { return cmp.Or(cmp.Compare(p[b], p[a]), a-b) })
	for _, i := range maxima[:min(len(maxima), mostPeaks)] {
		if accept(i) {
			vertex := func(step int) float64 { // of the parabola through the logarithms of three pixels
				return 0.5 * m.pixel * math.Log(p[i+step]/p[i-step]) / math.Log(p[i]*p[i]/(p[i-step]*p[i+step]))
			}
			x, y := m.place(i)
			place = reflector.Vector{X: x + vertex(1), Y: y + vertex(side)}
			return place, !math.IsNaN(place.X + place.Y)
		}
	}
	return place, false
}

// Only this many maxima, down to this share of the brightest pixel, are looked at. Lesser rays show in a later round.
const (
	mostPeaks    = 50
	faintestPeak = 0.3
)

// isPoint reports whether a pixel stands far above its surroundings, from two resolutions out.
func (m searchImage) isPoint(i int) bool {
	const inner = 3
	var sum, count float64
	for row := -frame; row <= frame; row++ {
		for column := -frame; column <= frame; column++ {
			if max(column, -column, row, -row) >= inner {
				sum += m.power[i+row*m.side()+column]
				count++
			}
		}
	}
	return m.power[i] > strayContrast*sum/count
}

// findRay looks for the strongest echo or stray ray in the residual. It adds it as an active term, at zero, if it is
// worth trying.
func (o *observation) findRay(cause Cause) bool {
	echo := cause == Echo
	most, stage, faintest := mostStrays, strayStage, faintestStray
	if echo {
		most, stage, faintest = mostEchoes, echoStage, faintestEcho
	}
	for _, t := range o.terms {
		if t.cause == cause {
			most--
		}
	}
	if most <= 0 || !o.fit.allows(cause) {
		return false
	}
	imageOf := func(whitened []complex128) searchImage {
		o.filter.transpose(whitened)
		return o.newSearchImage(func(j int) complex128 {
			if echo {
				return whitened[j] * cmplx.Conj(o.model[j])
			}
			return o.slopes[j].adjoint(whitened[j])
		})
	}
	m := imageOf(slices.Clone(o.whitened))
	if echo && len(o.filter.active) > 0 {
		noise := make([]complex128, len(o.U))
		fillWithNoise(noise, 0)
		m.flatten(imageOf(noise))
	}
	place, found := m.peak(func(i int) bool {
		x, y := m.place(i)
		return (echo || m.isPoint(i)) && o.isApart(cause, x, y)
	})
	if !found {
		return false
	}
	if !echo {
		place = o.trueAlias(place)
	}
	t := &term{effect: ray{place, echo}, cause: cause, stage: stage, linear: 2, values: make([]float64, 5)}
	t.prior = []float64{receiverPrior, receiverPrior, o.Resolution, o.Resolution, o.Kernel.Dish.Radius() / 2}
	if fall, size := o.scoreRay(t); size < faintest || !o.worthTrying(t, fall) {
		return false
	}
	t.active, t.since = true, o.fit.rounds
	o.insert(t)
	o.propagate()
	o.whiten()
	return true
}

// isApart reports whether a place is clear of the rays of a kind that are known already.
func (o *observation) isApart(cause Cause, x, y float64) bool {
	near := func(p reflector.Vector) bool { return o.likeness(x-p.X, y-p.Y) > math.Exp(-gapSigmas*gapSigmas/2) }
	for _, t := range o.terms {
		if r, isRay := t.effect.(ray); isRay && t.cause == cause && near(r.place(t.values)) {
			return false
		}
	}
	return cause == Stray || !near(reflector.Vector{})
}

// likeness returns the correlation of two rays that are x, y apart, over the middle of the raster. It falls as a
// Gaussian, and rises again wherever a regular raster makes one ray an alias of the other.
func (o *observation) likeness(x, y float64) float64 {
	k := o.Kernel.K
	width := gapSigmas / (k * rayGap * o.Resolution)
	var sum complex128
	var total float64
	for j, u := range o.U {
		if square := (u*u + o.V[j]*o.V[j]) / (width * width); square < 12 {
			weight := o.Weight[j] * math.Exp(-square/2)
			sum += cmplx.Rect(weight, k*(x*u+y*o.V[j]))
			total += weight
		}
	}
	return cmplx.Abs(sum) / total
}

// scoreRay is score for a ray that is not yet in the chain. It ignores the terms that would follow it, which are small.
func (o *observation) scoreRay(t *term) (fall, size float64) {
	s := &signal{o, 0, slices.Clone(o.model), slices.Repeat([]complex128{1}, len(o.model))}
	trial := term{values: t.values[:t.linear], prior: t.prior[:t.linear]}
	for range t.values {
		trial.columns = append(trial.columns, make([]complex128, len(o.model)))
	}
	t.apply(s, t.values, trial.columns)
	trial.columns = trial.columns[:t.linear]
	for _, column := range trial.columns {
		for j := range column {
			if t.cause == Stray {
				column[j] = o.slopes[j].apply(column[j])
			}
		}
		o.filter.whiten(column)
	}
	return o.score(&trial)
}

// findTerms switches on and fits whatever terms the residual calls for, and reports whether there were any.
func (o *observation) findTerms() (added bool) {
	for range mostEchoes {
		more := false
		for _, try := range []func() bool{
			func() bool { return o.findRay(Stray) },
			func() bool { return o.findRay(Echo) },
			func() bool { return o.tryTerms(false) },
		} {
			if try() {
				o.refineTerms(3)
				more = true
			}
		}
		if !more {
			break
		}
		added = true
	}
	return added
}
