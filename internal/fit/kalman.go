package fit

import (
	"math"
	"slices"
)

// A process is a function of time that is white noise passed through two equal first-order lags. Its covariance at a
// separation of h correlation times is rms²·(1 + h)·exp(−h), the Matérn function of order 3/2.
type process struct{ rms, time float64 }

// The functions of time. Gains are natural logarithms, phases radians, and pointing beamwidths.
const (
	gainProcess = iota
	phaseProcess
	uProcess
	vProcess
	gainDrift
	phaseDrift
	processCount
)

// jitter is a further white noise in proportion to the beam's local level, from whatever changes faster than the
// samples follow. It has an rms, but no correlation time and no states.
const jitter = processCount

type processes [processCount + 1]process

// A transition carries a process's two states across an interval: the first lag's output, then the process itself.
type transition struct {
	decay, carry  float64 // the matrix is [decay 0; carry decay]
	q11, q12, q22 float64 // the covariance that the white noise adds meanwhile
}

func (p process) across(interval float64) transition {
	h, variance := min(interval/p.time, 50), p.rms*p.rms
	decay := math.Exp(-h)
	// The stationary covariance is variance·[2 1; 1 1].
	return transition{decay, h * decay, 2 * variance * erlang(1, 2*h), variance * erlang(2, 2*h), variance * erlang(3, 2*h)}
}

// erlang returns 1 − exp(−x)·Σ xᵏ/k! over k < n. For small x it sums the rest of the series, since the difference
// would be lost in rounding.
func erlang(n int, x float64) float64 {
	var head, tail float64
	for k, term := 0, 1.0; k < n+14; k++ {
		if k < n {
			head += term
		} else {
			tail += term
		}
		term *= x / float64(k+1)
	}
	if x < 0.5 {
		return math.Exp(-x) * tail
	}
	return 1 - math.Exp(-x)*head
}

// A timeline lists the intervals before samples, rounded so that few are distinct. The first is infinite.
type timeline struct {
	distinct []float64
	index    []uint16
}

// intervalSteps is the number of distinct intervals for each factor of e. Under 1 % of an interval changes nothing.
const intervalSteps = 64

func newTimeline(times []float64) timeline {
	t := timeline{distinct: []float64{math.Inf(1), 0}, index: make([]uint16, len(times))}
	known := map[int]uint16{}
	for j := 1; j < len(times); j++ {
		interval := times[j] - times[j-1]
		if !(interval > 1e-9) {
			t.index[j] = 1
			continue
		}
		step := int(math.Round(intervalSteps * math.Log(min(interval, 1e9))))
		if known[step] == 0 {
			known[step] = uint16(len(t.distinct))
			t.distinct = append(t.distinct, math.Exp(float64(step)/intervalSteps))
		}
		t.index[j] = known[step]
	}
	return t
}

// A series is the statistical model of a residual: white noise, plus each process times its response.
type series struct {
	timeline
	response [processCount][]complex64
	power    []float32 // the mean square of the samples round each one
	variance []float32 // of the real or the imaginary part of each sample's white noise
}

// A filter is the Kalman filter of a series. Its innovations, over their standard deviations, are the residual times a
// matrix W with WᵀW = C⁻¹, where C is the residual's covariance. The real and imaginary parts are two measurements.
type filter struct {
	*series
	processes   processes
	active      []int
	transitions [][processCount]transition // for each distinct interval, and each active process
	// For each measurement: the inverse of its innovation's standard deviation, then each active process's response
	// and two gains.
	steps []float64
}

func (s *series) newFilter(p processes) *filter {
	f := &filter{series: s, processes: p, transitions: make([][processCount]transition, len(s.distinct))}
	for k, process := range p[:processCount] {
		if process.rms > 0 {
			for d, interval := range s.distinct {
				f.transitions[d][len(f.active)] = process.across(interval)
			}
			f.active = append(f.active, k)
		}
	}
	return f
}

func (f *filter) stride() int { return 1 + 3*len(f.active) }

