package reflector

import "math"

// Legs are the shadows of the feed or subreflector supports: equally spaced strips from the axis to the rim.
type Legs struct {
	Count  int
	Angle  float64   // of the first leg
	Widths []float64 // full widths of the shadow, from the axis outward
	Steps  []float64 // the radii at which one width gives way to the next; one fewer than Widths
}

// Direction returns the angle of leg i, counted from 0.
func (l Legs) Direction(i int) float64 { return l.Angle + 2*math.Pi*float64(i)/float64(l.Count) }

// Width returns the full width of a leg's shadow at radius r.
func (l Legs) Width(r float64) float64 {
	if len(l.Widths) == 0 {
		return 0
	}
	i := 0
	for i < len(l.Steps) && r > l.Steps[i] {
		i++
	}
	return l.Widths[i]
}

// Distance returns how far (x, y) is from the centre line of the nearest leg, or +Inf if there are no legs.
func (l Legs) Distance(x, y float64) float64 {
	if l.Count == 0 {
		return math.Inf(1)
	}
	spacing := 2 * math.Pi / float64(l.Count)
	turn := math.Atan2(y, x) - l.Angle
	turn = math.Abs(turn - spacing*math.Round(turn/spacing))
	return math.Sqrt(x*x+y*y) * math.Sin(min(turn, math.Pi/2))
}
