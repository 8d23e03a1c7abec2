package screen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/num/robust"
)

// Step returns the typical spacing of the samples in their coarser direction, such as that between rows, among those
// within radius of (u, v). It is +Inf if they lie on one line.
func (s *Samples) Step(u, v, radius float64) float64 {
	chosen := make([]int, 0, s.Len())
	for n := range s.U {
		if du, dv := s.U[n]-u, s.V[n]-v; du*du+dv*dv <= radius*radius {
			chosen = append(chosen, n)
		}
	}
	x, steps := newIndex(s, 0.25), []float64{}
	for _, i := range scattered(len(chosen), 101) {
		steps = append(steps, x.stepAt(chosen[i]))
	}
	if len(steps) == 0 {
		return math.Inf(1)
	}
	return robust.Median(steps)
}

// stepAt finds the line through a sample and its nearest neighbour, and returns how far from that line the nearest
// sample to one side of it lies. Repeats of the same point do not count as neighbours.
func (x *index) stepAt(n int) float64 {
	const repeat = 0.1 // beamwidths: finer than any scan's step
	for radius := 1.5 * x.cell; radius < 100*x.cell; radius *= 2 {
		var alongU, alongV float64
		nearest := math.Inf(1)
		x.near(n, radius, func(_ int, du, dv float64) {
			if d := math.Sqrt(du*du + dv*dv); d > repeat && d < nearest {
				nearest, alongU, alongV = d, du/d, dv/d
			}
		})
		step, aside := math.Inf(1), math.Inf(1)
		x.near(n, radius, func(_ int, du, dv float64) {
			d, across := math.Sqrt(du*du+dv*dv), math.Abs(du*alongV-dv*alongU)
			if d > repeat && across > 0.8*d && d < aside {
				aside, step = d, max(across, nearest)
			}
		})
		if !math.IsInf(step, 1) {
			return step
		}
	}
	return math.Inf(1)
}

// Grid returns the steps along u and v if the samples lie on a complete regular grid, one to a point, and otherwise zeros.
func (s *Samples) Grid() (steps [2]float64) {
	places, count := make([]int, s.Len()), 1
	for k, axis := range [][]float64{s.U, s.V} {
		low, high, second := floats.Min(axis), floats.Max(axis), math.Inf(1)
		for _, t := range axis {
			if t > low+0.01 && t < second {
				second = t
			}
		}
		gaps := math.Round((high - low) / (second - low))
		if !(gaps >= 1 && gaps < float64(s.Len())) {
			return [2]float64{}
		}
		step := (high - low) / gaps
		for n, t := range axis {
			i := math.Round((t - low) / step)
			if math.Abs(t-low-i*step) > 1e-3 {
				return [2]float64{}
			}
			places[n] += count * int(i)
		}
		steps[k], count = step, count*(int(gaps)+1)
	}
	if count != s.Len() {
		return [2]float64{}
	}
	taken := make([]bool, count)
	for _, place := range places {
		if taken[place] {
			return [2]float64{}
		}
		taken[place] = true
	}
	return steps
}

// Repeated counts the samples that lie on top of an earlier one.
func (s *Samples) Repeated() (count int) {
	x := newIndex(s, 0.25)
	for n := range s.U {
		earlier := false
		x.near(n, 0.01, func(m int, _, _ float64) { earlier = earlier || m < n })
		if earlier {
			count++
		}
	}
	return count
}

// MissingRows counts the rows or columns that are absent from a rectangular scan with the given step.
func (s *Samples) MissingRows(step float64) int {
	missing := func(along, across []float64) int {
		low, high, fewest := floats.Min(along), floats.Max(along), s.Len()
		for _, at := range []float64{0.3, 0.5, 0.7} { // a row is missing only if it is missing from all three strips
			var strip []float64
			for n, t := range along {
				if math.Abs(t-low-at*(high-low)) < 1.5*step {
					strip = append(strip, across[n])
				}
			}
			slices.Sort(strip)
			count := 0
			for i := 1; i < len(strip); i++ {
				count += max(int((strip[i]-strip[i-1])/step+0.4)-1, 0)
			}
			fewest = min(fewest, count)
		}
		return fewest
	}
	return missing(s.U, s.V) + missing(s.V, s.U)
}

