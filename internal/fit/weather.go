package fit

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/radio-holography/holo/internal/num/parallel"
	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/internal/num/robust"
)

var processCauses = [len(processes{})]Cause{Gain, Phase, Pointing, Pointing, Drift, Drift, Noise}

// brightness returns how much each sample can tell of the weather: the square of the beam, and of its change over a
// third of a beamwidth, so that a null between bright lobes counts too.
func (o *observation) brightness() []float64 {
	brightness := make([]float64, len(o.model))
	for j, z := range o.model {
		brightness[j] = phasor.Norm(z) + (phasor.Norm(complex128(o.response[uProcess][j]))+phasor.Norm(complex128(o.response[vProcess][j])))/9
	}
	return brightness
}

// measureNoise returns the white noise that the innovations of the fainter half of the samples show, where the weather
// matters least. absorbed is the share of it that the dish has taken up.
func (o *observation) measureNoise(absorbed float64) float64 {
	brightness := o.brightness()
	limit := robust.Median(brightness)
	var sum, count float64
	for j, z := range o.whitened {
		if brightness[j] <= limit && o.variance[j] != unused {
			sum += phasor.Norm(z)
			count += 2
		}
	}
	return o.noise * math.Sqrt(sum/count/(1-absorbed))
}

// A likelihood is that of the processes' statistics, given the residual at the brightest samples.
type likelihood struct {
	series
	residual           []complex128
	interval, duration float64
	wildest            [len(processes{})]float64 // the greatest rms of each process
	allowed            [len(processes{})]bool
}

// mostLearningSamples is plenty to fix a dozen numbers, and bounds the cost of learning them from a large raster.
const mostLearningSamples = 3000

// The likelihood hardly tells a slow process from a slower and larger one, under which a step could go far along
// whatever the dish can mimic. So each rms is bounded.
const (
	wildestGain  = 0.15
	wildestPhase = 1    // and pointing, and jitter
	leastDrift   = 0.03 // beyond what the estimate itself shows
)

func (o *observation) newLikelihood(residuals []complex128) *likelihood {
	brightness, l := o.brightness(), &likelihood{}
	limit := robust.Quantile(brightness, max(1-mostLearningSamples/float64(len(brightness)), 0))
	var times, intervals []float64
	for j, b := range brightness {
		if b < limit || o.variance[j] == unused {
			continue
		}
		residual := residuals[j]
		if o.dishError != nil {
			residual += o.dishError[j]
		}
		l.residual, l.variance, l.power = append(l.residual, residual), append(l.variance, o.variance[j]), append(l.power, o.power[j])
		for k, response := range o.response {
			l.response[k] = append(l.response[k], response[j])
		}
		if times = append(times, 0); o.Time != nil {
			times[len(times)-1] = o.Time[j]
			if j > 0 && o.Time[j] > o.Time[j-1] {
				intervals = append(intervals, o.Time[j]-o.Time[j-1])
			}
		}
	}
	l.timeline, l.interval, l.duration = newTimeline(times), robust.Median(intervals), times[len(times)-1]-times[0]
	for k, cause := range processCauses {
		l.allowed[k] = o.fit.phase == withWeather && o.fit.allows(cause) && (l.interval > 0 || k == jitter)
		l.wildest[k] = wildestPhase
	}
	// A gain that the boresight has not shown may be the dish's doing, so only the phase's bound grows with its estimate.
	l.wildest[gainProcess], l.wildest[gainDrift], l.wildest[phaseDrift] = wildestGain, leastDrift+1.5*o.firstGainDrift, leastDrift
	if history := o.histories[phaseDrift]; history != nil {
		l.wildest[phaseDrift] += 1.5 * floats.Norm(history, 2) / math.Sqrt(float64(len(history)))
	}
	return l
}

// deviances returns minus twice the log likelihood of each set of processes.
func (l *likelihood) deviances(trials ...processes) []float64 {
	deviances := make([]float64, len(trials))
	parallel.For(len(trials), func(n int) { deviances[n] = l.newFilter(trials[n]).factorise().deviance(l.residual) })
	return deviances
}

// The shortest and the longest correlation time of the weather, in samples. The longest is the shortest of the drift.
const (
	quickest = 1.5
	slowest  = 300
)

