package raster

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/interp"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/num/robust"
)

// followDrift fills in the visits and returns the receiver's complex gain as a function of time, or nil if they are too few.
func (b *Beam) followDrift(samples []Sample) func(time float64) complex128 {
	b.Visits = findVisits(samples)
	var times, logAmplitudes, phases []float64
	kept := judgeVisits(b.Visits)
	for _, visit := range kept {
		times, logAmplitudes, phases = append(times, visit.Time), append(logAmplitudes, math.Log(visit.Amplitude)), append(phases, visit.Phase)
	}
	if lost := len(b.Visits) - len(times); lost > 0 {
		b.add(finding.RejectedVisits(lost, len(b.Visits)))
	}
	if len(times) < 2 {
		return nil
	}
	variances := visitVariances(kept)
	b.judgeSteps(samples, kept, variances)
	var jump float64
	for i := 1; i < len(phases); i++ {
		jump = max(jump, math.Abs(phases[i]-phases[i-1]))
	}
	if jump > 1.5 {
		b.add(finding.FastDrift(jump))
	}
	logAmplitude, phase := smoothThrough(times, denoise(times, logAmplitudes, variances)), smoothThrough(times, denoise(times, phases, variances))
	return func(t float64) complex128 { return cmplx.Rect(math.Exp(logAmplitude(t)), phase(t)) }
}

// visitVariances returns the variance of each visit's phase or log amplitude, or zeros if the noise is not known.
// One visit has too few samples to tell its own noise, so the typical visit's is taken for all.
func visitVariances(visits []Visit) []float64 {
	variances := make([]float64, len(visits))
	for i, visit := range visits {
		variances[i] = visit.Noise * visit.Amplitude
	}
	noise := robust.Median(variances)
	for i, visit := range visits {
		variances[i] = noise * noise / (visit.Amplitude * visit.Amplitude * visit.samples)
	}
	return variances
}

// smoothThrough returns the cubic spline through the points, continued straight for one interval beyond each end.
func smoothThrough(times, values []float64) func(float64) float64 {
	var spline interp.NaturalCubic
	if err := spline.Fit(times, values); err != nil {
		return func(float64) float64 { return values[0] } // not reached: the times rise strictly
	}
	last := len(times) - 1
	early, late := 2*times[0]-times[1], 2*times[last]-times[last-1]
	return func(t float64) float64 {
		t = min(max(t, early), late)
		inside := min(max(t, times[0]), times[last])
		if t == inside {
			return spline.Predict(t)
		}
		return spline.Predict(inside) + (t-inside)*spline.PredictDerivative(inside)
	}
}

// findVisits averages each run of boresight samples. A pause, as when a scan is resumed, ends a run.
func findVisits(samples []Sample) []Visit {
	var intervals []float64
	for i := 1; i < len(samples); i++ {
		if dt := samples[i].Time - samples[i-1].Time; dt > 0 {
			intervals = append(intervals, dt)
		}
	}
	pause := 20 * robust.Median(intervals)
	var visits []Visit
	for start := 0; start < len(samples); {
		end := start + 1
		for end < len(samples) && samples[end].Kind == samples[start].Kind && !(samples[end].Time-samples[end-1].Time > pause) {
			end++
		}
		if samples[start].Kind == Boresight {
			if visit := average(samples[start:end]); len(visits) == 0 || visit.Time > visits[len(visits)-1].Time {
				visit.first, visit.end = start, end
				visits = append(visits, visit)
			}
		}
		start = end
	}
	return visits
}

// average returns the mean of a run, leaving out samples far from its median, which interference or a mount still
// settling would give.
func average(run []Sample) Visit {
	re, im, distances := make([]float64, len(run)), make([]float64, len(run)), make([]float64, len(run))
	for i, s := range run {
		re[i], im[i] = real(s.Value), imag(s.Value)
	}
	centre := complex(robust.Median(re), robust.Median(im))
	for i, s := range run {
		distances[i] = cmplx.Abs(s.Value - centre)
	}
	limit := 6 * robust.Median(distances)
	var sum, previous complex128
	var time, count, steps float64
	for i, s := range run {
		if distances[i] > limit {
			continue
		}
		if count > 0 { // successive differences leave out the drift within the visit
			steps += math.Pow(cmplx.Abs(s.Value-previous), 2)
		}
		sum, time, count, previous = sum+s.Value, time+s.Time-run[0].Time, count+1, s.Value
	}
	visit := Visit{Time: run[0].Time + time/count, Amplitude: cmplx.Abs(sum) / count, Phase: cmplx.Phase(sum), samples: count, centre: centre, limit: limit}
	if count > 1 && visit.Amplitude > 0 {
		visit.Noise = math.Sqrt(steps/(count-1)/4) / visit.Amplitude
	}
	return visit
}

// judgeVisits rejects visits at under half or over twice the amplitude of those round them, scales and unwraps
// them all, and returns those that are kept.
func judgeVisits(visits []Visit) (kept []Visit) {
	amplitudes := make([]float64, len(visits))
	for i, visit := range visits {
		amplitudes[i] = visit.Amplitude
	}
	var total, count, origin float64
	for i := range visits {
		usual := robust.Median(amplitudes[max(i-2, 0):min(i+3, len(visits))])
		if visits[i].Rejected = !(amplitudes[i] > usual/2 && amplitudes[i] < 2*usual); !visits[i].Rejected {
			if count == 0 {
				origin = visits[i].Phase
			}
			total, count = total+amplitudes[i], count+1
		}
	}
	for i := range visits {
		visit := &visits[i]
		if count > 0 {
			visit.Amplitude *= count / total
		}
		// Take the turn nearest to where the drift so far was heading, so that a steady drift may pass half a turn.
		var expected float64
		if n := len(kept); n > 0 {
			expected = kept[n-1].Phase
			if n > 1 {
				expected += (kept[n-1].Phase - kept[n-2].Phase) / 2 * min((visit.Time-kept[n-1].Time)/(kept[n-1].Time-kept[n-2].Time), 1)
			}
		}
		visit.Phase = expected + math.Remainder(visit.Phase-origin-expected, 2*math.Pi)
		if !visit.Rejected {
			kept = append(kept, *visit)
		}
	}
	return kept
}
