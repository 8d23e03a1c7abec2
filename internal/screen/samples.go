// Package screen looks at where a beam's samples lie: how they cover the sky, how much of it each stands for, and which
// do not belong. Angles are in beamwidths, λ/D.
package screen

import (
	"math"
	"slices"

	"github.com/radio-holography/holo/internal/num/phasor"
)

// Samples are a beam's samples, in order of time.
type Samples struct {
	U, V  []float64 // beamwidths
	Time  []float64 // nil if not known
	Value []complex128
	Index []int // of each sample among those that New was given
}

// New returns a copy of samples at direction cosines u, v, scaled to the beamwidth.
func New(u, v, time []float64, value []complex128, beamwidth float64) *Samples {
	s := &Samples{U: slices.Clone(u), V: slices.Clone(v), Time: slices.Clone(time), Value: slices.Clone(value)}
	s.Index = make([]int, len(u))
	for i := range s.U {
		s.Index[i] = i
		s.U[i], s.V[i] = s.U[i]/beamwidth, s.V[i]/beamwidth
	}
	return s
}

// Len returns the number of samples.
func (s *Samples) Len() int { return len(s.U) }

// Drop removes the marked samples and returns how many they were.
func (s *Samples) Drop(marked []bool) int {
	before := s.Len()
	s.U, s.V, s.Time, s.Value = Without(s.U, marked), Without(s.V, marked), Without(s.Time, marked), Without(s.Value, marked)
	s.Index = Without(s.Index, marked)
	return before - s.Len()
}

// Without removes the marked elements, in place.
func Without[T int | float64 | complex128](values []T, marked []bool) []T {
	kept := values[:0]
	for i, v := range values {
		if !marked[i] {
			kept = append(kept, v)
		}
	}
	return kept
}

// Magnitudes returns the absolute values of ordinary-sized complex numbers.
func Magnitudes(values []complex128) []float64 {
	magnitudes := make([]float64, len(values))
	for i, z := range values {
		magnitudes[i] = math.Sqrt(phasor.Norm(z))
	}
	return magnitudes
}
