package ms

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/num/robust"
)

// A Beam is what one antenna recorded as it scanned, with its references and parallel hands combined.
type Beam struct {
	Antenna   string
	Err       error   // why there is nothing more
	Elevation float64 // the source's median, in radians
	Findings  finding.List

	set        *set
	antenna    *antenna
	references []bool // by antenna
	baselines  []*baseline
	byKey      map[baselineKey]*baseline
	sums       [][]sum // by band and integration
}

// A sum is a mean that is kept small, because there is one for every sample.
type sum struct {
	value     complex64
	weight    float32
	frequency float32 // the mean's, minus the highest in its band
}

// A Band is a beam at one frequency, in hertz.
type Band struct {
	Frequency float64
	Samples   []Sample
}

// A Sample is the beam in one integration. It is about 1 on the boresight, and keeps the drift that all baselines share.
type Sample struct {
	Time      float64    // seconds after the first integration
	U, V      float64    // direction cosines of the source in the antenna's frame
	Value     complex128 // scanning antenna × conj(reference); NaN if it is flagged
	Weight    float64    // in proportion to 1/variance; 0 if it is flagged
	Boresight bool
}

func (s *set) newBeam(a *antenna) *Beam {
	b := &Beam{Antenna: a.name, set: s, antenna: a, references: make([]bool, len(s.antennas)), byKey: map[baselineKey]*baseline{}}
	references := s.referencesOf(a)
	switch mount := strings.ToUpper(strings.TrimSpace(a.mount)); {
	case mount != "" && !strings.HasPrefix(mount, "ALT-AZ"):
		b.Err = fmt.Errorf("the mount of %q is %.40q, and holo knows how a dish turns only on an ALT-AZ mount", a.name, a.mount)
	case !slices.Contains(a.moving, true):
		b.Err = fmt.Errorf("by the POINTING table, %q did not scan; check input.antennas", a.name)
	case len(references) == 0:
		b.Err = errors.New("by the POINTING table, no antenna stayed on the source; name those that did in input.references")
	default:
		for id, other := range s.antennas {
			b.references[id] = slices.Contains(references, other)
		}
	}
	return b
}

// addBeams adds every calibrated baseline into its beam.
func (s *set) addBeams() error {
	if err := s.keep(len(s.beams) * len(s.bands) * len(s.integrations)); err != nil {
		return err
	}
	for _, b := range s.beams {
		for range s.bands {
			b.sums = append(b.sums, make([]sum, len(s.integrations)))
		}
	}
	err := s.eachSpectrum(s.samples, s.progress, func(b *baseline, t int, in spectrum) {
		for i, segment := range b.window.segments {
			ratio, frequency := b.project(in, segment)
			if b.drifts[i].phases == nil || ratio.weight == 0 {
				continue
			}
			amplitude, phase := b.drifts[i].at(s.integrations[t].place)
			value := ratio.value() * cmplx.Rect(1/amplitude, -phase)
			b.beam.sums[segment.band][t].add(value, ratio.weight*amplitude*amplitude, frequency/ratio.weight-s.bands[segment.band])
			b.used = true
		}
	})
	for _, b := range s.beams {
		if b.Err == nil {
			b.describe()
		}
		b.baselines, b.byKey = nil, nil
	}
	return err
}

func (s *sum) add(value complex128, weight, frequency float64) {
	total := float64(s.weight) + weight
	s.value += complex64(scale(value-complex128(s.value), weight/total))
	s.frequency += float32((frequency - float64(s.frequency)) * weight / total)
	s.weight = float32(total)
}

// describe says what went into the beam, and what could not.
func (b *Beam) describe() {
	// What is ordinary: a few integrations at the ends of a log, and a log that is a little slower than the data.
	const fewLost, slowLog = 0.02, 3
	s, a := b.set, b.antenna
	var references []*antenna
	for _, baseline := range b.baselines {
		if baseline.used && !slices.Contains(references, baseline.reference) {
			references = append(references, baseline.reference)
		}
	}
	if len(references) == 0 {
		b.Err = fmt.Errorf("%q has no unflagged %s with a weight above zero both on the source and in its map, so it cannot be calibrated; "+
			"check its flags, and that input.scans has boresight scans", a.name, s.column)
		return
	}
	var elevations, steps []float64
	total := 0
	for t, o := range a.offsets {
		if a.moving[t] {
			if total++; o.known() {
				elevations = append(elevations, float64(o.elevation))
			}
			if t > 0 {
				steps = append(steps, s.integrations[t].time-s.integrations[t-1].time)
			}
		}
	}
	b.Elevation = robust.Median(elevations)
	b.Findings = append(finding.List{finding.Extracted(s.column, names(references), s.channels, len(s.bands))}, s.findings...)
	if lost := total - len(elevations); float64(lost) > fewLost*float64(total) {
		b.Findings.Add(finding.Unpointed(lost, total))
	}
	if ratio := a.logStep / robust.Median(steps); ratio > slowLog {
		b.Findings.Add(finding.SparsePointing(ratio))
	}
}

// leastWeight is the part of the usual weight below which a sample is dropped. So little is left of it that it is
// mostly noise, which would be taken for a spike.
const leastWeight = 0.1

// Bands returns the beam in each band that has a map, in order of frequency. Goroutines may call it at once.
func (b *Beam) Bands() []Band {
	var bands []Band
	s, a := b.set, b.antenna
	for i, sums := range b.sums {
		var weights, frequencies []float64
		for t, sum := range sums {
			if sum.weight > 0 && a.moving[t] {
				weights, frequencies = append(weights, float64(sum.weight)), append(frequencies, float64(sum.frequency))
			}
		}
		if len(weights) == 0 {
			continue
		}
		least := leastWeight * robust.Median(weights)
		band := Band{Frequency: math.Round(s.bands[i] + robust.Median(frequencies))}
		for t, sum := range sums {
			if !s.samples(a, t) {
				continue
			}
			sample := Sample{Time: s.integrations[t].time - s.integrations[0].time, Value: cmplx.NaN(), Boresight: !a.moving[t]}
			// Flags move a sample's mean frequency, and a beam depends on frequency times angle.
			stretch := 1.0
			if float64(sum.weight) > least {
				sample.Value, sample.Weight = complex128(sum.value), float64(sum.weight)
				stretch = (s.bands[i] + float64(sum.frequency)) / band.Frequency
			}
			sample.U, sample.V = stretch*float64(a.offsets[t].u), stretch*float64(a.offsets[t].v)
			band.Samples = append(band.Samples, sample)
		}
		bands = append(bands, band)
	}
	return bands
}
