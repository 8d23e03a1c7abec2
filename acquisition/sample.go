package acquisition

import (
	"iter"
	"math"
	"math/cmplx"
	"time"

	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/raster"
)

// average returns the mean of some good readings, as a sample at their mean time and pointing. Power is detected
// before it is averaged, so that it does not depend on the phase holding still, and the known part of the noise's
// own power is taken off.
func average(readings []reading, kind raster.Kind, power bool) raster.Sample {
	s, n := raster.Sample{Kind: kind}, float64(len(readings))
	for _, r := range readings {
		value := r.Value
		if power {
			value = value*cmplx.Conj(value) - complex(2*r.Noise*r.Noise, 0)
		}
		s.Time += r.Time.Sub(readings[0].Time).Seconds()
		s.X, s.Y = s.X+r.at.Az, s.Y+r.at.El
		s.Value += value
	}
	s.Time = unix(readings[0].Time) + s.Time/n
	s.X, s.Y = s.X/n, s.Y/n
	s.Value /= complex(n, 0)
	return s
}

// gather averages good readings into samples that each span the plan's SampleTime.
func (p *Plan) gather(readings []reading, kind raster.Kind) (samples []raster.Sample) {
	fits := func(first, last, next reading) bool {
		return !p.spans(first, last, p.SampleTime) && next.Time.Sub(first.Time) < p.SampleTime
	}
	for run := range runs(readings, fits) {
		samples = append(samples, average(run, kind, p.Power))
	}
	return samples
}

// runs cuts a series wherever the next item does not belong with the run from first to last.
func runs[T any](series []T, belongs func(first, last, next T) bool) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		for start, end := 0, 1; end <= len(series); end++ {
			if end < len(series) && belongs(series[start], series[end-1], series[end]) {
				continue
			}
			if !yield(series[start:end]) {
				return
			}
			start = end
		}
	}
}

// spans reports whether the readings from first to last fill a time, to the nearest integration.
func (p *Plan) spans(first, last reading, d time.Duration) bool {
	return last.Time.Sub(first.Time)+p.Integration*3/2 > d
}

// signalToNoise returns the amplitude of readings at one pointing over the standard deviation of the real part of
// each. Taking differences leaves out slow drift; a power map's come from the amplitude alone.
func signalToNoise(readings []reading, power bool) float64 {
	var amplitude, steps float64
	for i, r := range readings[1:] {
		amplitude += cmplx.Abs(r.Value)
		if step := r.Value - readings[i].Value; power {
			steps += math.Pow(cmplx.Abs(r.Value)-cmplx.Abs(readings[i].Value), 2) / 2
		} else {
			steps += phasor.Norm(step) / 4
		}
	}
	n := float64(len(readings) - 1)
	return amplitude / n / math.Sqrt(steps/n)
}
