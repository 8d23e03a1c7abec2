package retrieval

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/model/optics"
	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/screen"
	"github.com/radio-holography/holo/raster"
)

// A scan is a map made ready to fit. Its angles are in beamwidths, λ/D.
type scan struct {
	*optics.Geometry
	name string

	u, v  []float64 // from the beam's centre
	power []float64 // less level, over unit
	patch []float64 // the area of sky that each sample stands for

	centreU, centreV float64
	level, unit      float64 // a first estimate of the baseline, and the peak above it
	floor            float64 // the noise of a sample away from the beam, over unit
	step             float64
	extent           float64 // the radius that holds most of the beam's power
	dropped          int
}

const (
	minSamples = 100  // a few for each parameter of the smooth fit
	minSpan    = 3    // beamwidths: the main beam and no more
	maxSpan    = 300  // beamwidths: it bounds the memory of a fit
	maxStep    = 1.05 // beamwidths: past λ/D even the voltage is aliased
	scaleKeys  = "measurement.frequency_ghz, antenna.diameter_m and the unit of the map's angles"
)

// newScan checks a map, drops strays and loud spikes, and finds the beam.
func newScan(a *antenna.Antenna, m Map) (*scan, error) {
	if m.Beam == nil {
		return nil, errors.New("there is no beam")
	}
	g, err := optics.New(a.Geometry(), m.Beam.Measurement.Setup(), optics.Exact)
	if err != nil {
		return nil, err
	}
	s := &scan{Geometry: g, name: m.Name}
	samples := screen.New(m.Beam.U, m.Beam.V, m.Beam.Time, m.Beam.Value, g.Beamwidth())
	if err := s.checkCoverage(samples); err != nil {
		return nil, err
	}
	if err := removeLag(samples, m.Beam.Measurement.LagMS); err != nil {
		return nil, err
	}
	if samples.Grid()[0] == 0 {
		if stray := samples.Strays(s.step); slices.Contains(stray, false) {
			s.dropped = samples.Drop(stray)
		}
	}
	s.power = make([]float64, samples.Len())
	for j, z := range samples.Value {
		if s.power[j] = real(z); m.Beam.Quantity == raster.Voltage {
			s.power[j] = phasor.Norm(z)
		}
	}
	s.level, s.floor = background(s.power)
	s.dropSpikes(samples)
	if steps := samples.Grid(); steps[0] > 0 {
		s.patch = slices.Repeat([]float64{steps[0] * steps[1]}, samples.Len())
	} else {
		s.patch = samples.Weights(s.step)
	}
	s.u, s.v = samples.U, samples.V
	return s, s.findBeam()
}

func (s *scan) checkCoverage(samples *screen.Samples) error {
	if samples.Len() < minSamples {
		return fmt.Errorf("the map has only %d samples: it is cut off, or too small to show the dish", samples.Len())
	}
	spanU, spanV := slices.Max(samples.U)-slices.Min(samples.U), slices.Max(samples.V)-slices.Min(samples.V)
	s.step = samples.Step(0, 0, math.Inf(1))
	switch {
	case math.IsInf(s.step, 1):
		return errors.New("the samples lie along one line: a map needs a scan in two directions")
	case min(spanU, spanV) < minSpan:
		return fmt.Errorf("the map spans only %.3g × %.3g beamwidths (λ/D), too few to show the dish: it is cut off or too small, or else check %s", spanU, spanV, scaleKeys)
	case s.step > maxStep:
		return fmt.Errorf("the map is undersampled: its step is %.4g″, and a power map needs λ/2D = %.4g″ or less; scan with a finer step, or check %s",
			s.step*s.Beamwidth()/unit.Arcsecond, s.Beamwidth()/2/unit.Arcsecond, scaleKeys)
	case max(spanU, spanV) > maxSpan:
		return fmt.Errorf("the map spans %.0f beamwidths (λ/D), and at most %d can be fitted: check %s", max(spanU, spanV), maxSpan, scaleKeys)
	}
	return nil
}

// removeLag moves each sample to where the antenna was when its value was measured, if a lag is stated.
func removeLag(samples *screen.Samples, lagMS *float64) error {
	switch {
	case lagMS == nil || *lagMS == 0:
		return nil
	case samples.Time == nil:
		return errors.New("measurement.lag_ms is given, but the map has no times: leave it out")
	}
	track := samples.Track()
	for j := range samples.U {
		samples.U[j], samples.V[j] = track.At(j, *lagMS*unit.Millisecond)
	}
	return nil
}

// background returns the level and the noise of the faint part of a map whose samples are in the order of the scan.
// It takes the samples between two faint neighbours, so that the choice does not depend on their own noise.
func background(power []float64) (level, noise float64) {
	around := make([]float64, len(power)-3)
	for j := range around {
		around[j] = power[j] + power[j+3]
	}
	faint := robust.Quantile(around, 0.25)
	var values, steps []float64
	for j, sum := range around {
		if sum <= faint {
			values, steps = append(values, power[j+1]), append(steps, power[j+2]-power[j+1])
		}
	}
	return robust.Median(values), robust.Spread(steps) / math.Sqrt2
}

