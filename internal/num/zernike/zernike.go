// Package zernike evaluates Zernike polynomials on the unit disc.
//
// The convention is that of ANSI Z80.28. A term has a radial order n and an azimuthal frequency m = −n, −n+2, … n:
//
//	Z(n, m) = N · R(n, |m|)(ρ) · cos mφ    for m ≥ 0
//	Z(n, m) = N · R(n, |m|)(ρ) · sin |m|φ  for m < 0
//
// φ runs from +x toward +y and R is 1 at the rim. N is √(n+1) if m is 0 and √(2n+2) otherwise, so that every term has
// an rms of 1 over the whole disc and a coefficient is the rms of its term. Terms are listed by n and then by m, which
// puts Z(n, m) at index (n(n+2) + m)/2.
package zernike

import (
	"fmt"
	"math"
)

// Convention states the convention in a sentence, for reports.
const Convention = "Zernike terms follow ANSI Z80.28: each has unit rms over the whole disc, m ≥ 0 goes with cos mφ " +
	"and m < 0 with sin |m|φ, and φ runs from +x toward +y as seen from in front."

// MaxOrder is the highest radial order.
const MaxOrder = 40

// A Term is one polynomial.
type Term struct{ N, M int }

// Count returns the number of terms up to and including a radial order, piston among them.
func Count(order int) int { return (order + 1) * (order + 2) / 2 }

// Terms returns the terms up to and including a radial order.
func Terms(order int) []Term {
	terms := make([]Term, 0, Count(order))
	for n := range order + 1 {
		for m := -n; m <= n; m += 2 {
			terms = append(terms, Term{n, m})
		}
	}
	return terms
}

// Peak returns the term's greatest value, which it has on the rim.
func (t Term) Peak() float64 {
	if t.M == 0 {
		return math.Sqrt(float64(t.N + 1))
	}
	return math.Sqrt(float64(2*t.N + 2))
}

// Name returns the usual name of a term, such as "coma x", or "" if it has none.
func (t Term) Name() string {
	m := max(t.M, -t.M)
	families := [...]string{"spherical", "coma", "astigmatism", "trefoil", "quadrafoil", "pentafoil"}
	ranks := [...]string{"", "secondary ", "tertiary "}
	rank := (t.N - m) / 2
	switch {
	case t.N == 0:
		return "piston"
	case t.N == 1:
		return "tilt " + t.axis()
	case t == Term{2, 0}:
		return "defocus"
	case m < 2: // these families begin with piston and defocus, or with tilt
		rank -= 2 - m
	}
	switch {
	case m >= len(families) || rank >= len(ranks):
		return ""
	case m == 0:
		return ranks[rank] + families[m]
	}
	return ranks[rank] + families[m] + " " + t.axis()
}

// axis names the direction of the term's first crest.
func (t Term) axis() string {
	switch {
	case t.M == 1:
		return "x"
	case t.M == -1:
		return "y"
	case t.M > 0:
		return "0°"
	}
	return fmt.Sprintf("%g°", -90/float64(t.M))
}

// Fill sets dst[:Count(order)] to every term at (x, y), in units of the disc's radius.
//
// It runs the recurrence R(n, m) = ρ[R(n−1, |m−1|) + R(n−1, m+1)] − R(n−2, m) on the complex R·e^{imφ}, which needs
// no angle and, unlike the explicit sum, keeps its precision at high orders.
func Fill(dst []float64, order int, x, y float64) {
	var rows [2][MaxOrder + 2]complex128 // by m, for even and odd n
	z, conjugate := complex(x, y), complex(x, -y)
	rows[0][0], dst[0] = 1, 1
	for n := 1; n <= order; n++ {
		row, below := &rows[n%2], &rows[1-n%2]
		middle, peak := n*(n+2), Term{n, n}.Peak()
		if n%2 == 0 {
			row[0] = complex(2*real(conjugate*below[1]), 0) - row[0]
			dst[middle/2] = Term{n, 0}.Peak() * real(row[0])
		}
		for m := 2 - n%2; m <= n; m += 2 {
			row[m] = z*below[m-1] + conjugate*below[m+1] - row[m]
			dst[(middle+m)/2], dst[(middle-m)/2] = peak*real(row[m]), peak*imag(row[m])
		}
	}
}
