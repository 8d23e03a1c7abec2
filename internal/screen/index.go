package screen

import (
	"math"

	"github.com/radio-holography/holo/internal/num/robust"
)

// An index sorts samples into square buckets. Its border buckets also take whatever lies beyond them, so a few
// far-off samples cost nothing.
type index struct {
	s            *Samples
	u0, v0, cell float64
	nu, nv       int
	start        []int32 // of each bucket in order
	order        []int32
}

// newIndex makes buckets of at least the given side, and no more of them than there are samples.
func newIndex(s *Samples, cell float64) *index {
	var someU, someV []float64
	for _, n := range scattered(s.Len(), 600) {
		someU, someV = append(someU, s.U[n]), append(someV, s.V[n])
	}
	x := &index{s: s, u0: robust.Quantile(someU, 0.005), v0: robust.Quantile(someV, 0.005)}
	spanU, spanV := robust.Quantile(someU, 0.995)-x.u0, robust.Quantile(someV, 0.995)-x.v0
	n := float64(s.Len())
	x.cell = max(cell, math.Sqrt(spanU*spanV/n), spanU/n, spanV/n)
	x.nu, x.nv = int(spanU/x.cell)+1, int(spanV/x.cell)+1
	x.start, x.order = make([]int32, x.nu*x.nv+2), make([]int32, s.Len())
	buckets := make([]int32, s.Len())
	for n := range buckets {
		i, j := x.bucket(s.U[n], s.V[n])
		buckets[n] = int32(j*x.nu + i)
		x.start[buckets[n]+2]++
	}
	for b := 2; b < len(x.start); b++ {
		x.start[b] += x.start[b-1]
	}
	for n, b := range buckets {
		x.order[x.start[b+1]] = int32(n)
		x.start[b+1]++
	}
	return x
}

// scattered returns up to count numbers below n. The golden ratio spreads them evenly without falling in step with rows.
func scattered(n, count int) []int {
	numbers := make([]int, min(n, count))
	for i := range numbers {
		if numbers[i] = i; n > count {
			_, along := math.Modf(float64(i) * math.Phi)
			numbers[i] = int(along * float64(n))
		}
	}
	return numbers
}

func (x *index) bucket(u, v float64) (i, j int) {
	clamp := func(t float64, n int) int { return int(min(max(t/x.cell, 0), float64(n-1))) }
	return clamp(u-x.u0, x.nu), clamp(v-x.v0, x.nv)
}

// row returns the samples in buckets i0 to i1 of row j.
func (x *index) row(i0, i1, j int) []int32 {
	return x.order[x.start[j*x.nu+max(i0, 0)]:x.start[j*x.nu+min(i1, x.nu-1)+1]]
}

// near calls visit for every other sample within radius of sample n, with its offset from n.
func (x *index) near(n int, radius float64, visit func(m int, du, dv float64)) {
	u, v := x.s.U[n], x.s.V[n]
	i0, j0 := x.bucket(u-radius, v-radius)
	i1, j1 := x.bucket(u+radius, v+radius)
	for j := j0; j <= j1; j++ {
		for _, m := range x.row(i0, i1, j) {
			if du, dv := x.s.U[m]-u, x.s.V[m]-v; du*du+dv*dv <= radius*radius && int(m) != n {
				visit(int(m), du, dv)
			}
		}
	}
}
