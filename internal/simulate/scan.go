package simulate

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/raster"
)

// A leg is one sweep of a scan: it gives the place, in beamwidths, at any fractional sample number.
type leg struct {
	samples int
	at      func(n float64) (u, v float64)
}

const (
	interval       = 0.05 // seconds between samples
	pause          = 2.0  // seconds between legs
	legsPerVisit   = 4
	samplesInVisit = 8
	mostSamples    = 1 << 19
)

func (s Settings) legs() ([]leg, error) {
	step, width := cmp.Or(s.StepBeamwidths, 0.8), cmp.Or(s.Beamwidths, 48)
	if s.Power {
		step = cmp.Or(s.StepBeamwidths, 0.45)
	}
	height := cmp.Or(s.BeamwidthsV, width)
	if longest := max(width, height); min(width, height) < 2*step || longest > 600 || longest/step > math.Sqrt(mostSamples) {
		return nil, fmt.Errorf("simulate.beamwidths and step_beamwidths make a map %.0f samples across: give 2 to %.0f, and at most 600 beamwidths", longest/step, math.Sqrt(mostSamples))
	}
	columns, rows := int(math.Round(width/step)), int(math.Round(height/step))
	middle := float64(columns-1) / 2
	var legs []leg
	switch s.Scan {
	case "radial": // as close at the edge as the step
		cuts := int(math.Ceil(math.Pi * middle))
		for i := range cuts {
			sin, cos := math.Sincos(math.Pi * (float64(i)/float64(cuts) + float64(i%2)))
			legs = append(legs, leg{columns, func(n float64) (u, v float64) { return (n - middle) * step * cos, (n - middle) * step * sin }})
		}
	case "spiral": // at an even speed, with its turns a step apart
		for first := 0; float64(first) < math.Pi*middle*middle; first += columns {
			legs = append(legs, leg{columns, func(n float64) (u, v float64) {
				radius := math.Sqrt(max(float64(first)+n, 0) / math.Pi)
				sin, cos := math.Sincos(2 * math.Pi * radius)
				return radius * step * cos, radius * step * sin
			}})
		}
	default:
		for row := range rows {
			direction := 1.0
			if s.Scan == "rows" && row%2 == 1 {
				direction = -1
			}
			legs = append(legs, leg{columns, func(n float64) (u, v float64) {
				return direction * (n - middle) * step, (float64(row) - float64(rows-1)/2) * step
			}})
		}
	}
	return legs, nil
}

// Record scans a dish as the settings say. Positions are azimuth and elevation if the measurement places the source,
// and otherwise direction cosines.
func (s Settings) Record(d Dish) (*raster.Raster, error) {
	legs, err := s.legs()
	if err != nil {
		return nil, err
	}
	r := &raster.Raster{Measurement: d.Measurement, Timed: s.Scan != "" && s.Scan != "grid"}
	r.Measurement.LagMS, r.Measurement.Conjugate, r.Measurement.SwapUV, r.Measurement.FlipU, r.Measurement.FlipV = nil, nil, nil, nil, nil
	beamwidth := d.Measurement.Wavelength() / d.Antenna.Diameter
	var u, v []float64 // where each value is really measured
	var time, reach float64
	visit := func() {
		for range samplesInVisit {
			r.Samples, u, v, time = append(r.Samples, raster.Sample{Time: time, Kind: raster.Boresight}), append(u, 0), append(v, 0), time+interval
		}
		time += pause
	}
	for i, leg := range legs {
		if r.Timed && i%legsPerVisit == 0 {
			visit()
		}
		place := func(n float64) (float64, float64) {
			u, v := leg.at(n)
			if t := time + n*interval; r.Timed {
				u, v = u+s.WanderBeamwidths*math.Sin(4.1*t), v+s.WanderBeamwidths*math.Sin(2.7*t+1)
			}
			return u * beamwidth, v * beamwidth
		}
		for n := range leg.samples {
			sample := raster.Sample{}
			sample.X, sample.Y = place(float64(n))
			trueU, trueV := sample.X, sample.Y
			if r.Timed {
				sample.Time = time + float64(n)*interval
				trueU, trueV = place(float64(n) - s.LagMS*unit.Millisecond/interval)
			}
			r.Samples, u, v, reach = append(r.Samples, sample), append(u, trueU), append(v, trueV), max(reach, math.Hypot(trueU, trueV))
		}
		time += float64(leg.samples)*interval + pause
	}
	if r.Timed {
		visit()
	}
	if reach+math.Hypot(d.PointingU, d.PointingV) > 0.7 {
		return nil, fmt.Errorf("the map would reach %.0f° from the axis: lower simulate.beamwidths", math.Asin(min(reach, 1))/unit.Degree)
	}
	for i, value := range d.Beam(reach).Sample(u, v) {
		r.Samples[i].Value = value
	}
	s.Spoil(r)
	return r, toAzEl(r)
}

// Spoil passes a clean raster through the receiver: drift, detection if it records power, noise and interference.
func (s Settings) Spoil(r *raster.Raster) {
	random := rand.New(rand.NewPCG(uint64(s.Seed), math.Float64bits(r.Measurement.Defocus())+2))
	r.Samples = slices.Clone(r.Samples)
	var peak float64
	for i := range r.Samples {
		sample := &r.Samples[i]
		if r.Timed {
			t := sample.Time / r.Samples[len(r.Samples)-1].Time
			sample.Value *= cmplx.Exp(complex(0.02*s.DriftRad*math.Sin(5*t), s.DriftRad*(t+0.2*math.Sin(7*t))))
		}
		if s.Power {
			sample.Value, r.Quantity = sample.Value*cmplx.Conj(sample.Value), raster.Power
		}
		peak = max(peak, cmplx.Abs(sample.Value))
	}
	add := func(i int, z complex128) {
		if s.Power {
			z = complex(real(z), 0)
		}
		r.Samples[i].Value += z
	}
	if s.SNR > 0 {
		for i := range r.Samples {
			add(i, complex(random.NormFloat64()*peak/s.SNR, random.NormFloat64()*peak/s.SNR))
		}
	}
	for _, i := range random.Perm(len(r.Samples))[:min(s.Spikes, len(r.Samples))] { // from 30 dB below the peak to 10 above
		add(i, cmplx.Rect(peak*math.Pow(10, 2*random.Float64()-1.5), 2*math.Pi*random.Float64()))
	}
}

// toAzEl turns direction cosines into the antenna's azimuth and elevation, if the source's own are stated.
func toAzEl(r *raster.Raster) error {
	m := r.Measurement
	if m.SourceAzDeg == nil || m.SourceElDeg == nil {
		return nil
	}
	r.Frame = raster.AzEl
	for i := range r.Samples {
		s := &r.Samples[i]
		s.X, s.Y = raster.Pointing(s.X, s.Y, *m.SourceAzDeg*unit.Degree, *m.SourceElDeg*unit.Degree)
		s.X = math.Mod(s.X+2*math.Pi, 2*math.Pi)
		if math.IsNaN(s.X + s.Y) {
			return fmt.Errorf("measurement.source_el_deg is %g, too near the zenith for a scan in azimuth: lower it", *m.SourceElDeg)
		}
	}
	return nil
}