// bounded keeps a process's correlation time within what the scan can show, and its kind apart from the other's.
func (l *likelihood) bounded(k int, time float64) float64 {
	switch divide := min(slowest*l.interval, l.duration/10); k {
	case jitter:
		return 0
	case gainDrift, phaseDrift:
		return min(max(time, divide), l.duration)
	case gainProcess, phaseProcess:
		return min(max(time, quickest*l.interval), divide)
	}
	return min(max(time, quickest*l.interval), l.duration)
}

// A process is switched on if a rough trial lowers the deviance by this much, and off if it is worth less when tuned.
const (
	processOn  = 25
	processOff = 12
)

// try switches on a process if some rough guess at it helps, and returns the deviance.
func (l *likelihood) try(p *processes, k int, deviance float64) float64 {
	// The rms that the residual's innovations would mean if they were all this process's.
	filter, innovations := l.newFilter(*p).factorise(), slices.Clone(l.residual)
	filter.whiten(innovations)
	var power, response float64
	for j, z := range innovations {
		power += phasor.Norm(z) / (filter.measurements[j].re * filter.measurements[j].im)
		if k == jitter {
			response += 2 * float64(l.power[j])
		} else {
			response += phasor.Norm(complex128(l.response[k][j]))
		}
	}
	trials := []processes{*p, *p}
	for n, share := range []float64{0.7, 0.1} {
		trials[n][k] = process{min(share*math.Sqrt(power/response), l.wildest[k]), l.bounded(k, 15*l.interval)}
	}
	deviances := l.deviances(trials...)
	if best := slices.Min(deviances); best < deviance-processOn*p.caution() {
		if *p = trials[slices.Index(deviances, best)]; k == jitter { // or the others would make up for its being rough
			best, _ = l.descend(p, k, 0.4, 0, best)
		}
		return best
	}
	return deviance
}

// descend moves a process to a lower deviance along one direction, by fitting a parabola, and returns that and its
// curvature. The direction is the change in the logarithms of the rms and of the correlation time.
func (l *likelihood) descend(p *processes, k int, rms, time, deviance float64) (lower, curvature float64) {
	at := func(step float64) processes {
		trial := *p
		trial[k].time = l.bounded(k, p[k].time*math.Exp(step*time))
		if time != 0 {
			step = math.Log(trial[k].time/p[k].time) / time
		}
		trial[k].rms = min(trial[k].rms*math.Exp(step*rms), max(l.wildest[k], p[k].rms))
		return trial
	}
	trials := []processes{at(-1), at(1)}
	deviances := l.deviances(trials...)
	slope, curvature := (deviances[1]-deviances[0])/2, deviances[0]+deviances[1]-2*deviance
	const farthest = 4
	if step := min(max(-slope/max(curvature, 1e-9), -farthest), farthest); math.Abs(slope*step) > 2 {
		trials = append(trials, at(step))
		deviances = append(deviances, l.deviances(trials[2])...)
	}
	if best := slices.Min(deviances); best < deviance {
		*p = trials[slices.Index(deviances, best)]
		return best, curvature
	}
	return deviance, curvature
}

// tune improves each process in turn, and switches off any that is not needed. It returns the deviance.
func (l *likelihood) tune(p *processes, deviance float64) float64 {
	for k := range p {
		if p[k].rms == 0 {
			continue
		}
		var curvature float64
		deviance, curvature = l.descend(p, k, 0.4, 0, deviance)
		// The data fix the spectrum best at high frequencies, where it goes as rms²/time³. This nearly keeps that.
		if k != jitter {
			deviance, _ = l.descend(p, k, 0.6, 0.5, deviance)
		}
		if curvature > processOff*p.caution() { // its rms is well determined, so it is far from zero
			continue
		}
		without := *p
		without[k] = process{}
		if d := l.deviances(without)[0]; d < deviance+processOff*p.caution() {
			*p, deviance = without, d
		}
	}
	return deviance
}

const mostSweeps = 6

// settledDeviance is the fall in the deviance below which tuning is at an end.
const settledDeviance = 40

