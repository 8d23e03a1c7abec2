package antenna

import (
	"fmt"
	"math"
	"slices"

	"github.com/radio-holography/holo/internal/num/unit"
)

func (s PanelsSpec) layRings(layout *Layout, radius float64) error {
	radii, counts := slices.Clone(s.RingRadiiM), slices.Clone(s.PerRing)
	switch {
	case len(counts) == 0 || len(radii) != len(counts)+1:
		return fmt.Errorf("antenna.panels has %d ring_radii_m and %d per_ring: n rings have n+1 edges", len(radii), len(counts))
	case !increasing(radii, 0, radius*1.001):
		return fmt.Errorf("antenna.panels.ring_radii_m must rise from the inner edge to at most the dish's radius, %g m", radius)
	case !within(s.StartDeg, -360, 360):
		return fmt.Errorf("antenna.panels.start_deg is %g: give -360 to 360", s.StartDeg)
	}
	start, sense := s.StartDeg*unit.Degree, 1.0
	if s.Clockwise {
		sense = -1
	}
	first := make([]int, len(counts))
	for ring, count := range counts {
		first[ring] = len(layout.Panels)
		if count < 1 || count > maxPanels-first[ring] {
			return fmt.Errorf("antenna.panels.per_ring gives ring %d %d panels: give at least 1 a ring, and at most %d in all", ring+1, count, maxPanels)
		}
		span := 2 * math.Pi / float64(count)
		for i := range count {
			middle := start + sense*span*(float64(i)+0.5)
			sector := &Sector{radii[ring], radii[ring+1], middle - span/2, middle + span/2}
			layout.Panels = append(layout.Panels, Panel{
				Label: fmt.Sprintf("%d-%d", ring+1, i+1), Ring: ring + 1, Index: i + 1,
				Sector: sector, Outline: sector.outline(), Centre: polar((sector.Inner+sector.Outer)/2, middle),
			})
		}
	}
	layout.geometry.PanelAt = func(x, y float64) int {
		r := math.Sqrt(x*x + y*y)
		if !within(r, radii[0], radii[len(counts)]) {
			return -1
		}
		ring, _ := slices.BinarySearch(radii[1:], r)
		turns := sense * (math.Atan2(y, x) - start) / (2 * math.Pi)
		return first[ring] + min(int((turns-math.Floor(turns))*float64(counts[ring])), counts[ring]-1)
	}
	return nil
}

func polar(r, angle float64) Point {
	sin, cos := math.Sincos(angle)
	return Point{r * cos, r * sin}
}

// outline draws the sector anticlockwise, with chords of at most 3°.
func (s *Sector) outline() []Point {
	n := int(math.Ceil((s.To - s.From) / (3 * unit.Degree)))
	points := make([]Point, 2*(n+1))
	for i := range n + 1 {
		angle := s.From + (s.To-s.From)*float64(i)/float64(n)
		points[i], points[len(points)-1-i] = polar(s.Outer, angle), polar(s.Inner, angle)
	}
	return points
}

// corners returns the four corner adjusters in the order of their names, and whether they fit on the panel.
func (s *Sector) corners(inset float64, clockwise bool) ([]Point, bool) {
	var points []Point
	for _, r := range []float64{s.Inner + inset, s.Outer - inset} {
		arc := 0.0
		if inset > 0 {
			arc = inset / r
		}
		pair := []Point{polar(r, s.From+arc), polar(r, s.To-arc)}
		if clockwise {
			slices.Reverse(pair)
		}
		points = append(points, pair...)
	}
	// The inner pair of a wedge that narrows toward the hub may meet or cross: a panel still rests on them.
	return points, 2*inset < s.Outer-s.Inner && 2*inset < (s.Outer-inset)*(s.To-s.From)
}
