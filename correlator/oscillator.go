package correlator

import (
	"math/cmplx"

	"github.com/radio-holography/holo/correlator/internal/kernel"
)

// oscillator mixes a tone down to one value per bin. Its phase θ starts from zero in each integration; that is
// harmless, because both channels share it.
type oscillator struct {
	bins
	frequency   float64      // cycles per sample
	cos, sin    []float32    // over one chunk, as kernel.Mix takes them
	once, twice []complex128 // each bin's mean of e^{jθ} and of e^{2jθ}: how DC and the image leak into it
}

func newOscillator(b bins) oscillator {
	size := 2 * min(b.samples, chunk)
	return oscillator{bins: b, cos: make([]float32, size), sin: make([]float32, size),
		once: make([]complex128, b.count), twice: make([]complex128, b.count)}
}

// tune sets the frequency, which must be neither 0 nor ±½.
func (o *oscillator) tune(frequency float64) {
	o.frequency = frequency
	step, phasor := turns(frequency), 1+0i
	for i := 0; i < len(o.cos); i += 2 {
		cos, sin := float32(real(phasor)), float32(imag(phasor))
		o.cos[i], o.cos[i+1], o.sin[i], o.sin[i+1] = cos, cos, sin, sin
		phasor *= step
	}
	// A bin's sum of e^{jθ} is a geometric series, so it needs only the phasors at the bin's edges.
	shortest := o.samples / int64(o.count)
	short := turns(frequency * float64(shortest))
	byOnce, byTwice := 1/(step-1), 1/(step*step-1)
	phasor = 1
	for k, length := range o.lengths {
		next := phasor * short
		if length > float64(shortest) {
			next *= step
		}
		o.once[k] = scaled((next-phasor)*byOnce, 1/length)
		o.twice[k] = scaled((next*next-phasor*phasor)*byTwice, 1/length)
		phasor = next
	}
}

// channel gathers one channel's sums over an integration.
type channel struct {
	total kernel.Mixed // its Tone is left to the bins
	tone  []complex128 // by bin: sums, which separate turns into means
}

func (c *channel) clear() {
	c.total = kernel.Mixed{}
	clear(c.tone)
}

// add takes the sums of a piece of bin k, from a chunk that began at the given phasor.
func (c *channel) add(k int, piece *kernel.Mixed, phasor complex128) {
	c.tone[k] += piece.Tone * cmplx.Conj(phasor)
	c.total.Image += piece.Image * phasor
	c.total.Add(piece.Moments)
}

// mix adds the chunk that begins at sample start to both channels.
func (o *oscillator) mix(s, r *channel, signal, reference []float32, start int64) {
	phasor := turns(o.frequency * float64(start))
	o.split(start, len(signal), func(k, from, to int) {
		var pieces [2]kernel.Mixed
		kernel.Mix(&pieces[0], &pieces[1], signal[from:to], reference[from:to], o.cos[from:to], o.sin[from:to])
		s.add(k, &pieces[0], phasor)
		r.add(k, &pieces[1], phasor)
	})
}

// separate leaves in c.tone each bin's mean of the tone alone, and returns the variance per sample of all else.
//
// It fits x = tone·e^{jθ} + image·e^{−jθ} + dc by least squares and takes the last two out of every bin. A window
// would only weaken them, and would cost a fifth in noise; the fit removes them exactly and costs nothing once the
// tone is a few cycles per integration from the centre and the edges of the band.
func (o *oscillator) separate(c *channel) (variance float64) {
	n := float64(o.samples)
	var once, twice, atTone complex128
	for k, length := range o.lengths {
		once += scaled(o.once[k], length/n)
		twice += scaled(o.twice[k], length/n)
		atTone += scaled(c.tone[k], 1/n)
	}
	atImage, atDC := scaled(c.total.Image, 1/n), scaled(c.total.Sum, 1/n)

	// The normal equations, with dc eliminated.
	p, q := 1-norm(once), twice-once*once
	t, i := atTone-atDC*cmplx.Conj(once), atImage-atDC*once
	inverse := 1 / (p*p - norm(q))
	tone, image := scaled(scaled(t, p)-cmplx.Conj(q)*i, inverse), scaled(scaled(i, p)-q*t, inverse)
	dc := atDC - tone*once - image*cmplx.Conj(once)

	rest := c.total.Power - n*real(cmplx.Conj(tone)*atTone+cmplx.Conj(image)*atImage+cmplx.Conj(dc)*atDC)
	for k, length := range o.lengths {
		c.tone[k] = scaled(c.tone[k], 1/length) - image*cmplx.Conj(o.twice[k]) - dc*cmplx.Conj(o.once[k])
		rest -= length * norm(c.tone[k]-tone)
	}
	return max(rest, 0) / (n - float64(o.count) - 2)
}
