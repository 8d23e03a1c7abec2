package ephemeris

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/radio-holography/holo/internal/num/unit"
)

// A thirdBody is the Sun or the Moon, on the fixed orbit that SDP4 gives it.
type thirdBody struct {
	perigee, beyond                     r3.Vec // the direction of its perigee, and a quarter turn further
	pull, motion, eccentricity, anomaly float64
}

func sunAndMoon(mjd float64) [2]thirdBody {
	const obliquity, moonInclination, sunPerigee = 23.4441 * unit.Degree, 5.145396 * unit.Degree, 281.2208 * unit.Degree
	day := mjd - 15019.5 // from the start of 1900
	node, perigee := 4.5236020-9.2422029e-4*day, 5.8351514+0.0019443680*day
	moon := func(angle float64) r3.Vec {
		return r3.Rotate(inPlane(node, moonInclination, perigee-node+angle), obliquity, xAxis)
	}
	return [2]thirdBody{
		{perigee: inPlane(0, obliquity, sunPerigee), beyond: inPlane(0, obliquity, sunPerigee+math.Pi/2),
			pull: 2.9864797e-6, motion: 1.19459e-5, eccentricity: 0.01675, anomaly: 6.2565837 + 0.017201977*day},
		{perigee: moon(0), beyond: moon(math.Pi / 2),
			pull: 4.7968065e-7, motion: 1.5835218e-4, eccentricity: 0.05490, anomaly: 4.7199672 + 0.22997150*day - perigee},
	}
}

// tide returns the part of the elements' change that depends on the body's direction d, of which it is a quadratic
// form, for a pull equal to the satellite's mean motion. So that it stays finite on the equator, its node is
// sin i·ΔΩ and its perigee is Δω + cos i·ΔΩ.
func tide(e elements, d r3.Vec) elements {
	along := func(angle float64) r3.Vec { return inPlane(e.node, e.inclination, angle) }
	sin, cos := math.Sincos(e.perigee)
	nodal, across, z := r3.Dot(d, along(0)), r3.Dot(d, along(math.Pi/2)), r3.Dot(d, r3.Cross(along(0), along(math.Pi/2)))
	x, y := nodal*cos+across*sin, across*cos-nodal*sin // from the satellite's perigee
	e2 := e.eccentricity * e.eccentricity
	minor, apsidal := math.Sqrt(1-e2), 12*x*x-3*y*y
	return elements{
		eccentricity: -15 * e.eccentricity * minor * x * y,
		inclination:  3 * z * (nodal + e2*(4*x*cos+y*sin)) / minor,
		node:         3 * z * (across + e2*(4*x*sin-y*cos)) / minor,
		perigee:      minor * apsidal,
		anomaly:      -6*(x*x+y*y) - (1+e2)*apsidal,
	}
}

// meanTide is the tide averaged round the body's orbit.
func (b thirdBody) meanTide(e elements) elements {
	return elements{}.plus(0.5, tide(e, b.perigee)).plus(0.5, tide(e, b.beyond))
}

// isotropic is the part of the change that does not depend on the body's direction, on the scale of tide.
func isotropic(e elements) elements {
	e2 := e.eccentricity * e.eccentricity
	return elements{perigee: -3 * math.Sqrt(1-e2), anomaly: 7 + 3*e2}
}

// secular returns the steady rates at which the body changes the elements.
func (b thirdBody) secular(e elements, motion float64) elements {
	const leastInclination = 3 * unit.Degree // below this SDP4 holds the node still
	rate := elements{}.plus(2*b.pull*b.motion/motion, b.meanTide(e).plus(1, isotropic(e)))
	sin, cos := math.Sincos(e.inclination)
	if rate.node /= sin; sin < math.Sin(leastInclination) {
		rate.node = 0
	}
	rate.perigee -= cos * rate.node
	return rate
}

// periodic returns the change that goes with the body's place in its orbit, in the form that tide gives. It is the
// integral of the tide, and so follows it an eighth of a turn behind.
func (b thirdBody) periodic(e elements, motion, minutes float64) elements {
	anomaly := b.anomaly + b.motion*minutes
	anomaly += 2 * b.eccentricity * math.Sin(anomaly)
	sin, cos := math.Sincos(anomaly - math.Pi/4)
	change := tide(e, r3.Add(r3.Scale(cos, b.perigee), r3.Scale(sin, b.beyond))).plus(-1, b.meanTide(e))
	return elements{}.plus(b.pull/motion, change.plus(6*b.eccentricity*math.Sin(anomaly), isotropic(e)))
}

// perturbed adds a change in the form that tide gives. Near the equator it moves the orbit's pole, after Lyddane.
func (e elements) perturbed(change elements) elements {
	const lyddaneBelow = 0.2 // radians of inclination
	e.node = math.Mod(e.node, 2*math.Pi)
	p := e.plus(1, change)
	sin, cos := math.Sincos(p.inclination)
	turn := change.node / sin
	if p.inclination < lyddaneBelow {
		turn = math.Atan2(change.node, sin+change.inclination*cos)
		p.perigee -= change.inclination * sin * e.node
	}
	p.node, p.perigee = e.node+turn, p.perigee-cos*turn
	return p
}
