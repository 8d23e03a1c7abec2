// Package fft computes two-dimensional discrete Fourier transforms.
package fft

import "gonum.org/v1/gonum/dsp/fourier"

// Size returns the smallest length of at least n that transforms quickly.
func Size(n int) int {
	for n = max(4, (n+3)&^3); ; n += 4 {
		m := n
		for _, p := range [...]int{2, 3, 5} {
			for m%p == 0 {
				m /= p
			}
		}
		if m == 1 {
			return n
		}
	}
}

// Plan2D transforms arrays of one shape. It is safe for concurrent use.
type Plan2D struct{ nx, ny int }

// NewPlan2D plans for ny rows of nx values, x fastest.
func NewPlan2D(nx, ny int) *Plan2D { return &Plan2D{nx, ny} }

// Forward transforms data in place with the kernel e^{-i…}.
func (p *Plan2D) Forward(data []complex128) { p.apply(data, (*fourier.CmplxFFT).Coefficients) }

// Inverse transforms data in place with the kernel e^{+i…}, unnormalised.
func (p *Plan2D) Inverse(data []complex128) { p.apply(data, (*fourier.CmplxFFT).Sequence) }

func (p *Plan2D) apply(data []complex128, f func(*fourier.CmplxFFT, []complex128, []complex128) []complex128) {
	t := fourier.NewCmplxFFT(p.nx)
	for y := range p.ny {
		row := data[y*p.nx:][:p.nx]
		f(t, row, row)
	}
	t.Reset(p.ny)
	col := make([]complex128, p.ny)
	for x := range p.nx {
		for y := range col {
			col[y] = data[y*p.nx+x]
		}
		f(t, col, col)
		for y, v := range col {
			data[y*p.nx+x] = v
		}
	}
}
