package raster

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/radio-holography/holo/internal/finding"
)

// Calibrate returns a raster's map samples in holo's frame and sign, with the drift of amplitude and phase between
// boresight visits divided out. Samples that are flagged, were taken in a slew, or hold NaN or infinity are counted and
// dropped. The raster is not changed.
//
// A raster without times is taken to be in the order in which it was recorded.
func Calibrate(r *Raster) (*Beam, error) {
	b := &Beam{Measurement: r.Measurement, Quantity: r.Quantity, Timed: r.Timed, Warnings: slices.Clone(r.Warnings), findings: r.findings}
	if stated(r.Measurement.FlipU) && slices.Contains(r.Warnings, finding.UnstatedL().Text) {
		b.add(finding.FlippedL())
	}
	samples := make([]Sample, 0, len(r.Samples))
	for i, s := range r.Samples {
		switch sum := s.Time + s.X + s.Y + real(s.Value) + imag(s.Value) + s.Weight + s.SourceAz + s.SourceEl; {
		case s.Kind == Flagged || s.Kind == Slew || s.Weight < 0:
			b.Counts.Flagged++
			continue
		case math.IsNaN(sum) || math.IsInf(sum, 0):
			b.Counts.Invalid++
			continue
		}
		if !r.Timed {
			s.Time = float64(i)
		}
		if stated(r.Measurement.Conjugate) {
			s.Value = cmplx.Conj(s.Value)
		}
		if s.Kind == Boresight {
			b.Counts.Boresight++
		}
		samples = append(samples, s)
	}
	b.Counts.Read, b.Counts.Used = len(r.Samples), len(samples)-b.Counts.Boresight
	if b.Counts.Used == 0 {
		return nil, fmt.Errorf("no usable map samples among %d (%d on the boresight, %d without a value): record the raster again",
			b.Counts.Read, b.Counts.Boresight, b.Counts.Invalid)
	}
	if b.Counts.Flagged > 0 {
		b.add(finding.FlaggedSamples(b.Counts.Flagged, b.Counts.Read))
	}
	earlier := func(p, q Sample) int {
		if p.Time != q.Time {
			return cmp.Compare(p.Time, q.Time)
		}
		return cmp.Or(cmp.Compare(p.X, q.X), cmp.Compare(p.Y, q.Y))
	}
	if !slices.IsSortedFunc(samples, earlier) {
		asListed := pathLength(samples)
		slices.SortStableFunc(samples, earlier)
		if pathLength(samples) > scrambledPath*asListed {
			b.add(finding.ScrambledTimes())
		}
	}
	b.Weight = mapWeights(samples)

	direction, err := b.directions(b.followSource(r, samples), samples)
	if err != nil {
		return nil, err
	}
	recording := &Recording{}
	if b.Counts.Boresight > 0 {
		recording.Gain = b.followDrift(samples)
	}
	b.U, b.V = make([]float64, 0, b.Counts.Used), make([]float64, 0, b.Counts.Used)
	b.Value, recording.Clock = make([]complex128, 0, b.Counts.Used), make([]float64, 0, b.Counts.Used)
	for _, s := range samples {
		if s.Kind == Boresight {
			continue
		}
		u, v := b.Measurement.orient(direction(s.X, s.Y))
		if u*u+v*v >= 1 {
			return nil, errors.New("the raster's u and v are not direction cosines, since u² + v² reaches 1: check their unit, or measurement.step_arcsec")
		}
		if recording.Gain != nil {
			s.Value /= recording.Gain(s.Time)
		}
		b.U, b.V = append(b.U, u), append(b.V, v)
		b.Value, recording.Clock = append(b.Value, s.Value), append(recording.Clock, s.Time)
	}
	for _, visit := range b.Visits {
		for _, s := range samples[visit.first:visit.end] {
			if s.X, s.Y = b.Measurement.orient(direction(s.X, s.Y)); !visit.Rejected && cmplx.Abs(s.Value-visit.centre) <= visit.limit && s.X*s.X+s.Y*s.Y < 1 {
				recording.Boresight = append(recording.Boresight, s)
			}
		}
	}
	if r.Timed {
		b.Time = recording.Clock
	}
	b.recording, recording.checksum = recording, b.checksum()
	return b, nil
}

// scrambledPath is how many times longer the antenna's path must be in order of time than in the order of the rows, to
// show that the times are wrong. Sorting a scan by position shortens it by no more than its fly-backs, a factor of two.
const scrambledPath = 4

// pathLength returns the distance from each map sample to the next, summed in the units of the frame.
func pathLength(samples []Sample) (length float64) {
	var previous *Sample
	for i := range samples {
		if s := &samples[i]; s.Kind == Map {
			if previous != nil {
				length += math.Hypot(math.Remainder(s.X-previous.X, 2*math.Pi), s.Y-previous.Y)
			}
			previous = s
		}
	}
	return length
}

// mapWeights returns [Beam.Weight].
func mapWeights(samples []Sample) []float64 {
	var sum, count, heaviest float64
	lightest := math.Inf(1)
	for _, s := range samples {
		if s.Kind == Map && s.Weight > 0 {
			sum, count = sum+s.Weight, count+1
			lightest, heaviest = min(lightest, s.Weight), max(heaviest, s.Weight)
		}
	}
	if lightest >= heaviest {
		return nil
	}
	weights := make([]float64, 0, len(samples))
	for _, s := range samples {
		if s.Kind != Boresight {
			weights = append(weights, cmp.Or(s.Weight/sum*count, 1))
		}
	}
	return weights
}

// orient applies the keys that swap and flip the axes.
func (m *Measurement) orient(u, v float64) (float64, float64) {
	if stated(m.SwapUV) {
		u, v = v, u
	}
	if stated(m.FlipU) {
		u = -u
	}
	if stated(m.FlipV) {
		v = -v
	}
	return u, v
}
