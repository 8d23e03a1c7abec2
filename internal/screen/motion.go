package screen

import (
	"math"
	"slices"

	"github.com/radio-holography/holo/internal/num/robust"
)

// A Track is the path of the antenna through timed samples: a parabola through each and its neighbours in time.
type Track struct {
	RateU, RateV []float64 // beamwidths a second; zero for a sample with no neighbour
	u, v         []float64
	turnU, turnV []float64 // half the acceleration
	interval     float64
}

// Track follows the samples, which must have times. A pause of several intervals breaks the path.
func (s *Samples) Track() *Track {
	const pause = 4.5 // intervals: more than a few lost samples
	n := s.Len()
	t := &Track{RateU: make([]float64, n), RateV: make([]float64, n), turnU: make([]float64, n), turnV: make([]float64, n)}
	t.u, t.v = slices.Clone(s.U), slices.Clone(s.V)
	var intervals []float64
	for i := 1; i < n; i++ {
		if dt := s.Time[i] - s.Time[i-1]; dt > 0 {
			intervals = append(intervals, dt)
		}
	}
	t.interval = robust.Median(intervals)
	neighbour := func(i, direction int) (int, bool) {
		j := i + direction
		for tries := 0; tries < 8 && j >= 0 && j < n && s.Time[j] == s.Time[i]; tries++ {
			j += direction
		}
		return j, j >= 0 && j < n && s.Time[j] != s.Time[i] && math.Abs(s.Time[j]-s.Time[i]) < pause*t.interval
	}
	for i := range n {
		before, hasBefore := neighbour(i, -1)
		after, hasAfter := neighbour(i, 1)
		follow := func(p []float64) (rate, turn float64) {
			slope := func(j int) float64 { return (p[j] - p[i]) / (s.Time[j] - s.Time[i]) }
			switch {
			case hasBefore && hasAfter:
				turn = (slope(after) - slope(before)) / (s.Time[after] - s.Time[before])
				return slope(after) - turn*(s.Time[after]-s.Time[i]), turn
			case hasBefore:
				return slope(before), 0
			case hasAfter:
				return slope(after), 0
			}
			return 0, 0
		}
		t.RateU[i], t.turnU[i] = follow(s.U)
		t.RateV[i], t.turnV[i] = follow(s.V)
	}
	return t
}

// At returns where the antenna was lag seconds before sample i. Beyond its neighbours the path goes straight on.
func (t *Track) At(i int, lag float64) (u, v float64) {
	bend := math.Abs(lag) * min(math.Abs(lag), t.interval)
	return t.u[i] - lag*t.RateU[i] + bend*t.turnU[i], t.v[i] - lag*t.RateV[i] + bend*t.turnV[i]
}
