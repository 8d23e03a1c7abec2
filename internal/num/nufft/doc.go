// Package nufft computes two-dimensional Fourier sums from scattered points to
// scattered frequencies (the type-3 transform), modulated by a few separable terms.
//
// # Method
//
// The sources are spread onto a regular grid with a Kaiser–Bessel kernel, the
// grid is transformed by a zero-padded FFT, and the result is interpolated at
// the targets with a second such kernel. The spectra of both kernels are divided
// out. Four terms travel together through single-precision vectors. Two cases
// take an exact, double-precision path when that is cheaper: both sides are
// tensor grids with x fastest, or the points are few for the span that they cover.
//
// # Cost
//
// Time and memory are linear in the number of points, plus a part that grows
// with the area of the grid. A plan keeps 80 bytes a point, and 32 more for
// each four terms or part of four. Its one grid, whatever the number of terms,
// takes 32 bytes a node and has up to about 2·Δspace·Δfreq/2π nodes a side, where
// Δ is the full range of a coordinate. Calls allocate only a few closures.
//
// Results are the same, bit for bit, on any number of cores.
package nufft

//go:generate go run ./gen -out kernels_amd64.s -stubs kernels_amd64.go -pkg nufft
