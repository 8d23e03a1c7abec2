package correlator

import (
	"cmp"
	"math"
	"math/cmplx"

	"github.com/radio-holography/holo/internal/num/phasor"
)

const (
	defaultBandwidth = 1000 // Hz
	maxBins          = 1 << 17

	// Signal-to-noise ratios of the reference, in power.
	groupSNR = 100 // wanted in a group of bins: multiplying by a reference this good adds 0.5 % to the noise
	lockSNR  = 16  // least in a whole integration: noise alone reaches it once in about a million
	trackSNR = 4   // least in a group whose phase steps are used to find the frequency
)

// beacon is the engine for a tone.
//
// Both channels are mixed down to one value per bin, and the bins are joined into groups just long enough to give
// a clean reference. The visibility is Σ signal × conj(reference) / Σ |reference|² over the groups, so whatever the
// transmitter does more slowly than a group cancels.
type beacon struct {
	oscillator
	signal, reference channel
	unwind            []complex128 // by bin: the unit phasor that takes out the transmitter's phase
	residuals         []complex128 // by bin: what the visibility leaves unexplained

	search  *toneSearch
	tuned   bool    // whether the oscillator has ever been set
	lost    bool    // whether the search is running
	retuned bool    // whether this integration is the first since the search found a tone
	drift   float64 // change of frequency per integration
	level   level
}

func newBeacon(samples int64, rate float64, settings Settings) *beacon {
	bandwidth := cmp.Or(settings.Bandwidth, defaultBandwidth)
	// A bin must be wider in frequency than the search's error.
	n := float64(samples)
	parts := newBins(samples, min(max(math.Round(n*bandwidth/rate), math.Ceil(2*n/maxSpectrum)), maxBins))
	b := &beacon{oscillator: newOscillator(parts), lost: true, unwind: make([]complex128, parts.count), residuals: make([]complex128, parts.count)}
	b.signal.tone, b.reference.tone = make([]complex128, parts.count), make([]complex128, parts.count)
	b.search = newToneSearch(samples, rate, settings, b.resembles)
	return b
}

// resembles reports whether a tone could be the beacon that was lost, rather than a spur that was there all along:
// it must be where the beacon was, or nearly as strong.
func (b *beacon) resembles(t tone) bool {
	return b.level.admits(t.power) || math.Abs(t.frequency-b.frequency) < 1/b.lengths[0]
}

func (b *beacon) add(signal, reference []float32, start int64, _ bool) {
	if b.tuned {
		b.mix(&b.signal, &b.reference, signal, reference, start)
	}
	if b.lost {
		b.search.add(reference)
	}
}

func (b *beacon) interrupt(bool) {
	b.signal.clear()
	b.reference.clear()
	b.search.interrupt()
}

func (b *beacon) finish(bool) result {
	r := result{flags: Unlocked}
	if b.tuned {
		r = b.measure()
		b.signal.clear()
		b.reference.clear()
	}
	if r.flags == 0 {
		b.follow(r)
		return r
	}
	b.lost, b.retuned, b.drift = true, false, 0
	if found, ok := b.search.take(); ok {
		b.tune(found.frequency)
		b.tuned, b.retuned = true, true
	}
	return r
}

// follow steers the oscillator after a good integration, with a second-order loop so that steady drift leaves no lag.
func (b *beacon) follow(r result) {
	if b.retuned {
		b.level = 0
	}
	b.level.follow(r.referencePower)
	next := r.frequency
	if b.lost {
		b.search.reset()
	} else {
		const driftGain, smoothing = 0.3, 0.2 // of an alpha-beta filter: β, and 1 − α
		miss := r.frequency - b.frequency
		b.drift += driftGain * miss
		next += b.drift - smoothing*miss
	}
	b.lost, b.retuned = false, false
	if b.clearOfSpurs(next) {
		b.tune(next)
	}
}

// clearOfSpurs reports whether a tone can be told from DC and from its own image within one integration.
func (b *beacon) clearOfSpurs(frequency float64) bool {
	return min(math.Abs(frequency), 0.5-math.Abs(frequency))*float64(b.samples) >= 2
}

