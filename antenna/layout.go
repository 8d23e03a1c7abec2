package antenna

import (
	"math"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/model/reflector"
)

// A Model says how a panel can change shape when its adjusters move.
type Model string

// The panel models, from the simplest.
const (
	Piston   Model = "piston"   // up and down only
	Rigid    Model = "rigid"    // up and down, and two tilts
	Twist    Model = "twist"    // rigid, plus a saddle that lets four corners move freely
	Flexible Model = "flexible" // one degree of freedom for each adjuster
)

// A Layout is the panels of a main reflector.
type Layout struct {
	Panels []Panel // rings from the innermost and each ring in numbered order, or in the order of the outline table
	Model  Model

	geometry reflector.Layout
}

// A Panel is one piece of the surface, seen in projection on the aperture plane.
type Panel struct {
	Label       string  // "ring-index" for a ring panel, otherwise the table's own label
	Ring, Index int     // from 1
	Sector      *Sector // the exact shape of a ring panel; nil for a polygon
	Outline     []Point // corners in order; a ring panel's arcs are drawn as short chords
	Centre      Point
	Adjusters   []Adjuster
}

// A Sector is the part of an annulus between two angles, From < To.
type Sector struct{ Inner, Outer, From, To float64 }

// An Adjuster is a screw or actuator that holds a panel.
//
// The adjusters of a ring panel are named 1 and 2 (inner), 3 and 4 (outer) and 5 (centre), the odd one of each pair
// being on the side of the previous panel of the ring.
type Adjuster struct {
	Name string
	Point
	// Actuator numbers the distinct positions of a layout from 0. Panels that rest on one actuator share its number.
	Actuator int
}

// PanelAt returns the index in Panels of the panel that covers (x, y), or −1.
func (l *Layout) PanelAt(x, y float64) int { return l.geometry.PanelAt(x, y) }

// Geometry returns the panels, or nil for a nil layout, as [Antenna.Geometry] does the antenna.
func (l *Layout) Geometry() *reflector.Layout {
	if l == nil {
		return nil
	}
	return &l.geometry
}

// fillGeometry copies the finished panels to the geometry.
func (l *Layout) fillGeometry() {
	for _, panel := range l.Panels {
		plain := reflector.Panel{Sector: (*reflector.Sector)(panel.Sector), Centre: reflector.Point(panel.Centre)}
		for _, corner := range panel.Outline {
			plain.Outline = append(plain.Outline, reflector.Point(corner))
		}
		for _, adjuster := range panel.Adjusters {
			plain.Adjusters = append(plain.Adjusters, reflector.Point(adjuster.Point))
		}
		l.geometry.Panels = append(l.geometry.Panels, plain)
	}
}

// Labelled returns the index in Panels of the panel with the given label, in any letter case, or −1.
func (l *Layout) Labelled(label string) int {
	return slices.IndexFunc(l.Panels, func(p Panel) bool { return strings.EqualFold(p.Label, strings.TrimSpace(label)) })
}

// samePlace is how close the adjusters of two panels must be to count as one actuator, in metres.
const samePlace = 0.001

// numberActuators gives adjusters at the same place the same number.
func (l *Layout) numberActuators() {
	type cell struct{ i, j int }
	placed := map[cell]Adjuster{}
	for _, panel := range l.Panels {
		for n := range panel.Adjusters {
			adjuster := &panel.Adjusters[n]
			home := cell{int(math.Round(adjuster.X / samePlace)), int(math.Round(adjuster.Y / samePlace))}
			other, shared := placed[home]
			for k := 0; k < 9 && !shared; k++ {
				other, shared = placed[cell{home.i + k%3 - 1, home.j + k/3 - 1}]
				shared = shared && math.Hypot(other.X-adjuster.X, other.Y-adjuster.Y) <= samePlace
			}
			if shared {
				adjuster.Actuator = other.Actuator
				continue
			}
			adjuster.Actuator = len(placed)
			placed[home] = *adjuster
		}
	}
}
