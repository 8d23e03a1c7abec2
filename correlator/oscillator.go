package correlator

import (
	"math/cmplx"

	"github.com/radio-holography/holo/correlator/internal/kernel"
	"github.com/radio-holography/holo/internal/num/phasor"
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
	step, rotation := turns(frequency), 1+0i
	for i := 0; i < len(o.cos); i += 2 {
		cos, sin := float32(real(rotation)), float32(imag(rotation))
		o.cos[i], o.cos[i+1], o.sin[i], o.sin[i+1] = cos, cos, sin, sin
		rotation *= step
	}
	// A bin's sum of e^{jθ} is a geometric series, so it needs only the phasors at the bin's edges.
	shortest := o.samples / int64(o.count)
	short := turns(frequency * float64(shortest))
	byOnce, byTwice := 1/(step-1), 1/(step*step-1)
	rotation = 1
	for k, length := range o.lengths {
		next := rotation * short
		if length > float64(shortest) {
			next *= step
		}
		o.once[k] = phasor.Scale((next-rotation)*byOnce, 1/length)
		o.twice[k] = phasor.Scale((next*next-rotation*rotation)*byTwice, 1/length)
		rotation = next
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
func (c *channel) add(k int, piece *kernel.Mixed, rotation complex128) {
	c.tone[k] += piece.Tone * cmplx.Conj(rotation)
	c.total.Image += piece.Image * rotation
	c.total.Add(piece.Moments)
}

// mix adds the chunk that begins at sample start to both channels.
func (o *oscillator) mix(s, r *channel, signal, reference []float32, start int64) {
	rotation := turns(o.frequency * float64(start))
	o.split(start, len(signal), func(k, from, to int) {
		var pieces [2]kernel.Mixed
		kernel.Mix(&pieces[0], &pieces[1], signal[from:to], reference[from:to], o.cos[from:to], o.sin[from:to])
		s.add(k, &pieces[0], rotation)
		r.add(k, &pieces[1], rotation)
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
		once += phasor.Scale(o.once[k], length/n)
		twice += phasor.Scale(o.twice[k], length/n)
		atTone += phasor.Scale(c.tone[k], 1/n)
	}
	atImage, atDC := phasor.Scale(c.total.Image, 1/n), phasor.Scale(c.total.Sum, 1/n)

	// The normal equations, with dc eliminated.
	p, q := 1-phasor.Norm(once), twice-once*once
	t, i := atTone-atDC*cmplx.Conj(once), atImage-atDC*once
	inverse := 1 / (p*p - phasor.Norm(q))
	tone, image := phasor.Scale(phasor.Scale(t, p)-cmplx.Conj(q)*i, inverse), phasor.Scale(phasor.Scale(i, p)-q*t, inverse)
	dc := atDC - tone*once - image*cmplx.Conj(once)

	rest := c.total.Power - n*real(cmplx.Conj(tone)*atTone+cmplx.Conj(image)*atImage+cmplx.Conj(dc)*atDC)
	for k, length := range o.lengths {
		c.tone[k] = phasor.Scale(c.tone[k], 1/length) - image*cmplx.Conj(o.twice[k]) - dc*cmplx.Conj(o.once[k])
		rest -= length * phasor.Norm(c.tone[k]-tone)
	}
	return max(rest, 0) / (n - float64(o.count) - 2)
}