// learnWeather returns the processes that make the residual likeliest, and whether they differ much from before.
// disturbed says that some term has been found.
func (o *observation) learnWeather(disturbed bool) (p processes, changed bool) {
	p = o.filter.processes
	if o.fit.phase == planesOnly || o.fit.phase < withWeather && (!disturbed || o.freed) {
		return p, false
	}
	l := o.newLikelihood(o.residual)
	start := l.deviances(p)[0]
	deviance := start
	if p[jitter].rms == 0 && l.allowed[jitter] {
		deviance = l.try(&p, jitter, deviance)
	}
	if p.caution() > 1 && !o.showsWeather() {
		for k, cause := range processCauses[:processCount] {
			if l.allowed[k] = false; cause != Drift || o.Drift == nil {
				p[k] = process{}
			}
		}
		deviance = l.deviances(p)[0]
	}
	for _, k := range []int{phaseProcess, gainProcess, uProcess, vProcess, phaseDrift, gainDrift} {
		if p[k].rms == 0 && l.allowed[k] {
			deviance = l.try(&p, k, deviance)
		}
	}
	if (disturbed || p != processes{}) && !o.freed && o.fit.allows(Drift) && l.interval > 0 {
		o.freeDrift(&p, l)
		l, changed = o.newLikelihood(o.residual), true
		deviance = l.deviances(p)[0]
	}
	for n := 0; n < mostSweeps && o.fit.phase == withWeather; n++ { // before that, the drift would stand in for the weather
		before := deviance
		if deviance = l.tune(&p, deviance); before-deviance < 5*settledDeviance {
			break
		}
	}
	return p, changed || math.Abs(start-deviance) > settledDeviance
}

// freeDrift makes the boresight visits ordinary samples, and the first estimate of the drift a mere starting point for
// its two processes, about a straight line.
//
// On a calm night a curve through the visits holds all that they say, and costs nothing. On any other they are as
// disturbed as the rest, and that curve would spread their errors over the map.
func (o *observation) freeDrift(p *processes, l *likelihood) {
	o.freed = true
	if slices.Contains(o.Weight, 0) {
		o.add(constantGain{boresightOnly: true}, Drift, driftStage, 2, receiverPrior, receiverPrior)
	}
	if o.Drift != nil {
		gains, phases := logarithms(o.Drift)
		o.drift.known = slices.Repeat([]complex128{1}, len(o.U))
		for k, history := range [2][]float64{gains, phases} {
			start, rate := stat.LinearRegression(o.Time, history, nil, false)
			for j, t := range o.Time {
				line := start + rate*t
				history[j] -= line
				o.drift.known[j] *= cmplx.Exp([2]complex128{1, 1i}[k] * complex(line, 0))
			}
			o.histories[gainDrift+k] = history
			rms := math.Hypot(stat.PopStdDev(history, nil), p[gainDrift+k].rms)
			p[gainDrift+k] = process{max(rms, o.noise), l.bounded(gainDrift, l.duration/10)}
		}
	}
	if o.Drift != nil {
		o.firstGainDrift = stat.PopStdDev(o.histories[gainDrift], nil)
	}
	o.propagate()
	o.setNoise(o.noise, *p)
}

func (o *observation) hasGain() bool {
	return o.filter.processes[gainProcess].rms+o.filter.processes[gainDrift].rms > 0
}

// shift sets dst to minus the whitened samples that the gains' prior means would give. Only the leverage gives them one.
func (o *observation) shift(dst []complex128) {
	clear(dst)
	if !o.hasGain() {
		return
	}
	for _, k := range []int{gainProcess, gainDrift} {
		if p := o.filter.processes[k]; p.rms > 0 {
			for j, mean := range o.covariance(p, o.leverage) {
				dst[j] += phasor.Scale(complex128(o.response[k][j]), mean)
			}
		}
	}
	o.filter.whiten(dst)
}

// setHistories sets the estimate of each function of time, given the shifted whitened residual after a step.
// It overwrites that with C⁻¹ times the residual.
func (o *observation) setHistories(whitened []complex128) {
	o.filter.transpose(whitened)
	for k, p := range o.filter.processes[:processCount] {
		if o.histories[k] = nil; p.rms > 0 {
			pull := o.pull(k, whitened)
			if k == gainProcess || k == gainDrift {
				floats.Sub(pull, o.leverage)
			}
			o.histories[k] = o.covariance(p, pull)
		}
	}
}
