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

// Strays marks the samples that are no part of the map: trails that lead to or from it and, in a scan
// in rows, those taken while waiting, turning round or slewing.
func (s *Samples) Strays(step float64) []bool {
	stray := s.trails(2.5 * max(step, 0.8))
	s.markOffRow(stray)
	return stray
}

// trails marks the samples that lie neither in nor within two cells of a block of 3 × 3 occupied cells.
func (s *Samples) trails(side float64) []bool {
	// The cells cover the bulk of the samples three times over; anything farther off is a stray as it stands.
	axis := func(t []float64) (origin float64, count int) {
		low, high := robust.Quantile(t, 0.1), robust.Quantile(t, 0.9)
		margin := 2*(high-low) + 5*side
		return low - margin, int(min((high-low+2*margin)/side, 4000))
	}
	u0, nu := axis(s.U)
	v0, nv := axis(s.V)
	cells, occupied := make([]int, s.Len()), make([]bool, nu*nv)
	for n := range cells {
		if i, j := (s.U[n]-u0)/side, (s.V[n]-v0)/side; i >= 3 && j >= 3 && i < float64(nu-3) && j < float64(nv-3) {
			cells[n] = int(j)*nu + int(i)
			occupied[cells[n]] = true
		}
	}
	kept := make([]bool, len(occupied))
	for cell := range occupied {
		full := occupied[cell]
		for k := 0; k < 9 && full; k++ {
			full = occupied[cell+(k/3-1)*nu+k%3-1]
		}
		for k := 0; k < 49 && full; k++ {
			kept[cell+(k/7-3)*nu+k%7-3] = true
		}
	}
	stray := make([]bool, s.Len())
	for n, cell := range cells {
		stray[n] = !occupied[cell] || !kept[cell]
	}
	return stray
}

// markOffRow does nothing unless most steps between successive samples are alike and along one line. It then marks
// the samples that are reached and left by a step that is across that line, or far shorter or longer than the rest.
func (s *Samples) markOffRow(stray []bool) {
	const shortest, longest = 0.3, 3.5 // of the usual step: a mount gathering speed, and two samples lost
	const steepest = 0.5               // slope to the rows, beyond any tracking error
	const fullSpeed = 0.8              // of the usual step
	steps, lengths := make([]complex128, s.Len()-1), make([]float64, s.Len()-1)
	var line complex128 // at twice the angle, so that back and forth add up
	for n := range steps {
		du, dv := s.U[n+1]-s.U[n], s.V[n+1]-s.V[n]
		steps[n], lengths[n] = complex(du, dv), math.Sqrt(du*du+dv*dv)
		if lengths[n] > 0 {
			line += steps[n] * steps[n] / complex(lengths[n]*lengths[n], 0)
		}
	}
	sin, cos := math.Sincos(math.Atan2(imag(line), real(line)) / 2)
	usual, regular := robust.Median(lengths), 0
	onRow := make([]bool, len(steps))
	for n, step := range steps {
		along, across := math.Abs(real(step)*cos+imag(step)*sin), math.Abs(imag(step)*cos-real(step)*sin)
		if along > shortest*usual && along < longest*usual && across < steepest*along {
			onRow[n], regular = true, regular+1
		}
	}
	if 10*regular < 7*len(steps) {
		return
	}
	// Short steps at either end of a row are the mount still gathering or losing speed.
	for n := range steps {
		onRow[n] = onRow[n] && (lengths[n] > fullSpeed*usual || n > 0 && onRow[n-1] && sameWay(steps[n-1], steps[n]))
	}
	for n := len(steps) - 1; n >= 0; n-- {
		onRow[n] = onRow[n] && (lengths[n] > fullSpeed*usual || n+1 < len(steps) && onRow[n+1] && sameWay(steps[n], steps[n+1]))
	}
	for n := range stray {
		reached, left := n > 0 && onRow[n-1], n < len(steps) && onRow[n]
		stray[n] = stray[n] || !reached && !left
	}
}

func sameWay(a, b complex128) bool {
	return real(a)*real(b)+imag(a)*imag(b) > 0
}