// factorise runs the recursion for the states' covariance, which does not depend on the data, and keeps the gains.
func (f *filter) factorise() *filter {
	n, stride := len(f.active), f.stride()
	f.steps = make([]float64, 2*len(f.index)*stride)
	// The upper triangle of the covariance, in 2 × 2 blocks.
	var covariance [processCount][processCount]struct{ aa, ab, ba, bb float64 }
	var h, withFirst, withSecond [processCount]float64
	for j, interval := range f.index {
		transitions := &f.transitions[interval]
		for p := range n {
			t := &transitions[p]
			for q := p; q < n; q++ {
				c, u := &covariance[p][q], &transitions[q]
				aa, ab := t.decay*c.aa, t.decay*c.ab
				ba, bb := t.carry*c.aa+t.decay*c.ba, t.carry*c.ab+t.decay*c.bb
				c.aa, c.ab = aa*u.decay, aa*u.carry+ab*u.decay
				c.ba, c.bb = ba*u.decay, ba*u.carry+bb*u.decay
			}
			c := &covariance[p][p]
			c.aa += t.q11
			c.ab += t.q12
			c.ba = c.ab
			c.bb += t.q22
		}
		white := float64(f.variance[j]) + f.processes[jitter].rms*f.processes[jitter].rms*float64(f.power[j])
		for part := range 2 {
			for p, k := range f.active {
				if h[p] = float64(real(f.response[k][j])); part == 1 {
					h[p] = float64(imag(f.response[k][j]))
				}
				withFirst[p], withSecond[p] = 0, 0
			}
			variance := white
			for p := range n {
				first, second := withFirst[p]+covariance[p][p].ab*h[p], withSecond[p]+covariance[p][p].bb*h[p]
				for q := p + 1; q < n; q++ {
					c := &covariance[p][q]
					first += c.ab * h[q]
					second += c.bb * h[q]
					withFirst[q] += c.ba * h[p]
					withSecond[q] += c.bb * h[p]
				}
				withFirst[p], withSecond[p] = first, second
				variance += second * h[p]
			}
			inverse := 1 / max(variance, white) // rounding must not undercut the noise
			step := f.steps[(2*j+part)*stride:][:stride]
			step[0] = math.Sqrt(inverse)
			for p := range n {
				first, second := withFirst[p]*inverse, withSecond[p]*inverse
				step[1+3*p], step[2+3*p], step[3+3*p] = h[p], first, second
				for q := p; q < n; q++ {
					c := &covariance[p][q]
					c.aa -= first * withFirst[q]
					c.ab -= first * withSecond[q]
					c.ba -= second * withFirst[q]
					c.bb -= second * withSecond[q]
				}
			}
		}
	}
	return f
}

// whiten multiplies values by W, in place.
func (f *filter) whiten(values []complex128) {
	n, stride := len(f.active), f.stride()
	var first, second [processCount]float64
	for j, interval := range f.index {
		for p, t := range f.transitions[interval][:n] {
			first[p], second[p] = t.decay*first[p], t.carry*first[p]+t.decay*second[p]
		}
		parts := [2]float64{real(values[j]), imag(values[j])}
		for part, innovation := range parts {
			step := f.steps[(2*j+part)*stride:][:stride]
			for p := range n {
				innovation -= step[1+3*p] * second[p]
			}
			for p := range n {
				first[p] += step[2+3*p] * innovation
				second[p] += step[3+3*p] * innovation
			}
			parts[part] = innovation * step[0]
		}
		values[j] = complex(parts[0], parts[1])
	}
}

// transpose multiplies values by Wᵀ, in place, by running whiten backward.
func (f *filter) transpose(values []complex128) {
	n, stride := len(f.active), f.stride()
	var first, second [processCount]float64
	for j := len(values) - 1; j >= 0; j-- {
		parts := [2]float64{real(values[j]), imag(values[j])}
		for part := 1; part >= 0; part-- {
			step := f.steps[(2*j+part)*stride:][:stride]
			sum := parts[part] * step[0]
			for p := range n {
				sum += step[2+3*p]*first[p] + step[3+3*p]*second[p]
			}
			for p := range n {
				second[p] -= step[1+3*p] * sum
			}
			parts[part] = sum
		}
		values[j] = complex(parts[0], parts[1])
		for p, t := range f.transitions[f.index[j]][:n] {
			first[p], second[p] = t.decay*first[p]+t.carry*second[p], t.decay*second[p]
		}
	}
}

// deviance returns minus twice the logarithm of a residual's likelihood, up to a constant.
func (f *filter) deviance(residual []complex128) float64 {
	whitened := append([]complex128(nil), residual...)
	f.whiten(whitened)
	sum, product := dot(whitened, whitened), 1.0
	for m := range 2 * len(whitened) {
		if product *= f.steps[m*f.stride()]; product > 1e200 || product < 1e-200 {
			sum, product = sum-2*math.Log(product), 1
		}
	}
	return sum - 2*math.Log(product)
}

// pull returns Hᵀ·α, where H is a process's response. If α is C⁻¹ times a residual, the process's covariance times
// that is its posterior mean.
func (s *series) pull(k int, alpha []complex128) []float64 {
	pull := make([]float64, len(alpha))
	for j, h := range s.response[k] {
		pull[j] = float64(real(h))*real(alpha[j]) + float64(imag(h))*imag(alpha[j])
	}
	return pull
}

// covariance returns a process's covariance matrix times a vector.
func (t timeline) covariance(p process, vector []float64) []float64 {
	transitions := make([]transition, len(t.distinct))
	for d, interval := range t.distinct {
		transitions[d] = p.across(interval)
	}
	product := make([]float64, len(vector))
	var first, second float64 // the sums of exp(−h) and (1 + h)·exp(−h) times the elements so far
	for j, x := range vector {
		step := &transitions[t.index[j]]
		first, second = step.decay*first+x, step.carry*first+step.decay*second+x
		product[j] = second
	}
	first, second = 0, 0
	for j, x := range slices.Backward(vector) {
		product[j] = (product[j] + second) * p.rms * p.rms
		step := &transitions[t.index[j]]
		first, second = step.decay*(first+x), step.carry*(first+x)+step.decay*(second+x)
	}
	return product
}
