package acquisition

import (
	"math"
	"math/cmplx"
	"slices"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/raster"
)

// Limits for telling what the antenna was doing from its positions alone.
const (
	mostPauses      = 36   // more stops than a 6 × 6 grid has are not the turns and visits of a continuous scan
	turnDeparture   = 0.5  // a velocity this far from the rows' belongs to a turn or a slew
	steadyDeparture = 0.15 // a velocity this near the rows' is theirs, with the servo's jitter
	farthestSine    = 0.7  // no map reaches 45° from its source
)

// place returns how far a logged position is from the source, in beamwidths along each axis of the map.
func (m *merger) place(p hardware.Pointing) complex128 {
	source := m.plan.source()
	switch m.Frame {
	case raster.SkyOffsets:
		source = hardware.Pointing{}
	case raster.AzElOffsets:
		p.Az, p.El = p.Az+source.Az, p.El+source.El
	}
	u, v := raster.Direction(p.Az, p.El, source.Az, source.El)
	if math.Cos(p.Az-source.Az)*math.Cos(p.El)*math.Cos(source.El)+math.Sin(p.El)*math.Sin(source.El) < 0 {
		u, v = 1, 1 // the source is behind the dish, where small u and v do not mean near
	}
	return complex(u/m.plan.Beamwidth, v/m.plan.Beamwidth)
}

// classify gives an activity to each point that the log left without one, and takes smeared points out of the map.
func (m *merger) classify(points []point) {
	rounding := m.plan.MountResolution / m.plan.Beamwidth
	near := max(m.plan.Tolerance, 1.5*rounding)
	standing, elsewhere := findStands(points, near, rounding), 0
	stands := map[int]bool{}
	for _, p := range points {
		if cmplx.Abs(p.place) > near {
			elsewhere++
			stands[p.stand] = true
		} else if p.stand != 0 {
			standing--
		}
	}
	// A scan that stops at many places is a stepped one, and what it reads on its way between them only adds noise.
	stepped := len(stands) > mostPauses && standing > elsewhere/4
	along, inRows := rowMotion(points)
	m.inRows = inRows
	for i := range points {
		p := &points[i]
		switch {
		case p.activity != "":
		case p.stand != 0 && cmplx.Abs(p.place) <= near:
			p.activity = Visiting
		case stepped && p.stand == 0, !stepped && inRows && departure(p.motion, along) > turnDeparture, cmplx.Abs(p.place)*m.plan.Beamwidth > farthestSine:
			p.activity = Slewing
		default:
			p.activity = Mapping
		}
		if p.activity == Mapping && cmplx.Abs(p.motion) > mostSmear/m.plan.band() {
			p.activity = Slewing
			m.smeared++
		}
	}
	closeVisits(points, near)
}

// rowMotion reports whether most of the way was covered at one velocity or its opposite, and returns that velocity.
// Slews are then best left out: they cross the main beam with another smear than that of the rows beside them.
func rowMotion(points []point) (along complex128, inRows bool) {
	var doubled complex128 // the sum of the motions with their angles doubled, so that back and forth add up
	var total, even float64
	speeds := make([]float64, len(points))
	for i, p := range points {
		if speeds[i] = cmplx.Abs(p.motion); speeds[i] > 0 {
			doubled += p.motion * p.motion / complex(speeds[i], 0)
			total += speeds[i]
		}
	}
	slices.Sort(speeds)
	for i, covered := 0, 0.0; covered < total/2; i++ {
		covered, along = covered+speeds[i], cmplx.Rect(speeds[i], cmplx.Phase(doubled)/2)
	}
	for _, p := range points {
		if departure(p.motion, along) < steadyDeparture {
			even += cmplx.Abs(p.motion)
		}
	}
	return along, even > total/2
}

// departure returns how far a motion is from the rows' or its opposite, as a fraction of it.
func departure(motion, along complex128) float64 {
	return min(cmplx.Abs(motion-along), cmplx.Abs(motion+along)) / cmplx.Abs(along)
}

// findStands numbers the places where the antenna stood still, and returns how many points are at them. It stands if
// it stays near one place for a while and, tracking jitter apart, gets nowhere: the thirds of that while are centred
// much closer together than those of any even motion or turn. The approach and the departure are no part of it.
func findStands(points []point, near, rounding float64) (standing int) {
	const while = 100 * time.Millisecond
	var scratch []float64
	median := func(window []point, of func(complex128) float64) float64 {
		scratch = scratch[:0]
		for _, p := range window {
			scratch = append(scratch, of(p.place))
		}
		return robust.Select(scratch, len(scratch)/2)
	}
	centre := func(window []point) complex128 {
		return complex(median(window, func(z complex128) float64 { return real(z) }), median(window, func(z complex128) float64 { return imag(z) }))
	}
	still := func(window []point) bool {
		n := len(window)
		if n < 3 || window[n-1].Time.Sub(window[0].Time) < while {
			return false
		}
		early, middle, late := centre(window[:n/3]), centre(window[n/3:n-n/3]), centre(window[n-n/3:])
		return max(cmplx.Abs(early-middle), cmplx.Abs(late-middle), cmplx.Abs(late-early)) <= near/4
	}
	for start, count := 0, 0; start < len(points); {
		end := start + 1
		for end < len(points) && cmplx.Abs(points[end].place-points[start].place) <= near {
			end++
		}
		window := points[start:end]
		if !still(window) {
			start += max(1, len(window)/4)
			continue
		}
		at := centre(window)
		tight := max(near/8, rounding, 3*median(window, func(z complex128) float64 { return cmplx.Abs(z - at) }))
		for i := range window {
			if cmplx.Abs(window[i].place-at) <= tight {
				window[i].stand = count + 1
				standing++
			}
		}
		start, count = end, count+1
	}
	return standing
}

// closeVisits takes out of the map the odd points in the midst of a visit, which would cut it into many.
func closeVisits(points []point, near float64) {
	last := -1 // the latest point of a visit, if the antenna has stayed near since
	for i, p := range points {
		switch {
		case cmplx.Abs(p.place) > 2*near:
			last = -1
		case p.activity == Visiting:
			for j := last + 1; last >= 0 && j < i; j++ {
				points[j].activity = Slewing
			}
			last = i
		}
	}
}
