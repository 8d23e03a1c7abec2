package acquisition

import (
	"fmt"
	"math"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/raster"
)

// A line is one row or cut: straight in u and v, measured in beamwidths from its middle.
type line struct {
	middle, direction complex128 // u + jv; direction is a unit
	beamwidth         float64
	source            hardware.Pointing
}

// line returns a row, for a source at the given pointing. Rows run alternately each way, upward in elevation;
// columns are rows turned by a right angle.
func (p *Plan) line(row int, source hardware.Pointing) line {
	l := line{direction: complex(float64(1-row%2*2), 0), beamwidth: p.Beamwidth, source: source}
	if p.Pattern == Radial {
		sin, cos := math.Sincos(math.Pi * float64(row) / float64(p.Rows))
		l.direction *= complex(cos, sin)
	} else {
		l.middle = complex(0, -p.gridPoint(row))
	}
	if p.InColumns {
		l.middle *= 1i
		l.direction *= 1i
	}
	return l
}

// gridPoint returns the place of the i-th row, or of the i-th point along a stepped one.
func (p *Plan) gridPoint(i int) float64 { return (float64(i) - float64(p.Rows-1)/2) * p.Step }

// at returns the pointing at a place along the line, or NaN if there is none.
func (l line) at(along float64) hardware.Pointing {
	place := l.middle + complex(along, 0)*l.direction
	az, el := raster.Pointing(real(place)*l.beamwidth, imag(place)*l.beamwidth, l.source.Az, l.source.El)
	return hardware.Pointing{Az: az, El: el}
}

// locate returns how far along the line and how far beside it a pointing is.
func (l line) locate(p hardware.Pointing) (along, beside float64) {
	u, v := raster.Direction(p.Az, p.El, l.source.Az, l.source.El)
	place := (complex(u/l.beamwidth, v/l.beamwidth) - l.middle) / l.direction
	return real(place), imag(place)
}

// separation returns the angle on the sky between two nearby pointings. A whole turn in azimuth counts as far.
func separation(a, b hardware.Pointing) float64 {
	return math.Hypot((a.Az-b.Az)*math.Cos(b.El), a.El-b.El)
}

// source returns the source's pointing as the measurement states it, or the northern horizon.
func (p *Plan) source() hardware.Pointing {
	if m := p.Measurement; m.SourceAzDeg != nil {
		return hardware.Pointing{Az: *m.SourceAzDeg * unit.Degree, El: *m.SourceElDeg * unit.Degree}
	}
	return hardware.Pointing{}
}

// reach returns how far each way from its middle a row is driven.
func (p *Plan) reach() float64 {
	if p.Pattern == Stepped {
		return p.gridPoint(p.Rows - 1)
	}
	return p.Width/2 + p.RunUp
}

// walk calls visit with the ends of short pieces that cover every row out to reach.
func (p *Plan) walk(reach float64, visit func(from, to hardware.Pointing, angle float64)) error {
	const pieces = 32 // even, so that the middle of a row, where its elevation turns, is the end of one
	for row := range p.Rows {
		l := p.line(row, p.source())
		from := l.at(-reach)
		for i := 1; i <= pieces; i++ {
			to := l.at(reach * (2*float64(i)/pieces - 1))
			if math.IsNaN(from.Az+from.El+to.Az+to.El) || math.Abs(to.El) > math.Pi/2 {
				return fmt.Errorf("a scan %.3g° across does not fit between the zenith and a source at %.4g° elevation: use a lower source, or raise scan.resolution_m",
					2*reach*p.Beamwidth/unit.Degree, p.source().El/unit.Degree)
			}
			visit(from, to, 2*reach/pieces*p.Beamwidth)
			from = to
		}
	}
	return nil
}

// axisRates returns the most that each axis turns for a unit of angle along a row.
func (p *Plan) axisRates() (az, el float64, err error) {
	err = p.walk(p.reach(), func(from, to hardware.Pointing, angle float64) {
		az, el = max(az, math.Abs(to.Az-from.Az)/angle), max(el, math.Abs(to.El-from.El)/angle)
	})
	return az, el, err
}

// Extent returns the least and the greatest azimuth and elevation to which the mount is sent, run-ups included.
// Slews stay between them, since each axis goes straight to its target.
func (p *Plan) Extent() (low, high hardware.Pointing) {
	low, high = p.source(), p.source()
	_ = p.walk(p.reach(), func(from, to hardware.Pointing, _ float64) { // NewPlan has seen that it succeeds
		low.Az, low.El = min(low.Az, from.Az, to.Az), min(low.El, from.El, to.El)
		high.Az, high.El = max(high.Az, from.Az, to.Az), max(high.El, from.El, to.El)
	})
	return low, high
}

// place checks the whole scan against a mount's limits, and returns the source's pointing in the mount's own
// azimuth: of the turns on which the scan fits, that nearest to the given azimuth.
func (p *Plan) place(limits hardware.Limits, near float64) (hardware.Pointing, error) {
	source := p.source()
	az, el, err := p.axisRates()
	if err != nil {
		return source, err
	}
	for _, axis := range []struct {
		name      string
		rate, top float64
	}{{"azimuth", az * p.Rate, limits.AzRate}, {"elevation", el * p.Rate, limits.ElRate}} {
		if axis.top > 0 && axis.rate > axis.top {
			return source, fmt.Errorf("the scan needs %.3g°/s in %s, and the mount's top speed is %.3g°/s: set scan.rate_deg_s below %.3g",
				axis.rate/unit.Degree, axis.name, axis.top/unit.Degree, p.Rate*axis.top/axis.rate/unit.Degree)
		}
	}
	if limits.Min == limits.Max || p.Measurement.SourceAzDeg == nil {
		return source, nil
	}
	low, high := p.Extent()
	first, last := math.Ceil((limits.Min.Az-low.Az)/(2*math.Pi)), math.Floor((limits.Max.Az-high.Az)/(2*math.Pi))
	switch {
	case low.El < limits.Min.El || high.El > limits.Max.El:
		return source, p.outOfTravel("elevation", low.El, source.El, high.El, limits.Min.El, limits.Max.El)
	case first > last:
		turn := 2 * math.Pi * math.Round(((limits.Min.Az+limits.Max.Az)/2-source.Az)/(2*math.Pi))
		return source, p.outOfTravel("azimuth", low.Az+turn, source.Az+turn, high.Az+turn, limits.Min.Az, limits.Max.Az)
	}
	source.Az += 2 * math.Pi * min(max(math.Round((near-source.Az)/(2*math.Pi)), first), last)
	return source, nil
}

func (p *Plan) outOfTravel(axis string, low, source, high, least, most float64) error {
	remedy := "the source is too near the end of travel, or beyond it: check measurement.source_az_deg and source_el_deg"
	// A narrower map keeps its run-up, which radial cuts have in both axes, rows in azimuth and columns in elevation.
	lost := (1 - min((source-least)/(source-low), (most-source)/(high-source))) * 2
	if (axis == "azimuth") != p.InColumns || p.Pattern == Radial {
		lost *= p.reach()
	} else {
		lost *= p.Width / 2
	}
	if width := math.Floor(0.98*(p.Width-lost) - 1); width >= leastWidth {
		remedy = fmt.Sprintf("a map of %.0f beamwidths would fit, with scan.resolution_m = %.3g", width, p.Antenna.Diameter/width)
	}
	return fmt.Errorf("the scan runs from %.3f° to %.3f° in %s, outside the mount's travel of %.6g° to %.6g°; %s",
		low/unit.Degree, high/unit.Degree, axis, least/unit.Degree, most/unit.Degree, remedy)
}
