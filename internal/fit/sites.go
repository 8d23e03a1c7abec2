package fit

import "github.com/radio-holography/holo/internal/model/reflector"

// sites are places on the aperture, gathered into regions: the panels in order, and then whatever is on no panel.
type sites struct {
	x, y   []float64
	order  []int32 // the caller's index of each site
	starts []int   // region p holds the sites from starts[p] to starts[p+1]
}

// newSites sorts places by their panels, which are −1 for none.
func newSites(layout *reflector.Layout, x, y []float64, panel []int) *sites {
	regions := 1
	if layout != nil {
		regions += len(layout.Panels)
	}
	s := &sites{x: make([]float64, len(x)), y: make([]float64, len(x)), order: make([]int32, len(x)), starts: make([]int, regions+1)}
	region := func(i int) int { return (panel[i] + regions) % regions }
	for i := range x {
		s.starts[region(i)+1]++
	}
	for p := range regions {
		s.starts[p+1] += s.starts[p]
	}
	next := append([]int(nil), s.starts...)
	for i := range x {
		n := next[region(i)]
		next[region(i)]++
		s.x[n], s.y[n], s.order[n] = x[i], y[i], int32(i)
	}
	return s
}

func (s *sites) regions() int { return len(s.starts) - 1 }

// sample returns a function's value at each site.
func (s *sites) sample(f func(x, y float64) float64) []float64 {
	values := make([]float64, len(s.x))
	eachChunk(len(values), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			values[i] = f(s.x[i], s.y[i])
		}
	})
	return values
}
