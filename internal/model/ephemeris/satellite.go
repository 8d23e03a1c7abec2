package ephemeris

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/radio-holography/holo/internal/model/sky"
)

// The orbits that can be followed: geosynchronous and navigation satellites. For these SDP4's drag, its resonance
// of eccentric half-day orbits and its terms in J₂² and J₄ do not matter, and they are left out.
const (
	fewestRevolutions, mostRevolutions = 0.5, 2.5 // a day
	mostEccentricity                   = 0.5
)

// The theory works in Earth radii and minutes, with the constants of WGS 72.
const (
	minutesPerDay = 1440
	earthRadius   = 6378135.0
	rootGM        = 0.0743669161331734
	j2, j3        = 1.082616e-3, -2.53881e-6
	earthRotation = 4.37526908801129966e-3
)

// elements are those of an orbit apart from its size, or changes in them.
type elements struct{ eccentricity, inclination, node, perigee, anomaly float64 }

// plus returns e + times·f.
func (e elements) plus(times float64, f elements) elements {
	return elements{e.eccentricity + times*f.eccentricity, e.inclination + times*f.inclination, e.node + times*f.node, e.perigee + times*f.perigee, e.anomaly + times*f.anomaly}
}

func (e elements) longitude() float64 { return e.node + e.perigee + e.anomaly }

// A Satellite follows a two-line element set by SDP4, the theory to which the elements of a high orbit were fitted.
type Satellite struct {
	Epoch time.Time

	site       Site
	mean, rate elements
	motion     float64
	bodies     [2]thirdBody
}

func newSatellite(site Site, epoch time.Time, mean elements, kozaiMotion float64) *Satellite {
	cos, roundness := math.Cos(mean.inclination), 1-mean.eccentricity*mean.eccentricity
	oblateness := 0.75 * j2 * (3*cos*cos - 1) / math.Pow(roundness, 1.5)
	a := semiMajorAxis(kozaiMotion)
	a -= oblateness / a / 3
	n := kozaiMotion / (1 + oblateness/(a*a))
	a = semiMajorAxis(n)
	precession := 1.5 * j2 * n / (a * a * roundness * roundness)
	s := &Satellite{Epoch: epoch, site: site, mean: mean, motion: n, bodies: sunAndMoon(mjd(epoch))}
	s.rate = elements{anomaly: n * (1 + oblateness/(a*a)), perigee: precession * (5*cos*cos - 1) / 2, node: -precession * cos}
	for _, body := range s.bodies {
		s.rate = s.rate.plus(1, body.secular(mean, n))
	}
	return s
}

func semiMajorAxis(motion float64) float64 { return math.Pow(rootGM/motion, 2.0/3) }

// At refuses a time so far from the epoch that the elements say nothing.
func (s *Satellite) At(t time.Time) (az, el float64, err error) {
	const oldest = 90 * minutesPerDay
	minutes := t.Sub(s.Epoch).Minutes()
	if math.Abs(minutes) > oldest {
		return 0, 0, fmt.Errorf("the satellite's elements are of %s, more than %d days away: get new ones, or check the clock", s.Epoch.Format(time.DateOnly), oldest/minutesPerDay)
	}
	az, el = s.site.horizontal(r3.Sub(r3.Scale(earthRadius, s.position(minutes)), s.site.position(t)), t)
	return az, el, nil
}

// position returns the satellite in the frame of the true equator and mean equinox.
func (s *Satellite) position(minutes float64) r3.Vec {
	const leastEccentricity = 1e-6
	ahead, faster := s.resonance(minutes)
	e := s.mean.plus(minutes, s.rate)
	e.anomaly += ahead
	e.eccentricity = max(e.eccentricity, leastEccentricity)
	var periodic elements
	for _, body := range s.bodies {
		periodic = periodic.plus(1, body.periodic(s.mean, s.motion, minutes))
	}
	return e.perturbed(periodic).position(semiMajorAxis(s.motion + faster))
}

// resonance integrates the pull of the Earth's uneven equator on a satellite that keeps pace with it, and returns
// what that has added to the mean anomaly and to the mean motion.
func (s *Satellite) resonance(minutes float64) (ahead, faster float64) {
	const longestStep = 720
	if revolutions := s.motion * minutesPerDay / (2 * math.Pi); revolutions <= 0.8 || revolutions >= 1.2 {
		return 0, 0
	}
	sin, cos := math.Sincos(s.mean.inclination)
	a, e2 := semiMajorAxis(s.motion), s.mean.eccentricity*s.mean.eccentricity
	prograde := 1 + cos
	harmonics := [...]struct{ order, size, longitude float64 }{
		{1, 2.1460748e-6 / a * (0.9375*sin*sin*(1+3*cos) - 0.75*prograde) * (1 + 2*e2), 0.13130908},
		{2, 1.7891679e-6 * 1.5 * prograde * prograde * (1 - 2.5*e2 + 0.8125*e2*e2), 2.8843198},
		{3, 2.2123015e-7 / a * 5.625 * prograde * prograde * prograde * (1 - 6*e2 + 6.60937*e2*e2), 0.37448087},
	}
	start, drift := s.mean.longitude()-sky.Site{}.SiderealTime(mjd(s.Epoch)), s.rate.longitude()-earthRotation
	for done, last := 0.0, false; !last; {
		step := min(max(minutes-done, -longestStep), longestStep)
		var pull, change float64
		for _, h := range harmonics {
			size := 3 * s.motion * s.motion / (a * a) * h.size
			sin, cos := math.Sincos(h.order * (start + drift*done + ahead - h.longitude))
			pull += size * sin
			change += size * h.order * cos * (drift + faster)
		}
		ahead += faster*step + pull*step*step/2
		faster += pull*step + change*step*step/2
		done, last = done+step, math.Abs(step) < longestStep
	}
	return ahead, faster
}

// position solves Kepler's equation, with the long-period terms of J₃ and the short-period terms of J₂.
func (e elements) position(a float64) r3.Vec {
	const newtonSteps = 6 // enough for rounding error at mostEccentricity
	sinI, cosI := math.Sincos(e.inclination)
	pear := -j3 / j2 * sinI / (2 * a * (1 - e.eccentricity*e.eccentricity))
	ex, ey := e.eccentricity*math.Cos(e.perigee), e.eccentricity*math.Sin(e.perigee)+pear
	eccentricity, perigee := math.Hypot(ex, ey), math.Atan2(ey, ex)
	mean := e.anomaly + e.perigee - perigee + pear*ex*(3+5*cosI)/(2+2*cosI)
	eccentric := mean
	for range newtonSteps {
		eccentric += (mean - eccentric + eccentricity*math.Sin(eccentric)) / (1 - eccentricity*math.Cos(eccentric))
	}
	minor := math.Sqrt(1 - eccentricity*eccentricity)
	radius := a * (1 - eccentricity*math.Cos(eccentric))
	fromNode := perigee + math.Atan2(minor*math.Sin(eccentric), math.Cos(eccentric)-eccentricity)

	semiLatus := a * minor * minor
	k := j2 / (4 * semiLatus * semiLatus)
	sin2, cos2 := math.Sincos(2 * fromNode)
	radius += k * (semiLatus*sinI*sinI*cos2 - 3*radius*minor*(3*cosI*cosI-1))
	return r3.Scale(radius, inPlane(e.node+3*k*cosI*sin2, e.inclination+3*k*cosI*sinI*cos2, fromNode-k*(7*cosI*cosI-1)*sin2/2))
}
