package fit

import (
	"math/cmplx"
	"slices"

	"github.com/radio-holography/holo/internal/num/phasor"
)

// caution returns the factor by which every threshold of significance is raised.
//
// With plain jitter the model misses something, whose errors are neither independent nor Gaussian, and the dish's
// prior is suspect too. A disturbance must then also show where no field on the dish could mimic it.
func (p *processes) caution() float64 {
	const plainJitter, factor = 0.02, 8
	if p[jitter].rms > plainJitter {
		return factor
	}
	return 1
}

// beyondDish returns about what is left of some samples once any field on the open aperture is taken out.
func (o *observation) beyondDish(samples []complex128) []complex128 {
	beyond, field := make([]complex128, len(o.U)), make([]complex128, len(o.turn)+len(o.shadowSites.x))
	for j, w := range o.Weight {
		beyond[j] = phasor.Scale(o.slopes[j].undo(samples[j]), w)
	}
	o.rough.Adjoint(field, beyond)
	for i, area := range o.fit.area {
		field[i] = phasor.Scale(field[i], area)
	}
	clear(field[len(o.fit.area):])
	o.rough.Forward(beyond, field)
	for j, z := range beyond {
		beyond[j] = samples[j] - o.slopes[j].direct*z
	}
	return beyond
}

// weatherDeviance is the least fall in the deviance, for each sample, that shows weather. Weather that doubles the error
// of the moves gives several times as much.
const weatherDeviance = 0.05

// showsWeather reports whether the residual beyond the dish looks like weather, and not just like jitter.
func (o *observation) showsWeather() bool {
	l, p := o.newLikelihood(o.beyondDish(o.residual)), processes{}
	white := l.try(&p, jitter, l.deviances(p)[0])
	deviance := white
	for k, cause := range processCauses[:gainDrift] {
		if l.interval > 0 && o.fit.allows(cause) {
			deviance = l.try(&p, k, deviance)
		}
	}
	return white-l.tune(&p, deviance) > weatherDeviance*float64(len(l.residual))
}

// isStormy reports whether weather plainly outweighs the noise.
func (o *observation) isStormy() bool {
	const misfit = 2 // times what the noise of the faint samples would give
	return dot(o.whitened, o.whitened) > misfit*2*float64(len(o.U)) && o.showsWeather()
}

// mildCompression is 1 dB. Beyond it the receiver's law is no longer just a cubic, and only a model that explains the
// samples down to their noise can show that a cubic will do.
const mildCompression = 0.11

// mimicked returns the active terms that do not show beyond the dish, if caution is called for. A stray ray inside the
// rim never could, and is known by being a point.
func (o *observation) mimicked() []*term {
	terms := slices.DeleteFunc(o.activeTerms(), func(t *term) bool { return t.cause == Stray })
	if o.filter.processes.caution() == 1 || len(terms) == 0 {
		return nil
	}
	o.propagate()
	defer o.refresh()
	residual := o.beyondDish(o.residual)
	o.filter.whiten(residual)
	return slices.DeleteFunc(terms, func(t *term) bool {
		if t.cause == Compression && cmplx.Abs(o.compressionAtPeak(t)) > mildCompression {
			o.saturated = true
			return false
		}
		own := o.beyondDish(t.size())
		o.filter.whiten(own)
		return dot(own, own)+2*dot(own, residual) > o.threshold(t) // the rise in the misfit there without the term
	})
}
