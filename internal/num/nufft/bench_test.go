package nufft

import (
	"fmt"
	"testing"
)

func benchmarkPlan(b *testing.B, space, freq Points) {
	plan := New(space, freq, 1e-5)
	field, beam := seeded(1).noise(len(space.X)), make([]complex128, len(freq.X))
	plan.Forward(beam, field)
	for _, step := range []struct {
		name string
		run  func()
	}{
		{"New", func() { New(space, freq, 1e-5) }},
		{"WithSpace", func() { plan.WithSpace(space) }},
		{"Forward", func() { plan.Forward(beam, field) }},
		{"Adjoint", func() { plan.Adjoint(field, beam) }},
	} {
		b.Run(step.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				step.run()
			}
		})
	}
}

// BenchmarkTower is a 12 m dish measured on 110 rows.
func BenchmarkTower(b *testing.B) {
	m := seeded(1)
	for _, terms := range []int{1, 4, 8} {
		b.Run(fmt.Sprint("terms=", terms), func(b *testing.B) {
			benchmarkPlan(b, m.modulate(rings(50000, 6), terms), m.modulate(m.raster(218, 110, 22.5, 0.02), terms))
		})
	}
}

// BenchmarkRegular plans and makes one map. With -benchtime 1x it times a cold start.
func BenchmarkRegular(b *testing.B) {
	m := seeded(1)
	for _, jitter := range []float64{0, 1e-3} {
		b.Run(fmt.Sprint("jitter=", jitter), func(b *testing.B) {
			space, freq := m.raster(111, 111, 3.44, 0), m.raster(96, 96, 38, jitter)
			field, beam := make([]complex128, len(space.X)), m.noise(len(freq.X))
			for b.Loop() {
				New(space, freq, 1e-5).Adjoint(field, beam)
			}
		})
	}
}

func BenchmarkTiny(b *testing.B) {
	benchmarkPlan(b, rings(1000, 6), seeded(1).raster(50, 30, 5, 0.02))
}

// BenchmarkHuge is a 512 × 512 raster that spans 400 beamwidths.
func BenchmarkHuge(b *testing.B) {
	m := seeded(1)
	benchmarkPlan(b, m.modulate(rings(1_000_000, 6), 24), m.modulate(m.raster(512, 512, 105, 0.02), 24))
}
