package correlator

import (
	"math"
	"math/cmplx"

	"github.com/radio-holography/holo/correlator/internal/kernel"
	"github.com/radio-holography/holo/internal/num/phasor"
)

// wideband is the engine for a noise-like source: the covariance of the aligned channels over the reference's variance.
type wideband struct {
	bins
	aligner
	band      *bandFilter // nil for the whole band
	sums      []widebandBin
	residuals []complex128

	search  *delaySearch // nil if the delay was given
	aligned bool         // whether the delay is known
	faded   bool
	level   level

	flags Flags
	// Samples still to come out of the delay lines that are not to be trusted, and why.
	stale      int
	staleFlags Flags
}

type widebandBin struct {
	cross             complex128
	signal, reference kernel.Moments
}

func (b *widebandBin) add(cross complex128, signal, reference kernel.Moments) {
	b.cross += cross
	b.signal.Add(signal)
	b.reference.Add(reference)
}

func newWideband(samples int64, rate float64, settings Settings) *wideband {
	w := &wideband{bins: newBins(samples, minBins), aligner: newAligner()}
	w.sums, w.residuals = make([]widebandBin, w.count), make([]complex128, w.count)
	if settings.hasBand() {
		w.band = newBandFilter(settings.BandLow/rate, settings.BandHigh/rate)
	}
	if settings.Delay == nil {
		w.search = newDelaySearch(rate)
	} else {
		w.lock(*settings.Delay * rate)
	}
	return w
}

func (w *wideband) lock(delay float64) {
	w.set(delay)
	w.aligned, w.faded, w.level = true, false, 0
	w.markStale(Unlocked)
}

// memory returns for how many samples an input goes on affecting the output. The band's filter spreads a NaN over
// the whole of the next chunk.
func (w *wideband) memory() int {
	if w.band != nil {
		return w.aligner.memory() + bandHistory + chunk
	}
	return w.aligner.memory()
}

// markStale flags whatever is made from the samples now in the delay lines.
func (w *wideband) markStale(why Flags) {
	w.stale = w.memory()
	w.staleFlags |= why
}

func (w *wideband) add(signal, reference []float32, start int64, clipped bool) {
	if w.band != nil {
		signal, reference = w.band.pass(signal, reference)
	}
	if w.search != nil && (!w.aligned || w.faded) {
		w.search.add(signal, reference)
	}
	if w.stale > 0 {
		w.flags |= w.staleFlags
		w.stale -= len(signal) / 2
	}
	if w.stale <= 0 {
		w.staleFlags = 0
	}
	if clipped {
		w.markStale(Clipped)
	}
	signal, reference = w.align(signal, reference)
	w.split(start, len(signal), func(k, from, to int) {
		w.sums[k].add(kernel.Cross(signal[from:to], reference[from:to]))
	})
}

// inStep reports whether this integration has no delay to find or remove, so that addInt16 may stand in for add.
func (w *wideband) inStep() bool { return w.aligned && !w.faded && w.memory() == 0 }

// addInt16 sums up to limit cs16 samples as they are, and returns how many it took and their peaks.
func (w *wideband) addInt16(signal, reference []byte, start int64, limit int) (n int, signalPeak, referencePeak float64) {
	k := w.holding(start)
	n = int(min(w.edge(k+1)-start, int64(limit), kernel.MaxInt16))
	sums := kernel.CrossInt16(signal[:4*n], reference)
	w.sums[k].add(sums.Cross, sums.Signal, sums.Reference)
	return n, sums.SignalPeak, sums.ReferencePeak
}

func (w *wideband) interrupt(restart bool) {
	clear(w.sums)
	w.flags = 0
	w.markStale(Unlocked)
	if w.search == nil {
		return
	}
	w.search.interrupt()
	if restart {
		w.aligned = false
		w.search.reset()
	}
}

func (w *wideband) finish(clipped bool) result {
	r := w.measure()
	r.flags, r.delay, r.age = w.flags, w.delay, w.signal.lag
	if w.band != nil {
		r.age += bandHistory / 2
	}
	clear(w.sums)
	w.flags = 0

	wasFaded := w.faded
	if w.faded = !w.level.admits(r.referencePower); w.faded || !w.aligned {
		r.flags |= Unlocked
	}
	if r.flags == 0 && !clipped {
		w.level.follow(r.referencePower)
	}
	switch {
	case w.search == nil:
	case w.aligned && wasFaded && !w.faded:
		w.search.reset()
	case w.search.found:
		// A reference that is weaker but still correlates keeps its delay, and so the map keeps its phase.
		if delay := w.search.delay; w.aligned && math.Abs(delay-w.delay) < 0.5 {
			w.faded, w.level = false, 0
		} else {
			w.lock(delay)
		}
		w.search.reset()
	}
	return r
}

func (w *wideband) measure() result {
	var signal, reference kernel.Moments
	var cross complex128
	for _, bin := range w.sums {
		cross += bin.cross
		signal.Add(bin.signal)
		reference.Add(bin.reference)
	}
	n := float64(w.samples)
	signalDC, referenceDC := phasor.Scale(signal.Sum, 1/n), phasor.Scale(reference.Sum, 1/n)
	r := result{signalPower: max(signal.Power/n-phasor.Norm(signalDC), 0), referencePower: max(reference.Power/n-phasor.Norm(referenceDC), 0)}
	r.value = phasor.Scale(phasor.Scale(cross, 1/n)-signalDC*cmplx.Conj(referenceDC), 1/r.referencePower)

	// The scatter between bins gives the true noise whatever part of the band the source and the filters fill.
	for k, bin := range w.sums {
		share := 1 / w.lengths[k]
		covariance := phasor.Scale(bin.cross-signalDC*cmplx.Conj(bin.reference.Sum)-bin.signal.Sum*cmplx.Conj(referenceDC), share) +
			signalDC*cmplx.Conj(referenceDC)
		variance := (bin.reference.Power-2*real(bin.reference.Sum*cmplx.Conj(referenceDC)))*share + phasor.Norm(referenceDC)
		w.residuals[k] = covariance - phasor.Scale(r.value, variance)
	}
	r.noise = math.Sqrt(w.scatter(w.residuals)/(2*n)) / r.referencePower
	return r
}
