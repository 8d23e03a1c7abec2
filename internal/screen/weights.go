package screen

import (
	"gonum.org/v1/gonum/floats"
)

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
