package retrieval

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// noisiestCell is the most phase noise, in radians, that is accepted in one resolution cell.
const noisiestCell = 0.35

// resolve returns how many resolutions across the dish the maps show, given a rough fit: as many as they have
// beamwidths, unless their outer parts are lost in the noise.
//
// A ripple in the aperture shows at one distance from the main beam, where it beats with the power P that is there
// already. Under a noise σ a sample measures one part of its voltage to σ/2√P, and the errors of all ripples add up
// in each cell.
func (r *retrieval) resolve(rough *fit) float64 {
	var reach float64
	for _, s := range r.scans {
		reach = max(reach, s.reach())
	}
	information := make([]float64, int(reach/2)+1) // on a ripple's phase, summed over rings two beamwidths wide
	lit := floats.Dot(rough.area, rough.field.amplitude)
	for n, s := range r.scans {
		peak := rough.beams[n].gain * lit * lit
		power, counts := make([]float64, len(information)), make([]float64, len(information))
		for j, p := range s.power {
			ring := int(math.Hypot(s.u[j], s.v[j]) / 2)
			power[ring], counts[ring] = power[ring]+p, counts[ring]+1
		}
		for ring, sum := range power {
			rim := peak * 0.002 / math.Pow(float64(2*ring+1), 3) // the least that the rim's sidelobes can have
			information[ring] += 2 * peak * max(sum, rim*counts[ring]) / square(s.floor)
		}
	}
	var variance, area float64
	for ring, sum := range information {
		var wider float64
		for _, s := range r.scans {
			wider = max(wider, s.coverage(float64(2*ring+2)))
		}
		if variance += square(wider-area) / sum; variance > square(noisiestCell) && ring > 1 {
			break
		}
		area = wider
	}
	return math.Sqrt(area) * r.scans[0].Stretch(0, 0)
}
