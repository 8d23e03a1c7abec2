package retrieval

import "math"

// A sample is the power in one direction, and the area of sky that it stands for.
type sample struct{ u, v, power, area float64 }

// cells sorts the samples into squares of the given side, and returns the members of each in a fixed order.
func (s *scan) cells(side float64) [][]int {
	var cells [][]int
	places := map[[2]int32]int{}
	for j := range s.u {
		// The odd offset keeps the rows of a regular grid off the cells' borders.
		key := [2]int32{int32(math.Floor(s.u[j]/side + 0.4973)), int32(math.Floor(s.v[j]/side + 0.4973))}
		n, found := places[key]
		if !found {
			n, places[key] = len(cells), len(cells)
			cells = append(cells, nil)
		}
		cells[n] = append(cells[n], j)
	}
	return cells
}

// mean returns one sample that stands for several.
func (s *scan) mean(members []int) (m sample) {
	n := float64(len(members))
	for _, j := range members {
		m = sample{m.u + s.u[j]/n, m.v + s.v[j]/n, m.power + s.power[j]/n, m.area + s.patch[j]}
	}
	return m
}

// core returns the bright middle of the scan, averaged down to about the step that a power map needs. It is a few
// hundred samples, on which a search is quick.
func (s *scan) core(radius float64) *scan {
	c := *s
	c.u, c.v, c.power, c.patch = nil, nil, nil, nil
	var merged float64
	for _, members := range s.cells(0.42) {
		if m := s.mean(members); math.Hypot(m.u, m.v) <= radius {
			c.u, c.v = append(c.u, m.u), append(c.v, m.v)
			c.power, c.patch = append(c.power, m.power), append(c.patch, m.area)
			merged += float64(len(members))
		}
	}
	if len(c.u) < minSamples/2 {
		return s
	}
	c.floor *= math.Sqrt(float64(len(c.u)) / merged)
	return &c
}

// reach returns the radius of the farthest sample.
func (s *scan) reach() (radius float64) {
	for j := range s.u {
		radius = max(radius, square(s.u[j])+square(s.v[j]))
	}
	return math.Sqrt(radius)
}

// coverage returns the area of sky that the scan covers within a radius.
func (s *scan) coverage(radius float64) (area float64) {
	for j := range s.u {
		if square(s.u[j])+square(s.v[j]) <= radius*radius {
			area += s.patch[j]
		}
	}
	return area
}
