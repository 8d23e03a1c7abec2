package antenna

import "github.com/radio-holography/holo/internal/model/reflector"

// Legs are the shadows of the feed or subreflector supports: equally spaced strips from the axis to the rim.
type Legs struct {
	Count  int
	Angle  float64   // of the first leg
	Widths []float64 // full widths of the shadow, from the axis outward
	Steps  []float64 // the radii at which one width gives way to the next; one fewer than Widths
}

// Direction returns the angle of leg i, counted from 0.
func (l Legs) Direction(i int) float64 { return reflector.Legs(l).Direction(i) }

// Width returns the full width of a leg's shadow at radius r.
func (l Legs) Width(r float64) float64 { return reflector.Legs(l).Width(r) }

// Distance returns how far (x, y) is from the centre line of the nearest leg, or +Inf if there are no legs.
func (l Legs) Distance(x, y float64) float64 { return reflector.Legs(l).Distance(x, y) }
