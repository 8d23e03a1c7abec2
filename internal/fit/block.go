package fit

import (
	"math"
	"slices"
)

// A basis is a family of real functions on the aperture.
type basis interface {
	// at prepares the functions for repeated evaluation at some sites.
	at(s *sites) table
}

// A table is a basis at fixed sites. Its methods take the first so many coefficients, the rest being zero.
type table interface {
	// add adds the weighted sum of the functions to dst, which has a value for each site.
	add(dst, coefficients []float64)
	// project is the transpose of add. It overwrites dst.
	project(dst, values []float64)
}

// A block is the coefficients of one basis, with their prior.
type block struct {
	basis         // nil if the values are not those of a function
	nodes   table // at the nodes of the quadrature
	values  []float64
	classes []class
	// share multiplies the prior variance of each value; 0 leaves the value out.
	share []float64
	// relative is the curvature of the cost along each value, up to a factor for each class.
	relative []float64
	offset   int // of the values in the solver's vectors
}

// A class is a run of a block's values that have one prior variance.
type class struct {
	from, to  int
	variance  float64 // 0 while the class is switched off
	learnt    bool    // the variance comes from the data
	curvature float64 // of half the cost along a value, over its relative curvature
}

// newBlock returns a block of zeros whose classes end at the given places. They all start switched off.
func newBlock(b basis, nodes *sites, ends ...int) *block {
	n := ends[len(ends)-1]
	k := &block{basis: b, values: make([]float64, n)}
	if b != nil {
		k.nodes = b.at(nodes)
	}
	k.share = slices.Repeat([]float64{1}, n)
	k.relative = slices.Repeat([]float64{1}, n)
	from := 0
	for _, to := range ends {
		k.classes = append(k.classes, class{from: from, to: to, learnt: true})
		from = to
	}
	return k
}

// fix gives a class a prior that is not learnt.
func (b *block) fix(class int, rms float64) *block {
	b.classes[class].variance, b.classes[class].learnt = rms*rms, false
	return b
}

// active returns how many of the first values may be other than zero.
func (b *block) active() int {
	for _, c := range slices.Backward(b.classes) {
		if c.variance > 0 {
			return c.to
		}
	}
	return 0
}

// of returns the block's part of one of the solver's vectors: the whole of it, or only as much as is active.
func (b *block) of(vector []float64, whole bool) []float64 {
	if whole {
		return vector[b.offset:][:len(b.values)]
	}
	return vector[b.offset:][:b.active()]
}

// add adds to dst the function at the nodes that has the given coefficients.
func (b *block) add(dst, coefficients []float64) {
	if len(coefficients) > 0 {
		b.nodes.add(dst, coefficients)
	}
}

func (b *block) project(dst, values []float64) {
	if len(dst) > 0 {
		b.nodes.project(dst, values)
	}
}

// each visits the values of a class that are not left out.
func (b *block) each(c *class, visit func(i int)) {
	for i := c.from; i < c.to; i++ {
		if b.share[i] > 0 {
			visit(i)
		}
	}
}

// calibrate sets each class's curvature from the gradient that pure noise gives, whose mean square is the curvature.
// That allows for the raster's resolution and for the weather at the cost of one adjoint transform.
func (b *block) calibrate(noiseGradient []float64) {
	for k := range b.classes {
		c := &b.classes[k]
		var sum, count float64
		b.each(c, func(i int) {
			sum += noiseGradient[i] * noiseGradient[i] / b.relative[i]
			count++
		})
		c.curvature = sum / max(count, 1)
	}
}

// freedom returns about how many of the values the data determine, as opposed to the prior.
func (b *block) freedom() (count float64) {
	for k := range b.classes {
		c := &b.classes[k]
		b.each(c, func(i int) {
			gain := c.curvature * b.relative[i] * c.variance * b.share[i]
			count += gain / (1 + gain)
		})
	}
	return count
}

const (
	// classSigmas is how many standard deviations a class's power must stand above that of noise to be switched on.
	classSigmas = 5
	// faintestClass is the signal-to-noise ratio, in power, below which a class is switched off again.
	faintestClass = 0.03
	// The blocks overlap, and each would claim the whole of a misfit that they share. So a variance changes by at most
	// these factors in a round.
	fastestFall = 20
	fastestRise = 3
	// settledRatio is the change of a variance that is worth another round. The moves hardly depend on the variances.
	settledRatio = 2
)

// learn updates the learnt variances, given the gradient of the data's part of the cost, and reports whether any
// changed by much.
//
// Treating the values as independent, value + gradient/curvature is what the data alone would say. Its variance is the
// prior's plus the noise's, 1/curvature, and the prior's follows by weighted moments.
func (b *block) learn(gradient []float64) (changed bool) {
	for k := range b.classes {
		c := &b.classes[k]
		if !c.learnt || !(c.curvature > 0) {
			continue
		}
		var excess, total, curvature, count float64
		b.each(c, func(i int) {
			h := c.curvature * b.relative[i] * b.share[i]
			free := (b.values[i] + gradient[i]*b.share[i]/h) / math.Sqrt(b.share[i])
			weight := math.Pow(c.variance+1/h, -2)
			excess += weight * (free*free - 1/h)
			total += weight
			curvature += h
			count++
		})
		variance, noise := excess/total, count/curvature
		switch {
		case c.variance > faintestClass*noise:
			variance = min(max(variance, c.variance/fastestFall), c.variance*fastestRise)
		case !(variance > classSigmas*math.Sqrt(4/count)*noise): // both the gradient and the curvature are χ² estimates
			variance = 0
			clear(b.values[c.from:c.to])
		}
		ratio := (variance + noise/2) / (c.variance + noise/2)
		changed = changed || max(ratio, 1/ratio) > settledRatio
		c.variance = variance
	}
	return changed
}
