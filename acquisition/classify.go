package acquisition

import (
	"math"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/robust"
	"github.com/radio-holography/holo/raster"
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
	standing, elsewhere := findStands(points, near, max(near/8, rounding)), 0
	stands := map[int]bool{}
	for _, p := range points {
		if size(p.place) > near {
			elsewhere++
			stands[p.stand] = true
		} else if p.stand != 0 {
			standing--
		}
	}
	// A scan that stops at many places is a stepped one, and what it reads on its way between them only adds noise.
	stepped := len(stands) > 36 && standing > elsewhere/4
	for i := range points {
		p := &points[i]
		switch {
		case p.activity != "":
		case p.stand != 0 && size(p.place) <= near:
			p.activity = Visiting
		case p.stand == 0 && stepped, size(p.place)*m.plan.Beamwidth > 0.7:
			p.activity = Slewing
		default:
			p.activity = Mapping
		}
		if p.activity == Mapping && p.smear > mostSmear/m.plan.band() {
			p.activity = Slewing
			m.smeared++
		}
	}
}

// findStands numbers the places where the antenna stood still, and returns how many points are at them. It stands if
// it stays near one place for a while and is at rest, within the tight bound, for half of that: even motion, however
// slow, is for only a quarter.
func findStands(points []point, near, tight float64) (standing int) {
	const while = 100 * time.Millisecond
	var xs, ys []float64
	for start, count := 0, 0; start < len(points); {
		xs, ys = xs[:0], ys[:0]
		end := start
		for ; end < len(points) && size(points[end].place-points[start].place) <= near; end++ {
			xs, ys = append(xs, real(points[end].place)), append(ys, imag(points[end].place))
		}
		window, resting := points[start:end], 0
		centre := complex(robust.Median(xs), robust.Median(ys))
		for _, p := range window {
			if size(p.place-centre) <= tight {
				resting++
			}
		}
		if len(window) < 3 || 2*resting < len(window) || window[len(window)-1].Time.Sub(window[0].Time) < while {
			start += max(1, len(window)/4)
			continue
		}
		count++
		for i := range window {
			if size(window[i].place-centre) <= tight {
				window[i].stand = count
			}
		}
		start, standing = end, standing+resting
	}
	return standing
}
