package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/num/parallel"
)

// learn measures each observation's noise and, as far as the phase allows, looks for disturbances and learns their
// statistics. It leaves the observations whitened, and reports whether anything changed by much.
func (f *fit) learn() bool {
	absorbed, n := f.absorbed(), len(f.observations)
	noises, found, stormy, changed := make([]float64, n), make([]bool, n), make([]bool, n), make([]bool, n)
	parallel.For(n, func(n int) {
		o := f.observations[n]
		noises[n] = o.noise
		o.reweigh(absorbed)
		if !f.sharp && f.phase == withDetail && f.rounds == f.entered {
			o.allowForUnresolved()
		}
		if found[n] = f.phase > planesOnly && o.findTerms(); found[n] {
			o.propagate()
			o.reweigh(absorbed)
		}
		stormy[n] = f.phase == withDetail && o.isStormy()
	})
	if f.found = slices.Contains(found, true); slices.Contains(stormy, true) {
		f.phase, f.entered, f.stormy = withWeather, f.rounds, true
	}
	parallel.For(n, func(n int) {
		o := f.observations[n]
		p, learnt := o.learnWeather(o.hasTerms())
		added := (o.hasTerms() || p != processes{}) && o.tryTerms(true)
		if p != o.filter.processes || learnt {
			o.propagate()
			o.setNoise(o.noise, p)
			o.reweigh(absorbed)
		}
		changed[n] = added || learnt || math.Abs(math.Log(o.noise/noises[n])) > settledNoise
	})
	return f.found || slices.Contains(changed, true)
}

// settledNoise is the relative change in the noise that is worth another round.
const settledNoise = 0.15

// reweigh measures the noise, sets the filter to suit, and whitens. The terms' columns must be fresh.
func (o *observation) reweigh(absorbed float64) {
	o.whitenResidual()
	const negligible = 0.03
	if noise := max(o.measureNoise(absorbed), o.leastNoise, noiseFloor); math.Abs(noise/o.noise-1) > negligible {
		o.setNoise(noise, o.filter.processes)
	}
	o.whiten()
}

// unresolvedShare is how well a smooth basis can be trusted to follow the beam of the dish's detail, in amplitude.
const unresolvedShare = 0.1

// allowForUnresolved sets the least noise from the present one, which still holds the dish's detail.
//
// Where no panels give the detail its form, some of it is finer than the basis. Clean, closely spaced samples would
// have that forced into the wrong shapes, or into weather. Its beam is alike over a beamwidth, so it does not average down.
func (o *observation) allowForUnresolved() {
	perBeamwidth := float64(len(o.U)) / floats.Sum(o.Weight)
	o.leastNoise = o.noise * min(unresolvedShare*math.Sqrt(perBeamwidth), 1)
}

func (o *observation) whitenResidual() {
	o.whitened = append(o.whitened[:0], o.residual...)
	o.filter.whiten(o.whitened)
}

// freedom returns about how many of the dish's parameters the data determine. The bases overlap and reach beyond the
// rim, so their count may pass what a field on the aperture can hold.
func (f *fit) freedom() float64 {
	var count, most float64
	for _, b := range f.blocks() {
		count += b.freedom()
	}
	for _, o := range f.observations {
		most += 2 * floats.Sum(f.area) * floats.Sum(o.Weight)
	}
	return min(count, most)
}

// absorbed returns the share of the noise that the fit of the dish takes up.
func (f *fit) absorbed() float64 {
	var numbers float64
	for _, o := range f.observations {
		numbers += 2 * float64(len(o.U))
	}
	return min(f.freedom()/numbers, 0.8)
}

func (f *fit) learnPriors(gradient []float64) (changed bool) {
	for _, b := range f.blocks() {
		changed = b.learn(b.of(gradient, true)) || changed
	}
	// The data show only how the observations differ, and not which is at fault, so their departures share one prior.
	if first := f.observations[0].phases; first != nil {
		for k := range first[0].classes {
			var mean float64
			for _, o := range f.observations {
				mean += o.phases[0].classes[k].variance / float64(len(f.observations))
			}
			for _, o := range f.observations {
				o.phases[0].classes[k].variance = mean
			}
		}
	}
	return changed
}
