package retrieval

import "math"

// weighByPower sets weights that need no model, and under which the misfit is nearly that of the amplitudes.
func (f *fit) weighByPower() {
	f.eachBeam(func(b *beam) {
		weight := make([]float64, len(b.u))
		for j, p := range b.power {
			weight[j] = 1 / math.Sqrt(square(b.floor)+square(0.05)*(max(p, 0)+0.03))
		}
		b.weigh(weight)
	})
}

// reweigh sets the weights from the residuals where the beams stand, and brings those up to date.
//
// If damped they go only halfway there, which stops weights and fit from chasing each other to and fro.
func (f *fit) reweigh(damped bool) {
	noises := f.learnNoise()
	f.redundancy = f.measureRedundancy(noises)

	// What the model misses is a fault of the one field, and so about as large in every map. Left to itself the fit
	// would follow one map closely, learn that this is the quietest, and end by ignoring the others.
	var common noise
	toUnitGain := func(b *beam, t int) float64 { return math.Pow(b.gain, float64(t-2)) }
	for n, b := range f.beams {
		for t := range common {
			common[t] += noises[n][t] * toUnitGain(b, t) / float64(len(noises))
		}
	}
	for n, b := range f.beams {
		for t := range common {
			noises[n][t] = max(noises[n][t], (1-1/f.redundancy)*common[t]/toUnitGain(b, t))
		}
	}
	f.eachBeam(func(b *beam) {
		weight := make([]float64, len(b.u))
		for j := range weight {
			variance := noises[b.number].variance(b.gain * b.pattern[j])
			if out := math.Abs(b.excess(j)) / (outlier * math.Sqrt(variance)); out > 1 {
				variance *= out * out * out
			}
			if weight[j] = 1 / math.Sqrt(variance*f.redundancy); damped {
				weight[j] = math.Sqrt(weight[j] * b.weight[j])
			}
		}
		b.weigh(weight)
		b.compare()
	})
}

// learnNoise returns each map's noise, from its residuals and the share of them that the fit has used up.
func (f *fit) learnNoise() []noise {
	noises, kept := make([]noise, len(f.beams)), 1-min(f.freedom()/float64(f.samples()), 0.7)
	f.eachBeam(func(b *beam) {
		power, residual := make([]float64, len(b.u)), make([]float64, len(b.u))
		for j := range power {
			power[j], residual[j] = b.gain*b.pattern[j], b.excess(j)/math.Sqrt(kept)
		}
		// A misfit that is alike from sample to sample must not pass for a wandering gain, or the main beam would be ignored.
		noises[b.number] = fitNoise(power, residual, 0.03/f.redundancy)
	})
	return noises
}

// measureRedundancy returns how many samples count as one, because neighbouring residuals are alike. Drifts, a
// receiver's time constant and whatever the model misses all make it more than 1.
func (f *fit) measureRedundancy(noises []noise) float64 {
	var pairs, squares float64
	for n, b := range f.beams {
		p, s := coherence(b.blocks, func(j int) float64 {
			return min(max(b.excess(j)/math.Sqrt(noises[n].variance(b.gain*b.pattern[j])), -outlier), outlier)
		})
		pairs, squares = pairs+p, squares+s
	}
	return max(1+pairs/(squares+1), 1)
}

// coherence returns the sums, over all pairs of different samples in each cell, of the products of their values. Noise
// that is independent from sample to sample adds nothing to it.
func coherence(cells [][]int, value func(j int) float64) (pairs, squares float64) {
	for _, members := range cells {
		var sum float64
		for _, j := range members {
			v := value(j)
			sum, squares = sum+v, squares+v*v
		}
		pairs += sum * sum
	}
	return pairs - squares, squares
}