// Gaps returns the fraction of the sky inside the scan that is farther than reach from every sample.
func (s *Samples) Gaps(reach float64) float64 {
	u0, v0, cell := floats.Min(s.U), floats.Min(s.V), reach/1.5
	nu, nv := int((floats.Max(s.U)-u0)/cell)+4, int((floats.Max(s.V)-v0)/cell)+4
	covered := make([]bool, nu*nv)
	for n := range s.U {
		i, j := int((s.U[n]-u0)/cell+0.5), int((s.V[n]-v0)/cell+0.5)
		for k := range 9 {
			covered[(j+k/3)*nu+i+k%3] = true
		}
	}
	// A cell is inside the scan if it lies between covered cells of its row or of its column.
	inside := make([]bool, len(covered))
	fill := func(first, stride, count int) {
		from, to := first, first+(count-1)*stride
		for from <= to && !covered[from] {
			from += stride
		}
		for to >= from && !covered[to] {
			to -= stride
		}
		for ; from <= to; from += stride {
			inside[from] = true
		}
	}
	for j := range nv {
		fill(j*nu, 1, nu)
	}
	for i := range nu {
		fill(i, nu, nv)
	}
	var gaps, total float64
	for i := range inside {
		if inside[i] {
			total++
			if !covered[i] {
				gaps++
			}
		}
	}
	return gaps / total
}

// Weights returns the area of sky that each sample stands for, in square beamwidths, so that a weighted sum over the
// samples approximates an integral. No sample stands for more than one square beamwidth, past which it would alias.
//
// It is the iteration of Pipe and Menon (1999): divide each weight by the smoothed density of weight round it.
func (s *Samples) Weights(step float64) []float64 {
	cell := 0.75 * max(step, 0.5)
	u0, v0 := floats.Min(s.U), floats.Min(s.V)
	nu, nv := int((floats.Max(s.U)-u0)/cell)+4, int((floats.Max(s.V)-v0)/cell)+4
	type footprint struct {
		corner int32
		u, v   [4]float32
	}
	footprints, weights := make([]footprint, s.Len()), make([]float64, s.Len())
	for n := range footprints {
		i, u := cubic((s.U[n] - u0) / cell)
		j, v := cubic((s.V[n] - v0) / cell)
		footprints[n], weights[n] = footprint{int32(j*nu + i), u, v}, 1
	}
	density := make([]float32, nu*nv)
	for range 2 {
		clear(density)
		for n := range footprints {
			f := &footprints[n]
			for j, v := range f.v {
				row, w := density[int(f.corner)+j*nu:][:4], v*float32(weights[n])
				row[0], row[1], row[2], row[3] = row[0]+w*f.u[0], row[1]+w*f.u[1], row[2]+w*f.u[2], row[3]+w*f.u[3]
			}
		}
		for n := range footprints {
			f, sum := &footprints[n], float32(0)
			for j, v := range f.v {
				row := density[int(f.corner)+j*nu:][:4]
				sum += v * (row[0]*f.u[0] + row[1]*f.u[1] + row[2]*f.u[2] + row[3]*f.u[3])
			}
			weights[n] = min(weights[n]*cell*cell/float64(sum), 1)
		}
	}
	return weights
}

// cubic returns the first of the four cubic B-splines that are not zero at t, and their values.
func cubic(t float64) (int, [4]float32) {
	i := int(t)
	a := float32(t - float64(i))
	b := 1 - a
	return i, [4]float32{b * b * b / 6, 2.0/3 - a*a*(1-a/2), 2.0/3 - b*b*(1-b/2), a * a * a / 6}
}
