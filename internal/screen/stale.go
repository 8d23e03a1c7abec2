package screen

import (
	"math"
	"math/cmplx"

	"github.com/radio-holography/holo/internal/num/phasor"
)

// Freshen repairs a scan whose positions were read less often than its values, so that runs of samples share a stale
// one. It moves each such sample along the track, and returns how many it moved. Those at a turn, where the track is not
// known, are marked as lost.
//
// A scan that stops at each place also repeats its positions, but there the value stays the same too.
func (s *Samples) Freshen() (moved int, lost []bool) {
	var starts []int
	var within, between float64
	for n := range s.U {
		if n == 0 || s.U[n] != s.U[n-1] || s.V[n] != s.V[n-1] {
			starts = append(starts, n)
		}
	}
	starts = append(starts, s.Len())
	for k := 0; k+2 < len(starts); k++ {
		last := s.Value[starts[k+1]-1]
		within, between = within+phasor.Norm(last-s.Value[starts[k]]), between+phasor.Norm(s.Value[starts[k+1]]-last)
	}
	// With two samples to a position the two sums are alike, and with more the first is the larger. Noise makes them
	// alike too, but only where the beam does not show.
	const mostFresh, alike = 0.7, 0.5
	if float64(len(starts)) > mostFresh*float64(s.Len()) || !(within > alike*between) {
		return 0, nil
	}
	clock := func(n int) float64 {
		if s.Time == nil {
			return float64(s.Index[n])
		}
		return s.Time[n]
	}
	rates := make([]complex128, len(starts)+2) // that from start k to the next is at k+2
	for k := range rates {
		if rates[k] = cmplx.NaN(); k >= 2 && k < len(starts) {
			from, to := starts[k-2], starts[k-1]
			rates[k] = phasor.Scale(complex(s.U[to]-s.U[from], s.V[to]-s.V[from]), 1/(clock(to)-clock(from)))
		}
	}
	steady := func(a, b complex128) bool { return cmplx.Abs(a-b) < 0.3*cmplx.Abs(a) }
	lost = make([]bool, s.Len())
	for k, from := range starts[:len(starts)-1] {
		rate := rates[k+2]
		known := steady(rate, rates[k+1]) || steady(rate, rates[k+3])
		for n := from + 1; n < starts[k+1]; n++ {
			elapsed := clock(n) - clock(from)
			if lost[n] = !known || math.IsInf(real(rate), 0); !lost[n] {
				s.U[n], s.V[n] = s.U[from]+real(rate)*elapsed, s.V[from]+imag(rate)*elapsed
				moved++
			}
		}
	}
	return moved, lost
}
