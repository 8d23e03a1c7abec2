package retrieval

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A curvature approximates the second derivatives of the cost, in the way of Gauss and Newton: in full among the
// global parameters, and on the diagonal for the rest. It is not changed once made.
type curvature struct {
	inverse  *mat.SymDense // of the global block, with the prior's share: the covariance, if there is nothing else
	diagonal bool          // the block could not be inverted: its diagonal will guide a step, but is no covariance
	local    []float64     // the maps' share alone, indexed as the parameters
}

// solve divides a vector by the curvature, given the prior's variances.
func (c *curvature) solve(v, variance []float64) []float64 {
	n, dst := c.inverse.SymmetricDim(), make([]float64, len(v))
	mat.NewVecDense(n, dst[:n]).MulVec(c.inverse, mat.NewVecDense(n, v[:n]))
	for i := n; i < len(v); i++ {
		dst[i] = v[i] / (c.local[i] + 1/variance[i])
	}
	return dst
}

// linearise works out the curvature where the beams stand, and forgets the way there.
func (f *fit) linearise() {
	inverse, whole := f.globalInverse()
	f.curvature, f.descent = &curvature{inverse, !whole, f.localCurvature()}, nil
}

// globalInverse takes one transform for each global parameter of each map.
func (f *fit) globalInverse() (inverse *mat.SymDense, whole bool) {
	n, c := f.global.len(), f.field
	terms := c.terms
	if f.panels != nil {
		terms = make([][]float64, len(c.terms))
		for t := range terms {
			one := make([]float64, len(terms))
			one[t], terms[t] = 1, make([]float64, len(c.x))
			c.polynomialPhase(terms[t], one, make([]float64, f.plates.len()))
		}
	}
	sums := make([]*mat.SymDense, len(f.beams))
	f.eachBeam(func(b *beam) {
		columns := make([][]float64, n)
		for t, term := range terms {
			columns[f.polynomial.from+t] = b.derivative(1i, c.amplitude, term)
		}
		for t, term := range c.tapers {
			columns[f.taper.from+t] = b.derivative(1, c.smooth, term)
		}
		for _, s := range b.settings {
			factor := complex(0, s.scale)
			if s.onAmplitude {
				factor = complex(s.scale, 0)
			}
			columns[s.index] = b.derivative(factor, c.amplitude, s.shape)
		}
		sums[b.number] = mat.NewSymDense(n, nil)
		for i, left := range columns {
			for j, right := range columns[:i+1] {
				if left != nil && right != nil {
					sums[b.number].SetSym(i, j, floats.Dot(left, right))
				}
			}
		}
	})
	total, inverse := sums[0], mat.NewSymDense(n, nil)
	for _, sum := range sums[1:] {
		total.AddSym(total, sum)
	}
	for i := range n {
		total.SetSym(i, i, (1+1e-10)*total.At(i, i)+1/f.prior.variance[i])
		inverse.SetSym(i, i, 1/total.At(i, i))
	}
	var factor mat.Cholesky
	if whole = factor.Factorize(total); whole {
		_ = factor.InverseTo(inverse) // only a warning that some parameters are known far better than others
	}
	return inverse, whole
}

// localCurvature uses the fact that the gradient of pure noise has the curvature as its covariance. A few draws are
// enough, since they are averaged over parameters that are alike: a ring of frequencies, or one term of all panels.
func (f *fit) localCurvature() []float64 {
	if f.free == nil {
		return nil
	}
	const draws = 3
	local, gradient := make([]float64, f.len()), make([]float64, f.len())
	for draw := range draws {
		f.eachBeam(func(b *beam) {
			noise := normals(rand.New(rand.NewPCG(uint64(draw), uint64(b.number))), len(b.u))
			reject(noise, b.baseline[0], b.baseline[1], b.baseline[2], b.shape)
			b.adjoint(f.field, noise)
		})
		f.collect(gradient)
		floats.Mul(gradient, gradient)
		floats.AddScaled(local, 1.0/draws, gradient)
	}
	rings, ones := slices.Clone(f.free.ring), slices.Repeat([]float64{1}, f.free.len())
	for k := range rings {
		rings[k] = max(rings[k], 1)
	}
	pool(f.freePhase.of(local), ones, rings)
	pool(f.freeAmplitude.of(local), ones, rings)
	if f.panels != nil {
		light, terms := make([]float64, f.plates.len()), make([]int, f.plates.len())
		for i, facet := range f.facets {
			for t := range facet.terms {
				light[facet.first+t] += f.area[i] * square(f.field.smooth[i])
				terms[facet.first+t] = min(t, 1)
			}
		}
		pool(f.plates.of(local), light, terms)
	}
	return local
}

// pool shares out the total of each group of values in proportion to their sizes.
func pool(values, sizes []float64, groups []int) {
	n := slices.Max(groups) + 1
	totals, weights := make([]float64, n), make([]float64, n)
	for i, g := range groups {
		totals[g], weights[g] = totals[g]+values[i], weights[g]+sizes[i]
	}
	for i, g := range groups {
		values[i] = sizes[i] * totals[g] / weights[g]
	}
}

func normals(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}
