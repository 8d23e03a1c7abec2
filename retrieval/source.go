package retrieval

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// A sourcePoint is one point of a source, in beamwidths from its centre, with its share of the flux.
type sourcePoint struct{ u, v, share float64 }

// maxSource is the diameter of the widest disc, in beamwidths. Beyond it next to nothing of the dish is left in a map.
const maxSource = 3

// disc returns points over which a beam's power averages as it does over a uniform disc.
//
// The power has no fringe finer than one to a beamwidth, and that one has no strength. A Gauss rule in r² with equal
// steps in angle is exact to a chosen degree, and misses such a fringe by about the next term of its Bessel series.
func disc(diameter float64) []sourcePoint {
	turn := math.Pi * diameter // of the finest fringe, from the centre to the limb
	spokes := 2
	for miss := square(turn/2) / 2; miss > 2e-3 || spokes == 2 && miss > 1e-5; spokes += 2 {
		miss *= square(turn/2) / float64((spokes+1)*(spokes+2))
	}
	if spokes == 2 {
		return []sourcePoint{{share: 1}}
	}
	rings := (spokes + 3) / 4
	squares, shares := make([]float64, rings), make([]float64, rings)
	quad.Legendre{}.FixedLocations(squares, shares, 0, 1)
	var points []sourcePoint
	for ring, share := range shares {
		r := diameter / 2 * math.Sqrt(squares[ring])
		for spoke := range spokes {
			sin, cos := math.Sincos(2 * math.Pi * (float64(spoke) + float64(ring)/2) / float64(spokes))
			points = append(points, sourcePoint{r * cos, r * sin, share / float64(spokes)})
		}
	}
	return points
}
