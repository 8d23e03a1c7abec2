package retrieval

import (
	"math"

	"github.com/radio-holography/holo/internal/num/robust"
)

// A noise gives the variance of a sample as a polynomial in the beam's power there. The constant is the radiometer's
// own noise; the linear term is noise added to the voltage before detection; the square is a wandering gain. Whatever
// the model cannot yet follow looks like the last two, which keeps a rough fit from being ruled by the main beam.
type noise [3]float64

func (n noise) variance(power float64) float64 { return n[0] + power*(n[1]+power*n[2]) }

// finestVoltage is the least noise, over the peak voltage, that is believed: the accuracy of the model itself.
const finestVoltage = 3e-5

// fitNoise returns the noise that best explains the residuals at the given powers, whose peak is about 1.
// The gain is allowed to wander by no more than the given fraction.
func fitNoise(power, residual []float64, wander float64) noise {
	bins := binByPower(power, residual)
	var n noise
	for _, bin := range bins {
		for t := range n {
			n[t] = max(n[t], bin.variance)
		}
	}
	// These multiplicative updates raise the Gaussian likelihood and keep each term positive.
	for range 300 {
		var up, down noise
		for _, bin := range bins {
			expected := n.variance(bin.power) + 1e-30
			for t, basis := range [3]float64{1, bin.power, square(bin.power)} {
				up[t] += bin.count * basis * bin.variance / square(expected)
				down[t] += bin.count * basis / expected
			}
		}
		for t := range n {
			n[t] *= up[t] / (down[t] + 1e-300)
		}
		n[2] = min(n[2], square(wander))
	}
	n[1] = max(n[1], 4*square(finestVoltage))
	n[0] = max(n[0], square(n[1])/4, 1e-6*n[1]) // voltage noise is detected too, where there is no beam
	return n
}

// A bin is the samples of about one power.
type bin struct{ power, variance, count float64 }

func binByPower(power, residual []float64) (bins []bin) {
	const octaves, fewest = 32, 24
	const sigmaPerMedian = 1.48 // of the size of a normal variable
	var members [octaves][]int
	for j, p := range power {
		_, exponent := math.Frexp(p + 1e-30)
		octave := min(max(1-exponent, 0), octaves-1)
		members[octave] = append(members[octave], j)
	}
	var sizes []float64
	var sum float64
	for _, octave := range members {
		for _, j := range octave {
			sizes, sum = append(sizes, math.Abs(residual[j])), sum+power[j]
		}
		if len(sizes) < fewest {
			continue
		}
		b := bin{power: sum / float64(len(sizes)), count: float64(len(sizes))}
		limit := outlier * sigmaPerMedian * robust.Median(sizes)
		for _, size := range sizes {
			b.variance += square(min(size, limit)) / b.count
		}
		bins, sizes, sum = append(bins, b), sizes[:0], 0
	}
	return bins
}

// outlier is how many standard deviations out a sample must be to lose weight.
const outlier = 5
