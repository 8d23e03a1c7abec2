package correlator

import (
	"math"
	"math/cmplx"

	"github.com/radio-holography/holo/internal/num/phasor"
)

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
		step, phasor := turns(-perBin), 1+0i
		var lagged, previous complex128
		for from := 0; from+size <= b.count; from += size {
			var sum complex128
			for _, z := range b.reference.tone[from : from+size] {
				sum += z * phasor
				phasor *= step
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