// dropSpikes removes the samples that are far brighter than anything near them.
func (s *scan) dropSpikes(samples *screen.Samples) {
	for j, p := range s.power {
		samples.Value[j] = complex(math.Sqrt(max(p-s.level, 0)+s.floor), 0)
	}
	spikes := samples.Envelope(s.step).Spikes()
	s.power = screen.Without(s.power, spikes)
	s.dropped += samples.Drop(spikes)
}

// findBeam centres the scan on its power and scales that to its peak.
func (s *scan) findBeam() error {
	const litCell, litPeak = 4, 5 // standard deviations, which noise alone rarely reaches in a map
	const sidelobes = 0.02        // of the peak: fainter cells would pull the centre toward the middle of the scan
	// Cells of a beamwidth bring a weak beam out of the noise, and their medians ignore any spike that is left.
	var cells []sample
	for _, members := range s.cells(1) {
		values := make([]float64, len(members))
		for n, j := range members {
			values[n] = s.power[j] - s.level
		}
		cell := s.mean(members)
		cell.power = robust.Quantile(values, 0.499)
		if (len(members) > 1 || s.step > 0.7) && cell.power > litCell*s.floor/math.Sqrt(float64(len(members))) {
			cells, s.unit = append(cells, cell), max(s.unit, cell.power)
		}
	}
	if !(s.unit > litPeak*s.floor*min(2*s.step, 1) && s.unit < math.MaxFloat64) {
		return errors.New("the map shows no beam above its noise: the signal-to-noise ratio is too low, or the scan missed the source; integrate longer, or use a brighter source or less defocus")
	}
	cells = slices.DeleteFunc(cells, func(c sample) bool { return c.power < sidelobes*s.unit })
	var total float64
	for _, c := range cells {
		s.centreU, s.centreV = s.centreU+c.power*c.u, s.centreV+c.power*c.v
		total += c.power
	}
	s.centreU, s.centreV = s.centreU/total, s.centreV/total
	s.floor = max(s.floor/s.unit, 1e-9)
	for j := range s.power {
		s.u[j], s.v[j] = s.u[j]-s.centreU, s.v[j]-s.centreV
		s.power[j] = (s.power[j] - s.level) / s.unit
	}
	for _, c := range cells {
		s.extent += c.power / total * (square(c.u-s.centreU) + square(c.v-s.centreV))
	}
	s.extent = 1.6 * math.Sqrt(s.extent)
	return nil
}

func square(x float64) float64 { return x * x }

// A sample is the power in one direction, and the area of sky that it stands for.
type sample struct{ u, v, power, area float64 }

// cells sorts the samples into squares of the given side, and returns the members of each in a fixed order.
func (s *scan) cells(side float64) [][]int {
	var cells [][]int
	places := map[[2]int32]int{}
	for j := range s.u {
		// The odd offset keeps the rows of a regular grid off the cells' borders.
		key := [2]int32{int32(math.Floor(s.u[j]/side + 0.4973)), int32(math.Floor(s.v[j]/side + 0.4973))}
		n, found := places[key]
		if !found {
			n, places[key] = len(cells), len(cells)
			cells = append(cells, nil)
		}
		cells[n] = append(cells[n], j)
	}
	return cells
}

// mean returns one sample that stands for several.
func (s *scan) mean(members []int) (m sample) {
	n := float64(len(members))
	for _, j := range members {
		m = sample{m.u + s.u[j]/n, m.v + s.v[j]/n, m.power + s.power[j]/n, m.area + s.patch[j]}
	}
	return m
}

// core returns the bright middle of the scan, averaged down to about the step that a power map needs. It is a few
// hundred samples, on which a search is quick.
func (s *scan) core(radius float64) *scan {
	c := *s
	c.u, c.v, c.power, c.patch = nil, nil, nil, nil
	var merged float64
	for _, members := range s.cells(0.42) {
		if m := s.mean(members); math.Hypot(m.u, m.v) <= radius {
			c.u, c.v = append(c.u, m.u), append(c.v, m.v)
			c.power, c.patch = append(c.power, m.power), append(c.patch, m.area)
			merged += float64(len(members))
		}
	}
	if len(c.u) < minSamples/2 {
		return s
	}
	c.floor *= math.Sqrt(float64(len(c.u)) / merged)
	return &c
}

// reach returns the radius of the farthest sample.
func (s *scan) reach() (radius float64) {
	for j := range s.u {
		radius = max(radius, square(s.u[j])+square(s.v[j]))
	}
	return math.Sqrt(radius)
}

// coverage returns the area of sky that the scan covers within a radius.
func (s *scan) coverage(radius float64) (area float64) {
	for j := range s.u {
		if square(s.u[j])+square(s.v[j]) <= radius*radius {
			area += s.patch[j]
		}
	}
	return area
}
