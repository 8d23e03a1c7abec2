package ms

import (
	"math"
	"math/cmplx"

	"github.com/radio-holography/holo/internal/num/robust"
)

// A baseline is one parallel hand of one window, between a scanning antenna and a reference. Its gain is a bandpass,
// which has a value for each channel, times a drift, which has one for each segment and boresight visit.
type baseline struct {
	beam      *Beam
	reference *antenna
	window    *window
	bandpass  []mean
	response  []complex128 // the bandpass, once it is known
	drifts    []drift      // of each segment
	used      bool         // it went into the beam
}

// A mean is a weighted mean that is being added up.
type mean struct {
	sum    complex128
	weight float64
}

func (m *mean) add(other mean) { m.sum, m.weight = m.sum+other.sum, m.weight+other.weight }

func (m mean) value() complex128 {
	if m.weight == 0 {
		return 0
	}
	return scale(m.sum, 1/m.weight)
}

func scale(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }

// A drift is the gain of a segment at each visit, apart from what all the segments of its beam and band share.
type drift struct {
	visits             []mean
	amplitudes, phases []float64 // nil if no visit was sound
}

// baseline returns the baseline of a row's hand, which it makes if it is new.
func (s *set) baseline(u use, hand int) (*baseline, error) {
	beam, w := s.antennas[u.antennas[u.scanner]].beam, s.windows[u.window]
	key := baselineKey{u.antennas[1-u.scanner], u.window, hand}
	if b := beam.byKey[key]; b != nil {
		return b, nil
	}
	visits := max(len(s.visitTimes), 1)
	const valuesEach = 3 // a gain takes about as much memory as three samples
	if err := s.keep(valuesEach * (len(w.frequencies) + len(w.segments)*visits)); err != nil {
		return nil, err
	}
	b := &baseline{
		beam: beam, reference: s.antennas[key.reference], window: w,
		bandpass: make([]mean, len(w.frequencies)), response: make([]complex128, len(w.frequencies)),
	}
	for range w.segments {
		b.drifts = append(b.drifts, drift{visits: make([]mean, visits)})
	}
	beam.byKey[key], beam.baselines = b, append(beam.baselines, b)
	return b, nil
}

type baselineKey struct{ reference, window, hand int }

// calibrate finds every baseline's gain from the boresight visits.
func (s *set) calibrate() error {
	if err := s.eachSpectrum(s.calibrates, nil, func(b *baseline, _ int, in spectrum) { b.addToBandpass(in) }); err != nil {
		return err
	}
	err := s.eachSpectrum(s.calibrates, nil, func(b *baseline, t int, in spectrum) {
		for i, segment := range b.window.segments {
			gain, _ := b.project(in, segment)
			b.drifts[i].visits[s.integrations[t].visit].add(gain)
		}
	})
	for _, beam := range s.beams {
		byBand := make([][]*drift, len(s.bands))
		for _, b := range beam.baselines {
			for i, segment := range b.window.segments {
				byBand[segment.band] = append(byBand[segment.band], &b.drifts[i])
			}
		}
		for _, drifts := range byBand {
			separate(drifts, s.visitTimes)
		}
	}
	return err
}

// addToBandpass first turns each segment to the phase of the mean so far, so that drift does not cancel the mean.
func (b *baseline) addToBandpass(in spectrum) {
	for _, segment := range b.window.segments {
		turn := complex128(1)
		if gain, _ := b.project(in, segment); gain.sum != 0 {
			turn = scale(cmplx.Conj(gain.sum), 1/cmplx.Abs(gain.sum))
		}
		for c := segment.first; c < segment.end; c++ {
			weight := float64(in.weights[c])
			b.bandpass[c].add(mean{scale(complex128(in.values[c])*turn, weight), weight})
			b.response[c] = b.bandpass[c].value()
		}
	}
}

// project returns the least-squares ratio of a segment to the bandpass, and its weight times its mean frequency.
func (b *baseline) project(in spectrum, s segment) (ratio mean, frequency float64) {
	for c := s.first; c < s.end; c++ {
		response := b.response[c]
		weighted := scale(cmplx.Conj(response), float64(in.weights[c]))
		weight := real(weighted * response)
		ratio.add(mean{complex128(in.values[c]) * weighted, weight})
		frequency += weight * b.window.frequencies[c]
	}
	return ratio, frequency
}

// separate takes from the drifts of one beam and band what they have in common. That part stays in the samples, where
// the fit of the surface can follow it better than the visits alone can. The rest must go before they can be added.
func separate(drifts []*drift, times []float64) {
	own := make([][]complex128, len(drifts))
	for i, d := range drifts {
		own[i] = d.soundGains()
	}
	latest := make([]complex128, len(drifts))
	common := complex128(1)
	for visit := range max(len(times), 1) {
		var phase complex128
		var amplitude, total float64
		for i, d := range drifts {
			if own[i][visit] != 0 {
				weight := d.visits[visit].weight
				product := scale(own[i][visit]*cmplx.Conj(latest[i]), weight)
				phase += product
				amplitude += cmplx.Abs(product)
				total += weight * real(latest[i]*cmplx.Conj(latest[i]))
			}
		}
		if total > 0 {
			common = cmplx.Rect(amplitude/total, cmplx.Phase(phase))
		}
		for i := range drifts {
			if own[i][visit] != 0 {
				own[i][visit] /= common
				latest[i] = own[i][visit]
			}
		}
	}
	for i, d := range drifts {
		d.unwrap(own[i], times)
	}
}

// soundGains returns the gain at each visit, or 0 where it is missing or is not within a factor of two of the usual.
func (d *drift) soundGains() []complex128 {
	gains := make([]complex128, len(d.visits))
	var sizes []float64
	for i, visit := range d.visits {
		if gains[i] = visit.value(); gains[i] != 0 {
			sizes = append(sizes, cmplx.Abs(gains[i]))
		}
	}
	usual := robust.Median(sizes)
	for i, gain := range gains {
		if size := cmplx.Abs(gain); !(size > usual/2 && size < 2*usual) {
			gains[i] = 0
		}
	}
	return gains
}

// unwrap keeps the gains as amplitudes and continuous phases, and interpolates those that are missing.
func (d *drift) unwrap(gains []complex128, times []float64) {
	last := -1
	for i, gain := range gains {
		switch {
		case gain == 0 && last < 0:
			continue
		case last < 0:
			d.amplitudes, d.phases = make([]float64, len(gains)), make([]float64, len(gains))
			for j := range gains {
				d.amplitudes[j], d.phases[j] = cmplx.Polar(gain)
			}
		case gain == 0:
			d.amplitudes[i], d.phases[i] = d.amplitudes[last], d.phases[last]
			continue
		default:
			rise := cmplx.Abs(gain) - d.amplitudes[last]
			turn := math.Remainder(cmplx.Phase(gain)-d.phases[last], 2*math.Pi)
			for j := last + 1; j <= i; j++ {
				f := (times[j] - times[last]) / (times[i] - times[last])
				d.amplitudes[j], d.phases[j] = d.amplitudes[last]+f*rise, d.phases[last]+f*turn
			}
		}
		last = i
	}
}

// at returns the drift at a place among the visits.
func (d *drift) at(place float64) (amplitude, phase float64) {
	before := int(place)
	after := min(before+1, len(d.phases)-1)
	f := place - float64(before)
	return d.amplitudes[before] + f*(d.amplitudes[after]-d.amplitudes[before]), d.phases[before] + f*(d.phases[after]-d.phases[before])
}
