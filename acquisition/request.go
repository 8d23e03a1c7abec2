package acquisition

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/raster"
)

// A Pattern is the way in which a scan covers the map.
type Pattern string

// The patterns.
const (
	Rows    Pattern = "rows"    // a square, on the fly, back and forth
	Stepped Pattern = "stepped" // a square, stopping at every point
	Radial  Pattern = "radial"  // a disc, on the fly, in cuts through the source
)

// A Request says what is wanted of a scan. Only the antenna and the measurement's frequency are required; a field
// left zero gets the default given beside it.
type Request struct {
	Antenna *antenna.Antenna
	// Measurement gives the frequency, range and defocus, and the source's azimuth and elevation. A plan without
	// the last two is made for a source on the horizon, and cannot be run.
	Measurement raster.Measurement
	Motion      *Motion // nil if the source stands still

	Pattern    Pattern // Rows
	InColumns  bool    // turn the rows of a square map to run up and down
	Power      bool    // record detected power in place of voltage, for phase retrieval
	Resolution float64 // on the dish, in metres: 2/7 of a panel's size, or D/32 without panels; less if a near-field beam needs it
	Step       float64 // between rows, in beamwidths: 0.8, or 0.45 for power
	Accuracy   float64 // wanted rms noise of the surface map, in metres: λ/500

	Integration time.Duration // between the rig's visibilities: 10 ms
	// SNR is the boresight's amplitude over the noise of the real part of one visibility. If it is given, the scan is
	// slowed as far as Accuracy needs.
	SNR   float64
	Rate  float64       // on the sky, on the fly: as fast as smearing and Accuracy allow, up to half the mount's speed
	Dwell time.Duration // at each point of a stepped scan: what Accuracy needs, or 10 integrations without SNR

	VisitInterval time.Duration // longest time between visits to the boresight: 30 s
	VisitDwell    time.Duration // 0.5 s

	// Limits are the mount's. Travel is not checked if Min equals Max, and an unknown speed is taken to be 2°/s.
	Limits          hardware.Limits
	MountResolution float64       // as from [hardware.Mount]
	Acceleration    float64       // of the mount, in rad/s², for run-ups and the timetable: 1°/s²
	Tolerance       float64       // how near a point the mount must come, in beamwidths: 0.1
	Settle          time.Duration // how long it must stay there before the point is measured: 0.5 s

	// PositionInterval is how often the mount can be read and steered; 0 if as often as need be. If that is too seldom
	// for a scan on the fly, the plan is stepped, or is refused if Pattern or Rate is given.
	PositionInterval time.Duration
}

// complete checks the request and fills in the defaults that do not depend on the plan.
func (r *Request) complete() error {
	if r.Antenna == nil {
		return errors.New("a plan needs an antenna")
	}
	m, a := r.Measurement, r.Antenna
	wavelength := m.Wavelength()
	switch {
	case !(wavelength > 0):
		return errors.New("the frequency is not known: give measurement.frequency_ghz")
	case m.Distance() != 0 && !(m.Distance() > math.Abs(a.AxisToVertex)+2*a.Diameter):
		return fmt.Errorf("measurement.distance_m is %g, within two diameters of the dish: check it, or leave it out for the far field", m.Distance())
	case r.Tolerance > 0.5:
		return fmt.Errorf("mount.tolerance_beamwidths is %g, so far out that the boresight would be missed: give 0.5 or less", r.Tolerance)
	case (m.SourceAzDeg == nil) != (m.SourceElDeg == nil):
		return errors.New("give both measurement.source_az_deg and source_el_deg")
	case m.SourceElDeg != nil && !(math.Abs(*m.SourceElDeg) < 90 && math.Abs(*m.SourceAzDeg) <= 720):
		return fmt.Errorf("measurement.source_az_deg and source_el_deg are %g and %g, which is no direction to scan round: check them", *m.SourceAzDeg, *m.SourceElDeg)
	}
	for _, value := range []float64{r.Resolution, r.Step, r.Accuracy, r.SNR, r.Rate, r.MountResolution, r.Tolerance, r.Acceleration, r.Limits.AzRate, r.Limits.ElRate,
		float64(min(r.Integration, r.Dwell, r.VisitInterval, r.VisitDwell, r.Settle, r.PositionInterval))} {
		if !(value >= 0) || math.IsInf(value, 0) {
			return fmt.Errorf("a size, rate or time of the scan is %g: each must be positive, or zero for its default", value)
		}
	}
	if r.Pattern = cmp.Or(r.Pattern, Rows); r.Pattern != Rows && r.Pattern != Stepped && r.Pattern != Radial {
		return fmt.Errorf("unknown scan pattern %q: use rows, stepped or radial", r.Pattern)
	}
	if r.InColumns && r.Pattern == Radial {
		return errors.New("radial cuts run in every direction already, and have no columns: use the pattern rows or stepped")
	}
	if m.Magnification != nil {
		r.Antenna = a.WithMagnification(*m.Magnification)
	}
	if r.Resolution == 0 {
		width := 32.0
		if a.Layout != nil { // a plane needs three cells across a panel to stand clear of its neighbours
			width = max(16, 3.5*math.Sqrt(float64(len(a.Layout.Panels))*4/math.Pi))
		}
		r.Resolution = a.Diameter / math.Round(max(width, 1.5*r.spread(refocus(a.Geometry(), m.Distance()))))
	}
	if r.Step == 0 {
		r.Step = min(0.8, 0.9/r.parallax())
		if r.Power {
			r.Step *= 0.45 / 0.8
		}
	}
	r.Accuracy, r.Tolerance = cmp.Or(r.Accuracy, wavelength/500), cmp.Or(r.Tolerance, 0.1)
	r.Integration = cmp.Or(r.Integration, 10*time.Millisecond)
	r.VisitInterval, r.VisitDwell = cmp.Or(r.VisitInterval, 30*time.Second), cmp.Or(r.VisitDwell, time.Second/2)
	r.Acceleration, r.Settle = cmp.Or(r.Acceleration, unit.Degree), cmp.Or(r.Settle, time.Second/2)
	return nil
}

// parallax returns how much larger the dish looks from a nearby transmitter, because it stands in front of the axes.
func (r *Request) parallax() float64 {
	distance := r.Measurement.Distance()
	if distance == 0 {
		return 1
	}
	return distance / (distance - r.Antenna.AxisToVertex - r.Antenna.MidDepth())
}

// speeds returns the mount's top speeds, with a cautious guess for those that are not known.
func (r *Request) speeds() (az, el float64) {
	return cmp.Or(r.Limits.AzRate, 2*unit.Degree), cmp.Or(r.Limits.ElRate, 2*unit.Degree)
}

// unix returns seconds since 1970, which a float64 holds to a quarter of a microsecond.
func unix(t time.Time) float64 { return float64(t.Unix()) + float64(t.Nanosecond())/1e9 }