func (b *beacon) measure() result {
	b.separate(&b.signal)
	variance, snr := b.referenceNoise(b.separate(&b.reference))
	size := b.groupSize(snr, groupSNR)
	miss := b.frequencyError(min(b.groupSize(snr, trackSNR), b.count/2), min(size, b.count/2))
	step, rotation := turns(-miss*float64(b.samples)/float64(b.count)), 1+0i
	for k := range b.count {
		b.signal.tone[k] *= rotation
		b.reference.tone[k] *= rotation
		rotation *= step
	}
	groups := b.count / size
	sums := b.multiply(groups)

	// Noise in the reference biases the ratio low, by one variance for each group after the first. That is 1 % at
	// most. Wander within a bin passes for such noise, and then scales all values alike by up to as much.
	clean := sums.reference - float64(groups-1)*variance
	n := float64(b.samples)
	r := result{value: phasor.Scale(sums.cross, 1/clean), signalPower: sums.signal / n, referencePower: sums.reference / n, frequency: b.frequency + miss}
	for k, unwind := range b.unwind {
		b.residuals[k] = (b.signal.tone[k] - r.value*b.reference.tone[k]) * unwind
	}
	r.noise = math.Sqrt(b.scatter(b.residuals)*sums.reference/2) / clean

	recent := b.level
	if b.retuned {
		recent = level(r.referencePower)
	}
	if !(clean > lockSNR*variance) || !recent.admits(sums.weakest) || !b.clearOfSpurs(r.frequency) {
		r.flags, r.frequency = Unlocked, b.frequency
	}
	return r
}

// products are sums over the groups of an integration, each weighted by its samples.
type products struct {
	cross             complex128
	signal, reference float64 // energies
	weakest           float64 // the reference's least power over any 32nd of the integration, or over a longer group
}

// multiply joins the bins into groups and sums their products. It also sets b.unwind.
func (b *beacon) multiply(groups int) products {
	sums := products{weakest: math.Inf(1)}
	var energyBefore, stretch float64
	for g := range groups {
		from, to := g*b.count/groups, (g+1)*b.count/groups
		s, length := b.mean(b.signal.tone, from, to)
		r, _ := b.mean(b.reference.tone, from, to)
		sums.cross += phasor.Scale(s*cmplx.Conj(r), length)
		sums.signal += length * phasor.Norm(s)
		sums.reference += length * phasor.Norm(r)
		if stretch += length; stretch >= float64(b.samples/minBins) {
			sums.weakest = min(sums.weakest, (sums.reference-energyBefore)/stretch)
			energyBefore, stretch = sums.reference, 0
		}
		var unwind complex128
		if r != 0 {
			unwind = phasor.Scale(cmplx.Conj(r), 1/math.Sqrt(phasor.Norm(r)))
		}
		for k := from; k < to; k++ {
			b.unwind[k] = unwind
		}
	}
	return sums
}

// mean returns the mean of a channel over some bins, and how many samples they hold.
func (b *beacon) mean(tone []complex128, from, to int) (mean complex128, length float64) {
	for k := from; k < to; k++ {
		mean += phasor.Scale(tone[k], b.lengths[k])
		length += b.lengths[k]
	}
	return phasor.Scale(mean, 1/length), length
}

// referenceNoise returns the variance per sample of the reference's noise, and the tone's energy over it. Of two
// estimates it takes the lower: other signals inflate that from the whole band, and phase wander that from the bins.
func (b *beacon) referenceNoise(wholeBand float64) (variance, snr float64) {
	tone := b.reference.tone
	var lagged complex128
	var power float64
	for k := 1; k < len(tone); k++ {
		lagged += tone[k] * cmplx.Conj(tone[k-1])
		power += (phasor.Norm(tone[k]) + phasor.Norm(tone[k-1])) / 2
	}
	perBin := float64(b.samples) / float64(b.count) / float64(b.count-1)
	variance = min(wholeBand, max(power-math.Sqrt(phasor.Norm(lagged)), 0)*perBin)
	return variance, float64(b.count) * (power*perBin/variance - 1)
}

// groupSize returns how many bins reach the wanted signal-to-noise ratio together, given that of all of them.
func (b *beacon) groupSize(snr, wanted float64) int {
	if !(snr > wanted) {
		return b.count
	}
	return max(1, int(math.Ceil(float64(b.count)*wanted/snr)))
}

// frequencyError returns how far the tone is above the oscillator, from the reference's steps in phase between
// groups of bins. Short groups give a wide range and long ones precision, so each size refines the one before.
func (b *beacon) frequencyError(shortest, longest int) float64 {
	var perBin float64 // cycles
	for size := shortest; ; size = min(2*size, longest) {
		step, rotation := turns(-perBin), 1+0i
		var lagged, previous complex128
		for from := 0; from+size <= b.count; from += size {
			var sum complex128
			for _, z := range b.reference.tone[from : from+size] {
				sum += z * rotation
				rotation *= step
			}
			lagged += sum * cmplx.Conj(previous)
			previous = sum
		}
		perBin += cmplx.Phase(lagged) / (2 * math.Pi * float64(size))
		if size == longest {
			return perBin * float64(b.count) / float64(b.samples)
		}
	}
}
