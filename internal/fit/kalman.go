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
	processes    processes
	active       []int
	transitions  [][processCount]transition // for each distinct interval, and each active process
	measurements []measurement              // for each sample
	couplings    []coupling                 // for each sample, and each active process
}

// A measurement holds the inverses of the standard deviations of a sample's two innovations, and how much of the first
// the update for it predicts of the second.
type measurement struct{ re, im, cross float64 }

// A coupling holds a process's response at a sample, and the gains of its two states for each innovation.
type coupling struct {
	hRe, hIm          float32
	firstRe, secondRe float64
	firstIm, secondIm float64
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

// white returns the variance of a sample's white noise, with its jitter.
func (f *filter) white(j int) float64 {
	return float64(f.variance[j]) + f.processes[jitter].rms*f.processes[jitter].rms*float64(f.power[j])
}

// factorise runs the recursion for the states' covariance, which does not depend on the data, and keeps the gains.
func (f *filter) factorise() *filter {
	n := len(f.active)
	f.measurements, f.couplings = make([]measurement, len(f.index)), make([]coupling, n*len(f.index))
	var c covariance
	for j, interval := range f.index {
		c.predict(f.transitions[interval][:n])
		couplings, white := f.couplings[n*j:][:n], f.white(j)
		var re, im [processCount]float64
		for p, k := range f.active {
			h := f.response[k][j]
			couplings[p].hRe, couplings[p].hIm = real(h), imag(h)
			re[p], im[p] = float64(real(h)), float64(imag(h))
		}
		m := &f.measurements[j]
		var first, second [processCount]float64
		m.re = c.update(re[:n], white, &first, &second)
		for p := range couplings {
			couplings[p].firstRe, couplings[p].secondRe = first[p], second[p]
			m.cross += im[p] * second[p]
		}
		m.im = c.update(im[:n], white, &first, &second)
		for p := range couplings {
			couplings[p].firstIm, couplings[p].secondIm = first[p], second[p]
		}
	}
	return f
}

// A covariance is the upper triangle of that of the states, in a block for each pair of processes. In a block, a is
// the first state and b the second.
type covariance [processCount][processCount]struct{ aa, ab, ba, bb float64 }

func (c *covariance) predict(transitions []transition) {
	for p := range transitions {
		t, row := &transitions[p], c[p][p:len(transitions)]
		for q := range row {
			block, u := &row[q], &transitions[p+q]
			aa, ab := t.decay*block.aa, t.decay*block.ab
			ba, bb := t.carry*block.aa+t.decay*block.ba, t.carry*block.ab+t.decay*block.bb
			block.aa, block.ab = aa*u.decay, aa*u.carry+ab*u.decay
			block.ba, block.bb = ba*u.decay, ba*u.carry+bb*u.decay
		}
		own := &row[0]
		own.aa += t.q11
		own.ab += t.q12
		own.ba = own.ab
		own.bb += t.q22
	}
}

// update takes in a measurement with the responses h and some white noise. It sets the gains of the first and the
// second states, and returns the inverse of the innovation's standard deviation.
func (c *covariance) update(h []float64, white float64, first, second *[processCount]float64) float64 {
	var withFirst, withSecond [processCount]float64 // the covariance of each state with the measurement
	n, variance := min(len(h), processCount), white
	for p := range n {
		row, own := &c[p], h[p]
		a, b := withFirst[p]+row[p].ab*own, withSecond[p]+row[p].bb*own
		for q := p + 1; q < n; q++ {
			block := &row[q]
			a += block.ab * h[q]
			b += block.bb * h[q]
			withFirst[q] += block.ba * own
			withSecond[q] += block.bb * own
		}
		withFirst[p], withSecond[p] = a, b
		variance += b * own
	}
	if variance < white { // by rounding
		variance = white
	}
	inverse := 1 / variance
	for p := range n {
		row, a, b := &c[p], withFirst[p]*inverse, withSecond[p]*inverse
		first[p], second[p] = a, b
		for q := p; q < n; q++ {
			block := &row[q]
			block.aa -= a * withFirst[q]
			block.ab -= a * withSecond[q]
			block.ba -= b * withFirst[q]
			block.bb -= b * withSecond[q]
		}
	}
	return math.Sqrt(inverse)
}

type state struct{ first, second float64 }

// whiten multiplies values by W, in place.
func (f *filter) whiten(values []complex128) {
	var storage [processCount]state
	n := len(f.active)
	states := storage[:n]
	for j, m := range f.measurements {
		couplings, transitions := f.couplings[n*j:][:len(states)], f.transitions[f.index[j]][:len(states)]
		re, im := real(values[j]), imag(values[j])
		for p := range states {
			s, t, c := &states[p], &transitions[p], &couplings[p]
			s.first, s.second = t.decay*s.first, t.carry*s.first+t.decay*s.second
			re -= float64(c.hRe) * s.second
			im -= float64(c.hIm) * s.second
		}
		im -= m.cross * re
		for p := range states {
			s, c := &states[p], &couplings[p]
			s.first += c.firstRe*re + c.firstIm*im
			s.second += c.secondRe*re + c.secondIm*im
		}
		values[j] = complex(re*m.re, im*m.im)
	}
}

// transpose multiplies values by Wᵀ, in place, by running whiten backward.
func (f *filter) transpose(values []complex128) {
	var storage [processCount]state
	n := len(f.active)
	states := storage[:n]
	for j := len(values) - 1; j >= 0; j-- {
		couplings, transitions, m := f.couplings[n*j:][:len(states)], f.transitions[f.index[j]][:len(states)], &f.measurements[j]
		re, im := real(values[j])*m.re, imag(values[j])*m.im
		for p := range states {
			s, c := &states[p], &couplings[p]
			re += c.firstRe*s.first + c.secondRe*s.second
			im += c.firstIm*s.first + c.secondIm*s.second
		}
		re -= m.cross * im
		for p := range states {
			s, t, c := &states[p], &transitions[p], &couplings[p]
			second := s.second - (float64(c.hRe)*re + float64(c.hIm)*im)
			s.first, s.second = t.decay*s.first+t.carry*second, t.decay*second
		}
		values[j] = complex(re, im)
	}
}

// deviance returns minus twice the logarithm of a residual's likelihood, up to a constant.
func (f *filter) deviance(residual []complex128) float64 {
	whitened := slices.Clone(residual)
	f.whiten(whitened)
	sum, product := dot(whitened, whitened), 1.0
	for _, m := range f.measurements {
		if product *= m.re * m.im; product > 1e200 || product < 1e-200 {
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
