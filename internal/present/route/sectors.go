package route

import (
	"cmp"
	"math"
	"slices"

	"github.com/radio-holography/holo/antenna"
)

// A Sector is a wedge of the dish. The sectors depend on the layout alone, so they are the same in every order.
type Sector struct {
	Name     string  // a letter, so that it is not taken for a ring or a panel; they run the way the panels are numbered
	From, To float64 // angles in the antenna's frame, From < To
	Panels   []int   // those whose centres it holds, in walking order
}

// Middle returns the angle of the sector's centre line.
func (s Sector) Middle() float64 { return (s.From + s.To) / 2 }

const (
	fewestSectors   = 6 // a wider wedge draws its panels too small
	mostSectors     = 16
	panelsPerSector = 22 // as many as a printed page lists
)

// divide cuts a layout into sectors, along seams that run from hub to rim if it has them.
func divide(layout *antenna.Layout) []Sector {
	count := sectorCount(layout)
	start, direction := math.Pi/2, -1.0
	if first := layout.Panels[0]; first.Sector != nil {
		start = first.Sector.To
		if len(layout.Panels) > 1 && math.Sin(angle(layout.Panels[1].Centre)-angle(first.Centre)) > 0 {
			start, direction = first.Sector.From, 1
		}
	}
	// along is the part of a full circle from the start. The nudge keeps centres that are on a boundary to one side.
	along := func(p int) float64 {
		turns := direction*(angle(layout.Panels[p].Centre)-start)/(2*math.Pi) + 1e-6
		return turns - math.Floor(turns)
	}
	sectors, width := make([]Sector, count), direction*2*math.Pi/float64(count)
	for p := range layout.Panels {
		s := &sectors[min(int(along(p)*float64(count)), count-1)]
		s.Panels = append(s.Panels, p)
	}
	for i := range sectors {
		s, from := &sectors[i], start+float64(i)*width
		s.From, s.To = min(from, from+width), max(from, from+width)
	}
	sectors = slices.DeleteFunc(sectors, func(s Sector) bool { return len(s.Panels) == 0 })
	// The walk zigzags out through one sector and in through the next, so that it never crosses the dish.
	for i := range sectors {
		s := &sectors[i]
		rows := rings(layout, s.Panels)
		for n, row := range rows {
			slices.SortStableFunc(row, func(a, b int) int { return cmp.Compare(along(a), along(b)) })
			if (len(rows)-n)%2 == 0 { // the row at the rim runs on toward the next sector
				slices.Reverse(row)
			}
		}
		if i%2 == 1 {
			slices.Reverse(rows)
		}
		s.Name, s.Panels = string(rune('A'+i)), slices.Concat(rows...)
	}
	return sectors
}

func sectorCount(layout *antenna.Layout) int {
	wanted := min(max(fewestSectors, (len(layout.Panels)+panelsPerSector-1)/panelsPerSector), mostSectors)
	if layout.Panels[0].Sector == nil {
		return wanted
	}
	perRing := map[int]int{}
	for _, panel := range layout.Panels {
		perRing[panel.Ring]++
	}
	best := 0
	for n := fewestSectors; n <= mostSectors && best < wanted; n++ {
		seams := true
		for _, panels := range perRing {
			seams = seams && panels%n == 0
		}
		if seams {
			best = n
		}
	}
	return cmp.Or(best, wanted)
}

// rings groups panels by their distance from the axis, the innermost first.
func rings(layout *antenna.Layout, panels []int) [][]int {
	radius := func(p int) float64 { return math.Hypot(layout.Panels[p].Centre.X, layout.Panels[p].Centre.Y) }
	var rows [][]int
	reach := math.Inf(-1)
	for _, p := range slices.SortedStableFunc(slices.Values(panels), func(a, b int) int { return cmp.Compare(radius(a), radius(b)) }) {
		if radius(p) > reach {
			rows, reach = append(rows, nil), radius(p)+Breadth(&layout.Panels[p])/2
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], p)
	}
	return rows
}

// Breadth returns how far a panel is across, the short way.
func Breadth(panel *antenna.Panel) float64 {
	if s := panel.Sector; s != nil {
		return min(s.Outer-s.Inner, (s.To-s.From)*(s.Inner+s.Outer)/2)
	}
	// A convex outline is narrowest across one of its sides.
	narrowest := math.Inf(1)
	for i, a := range panel.Outline {
		b := panel.Outline[(i+1)%len(panel.Outline)]
		low, high, side := 0.0, 0.0, math.Hypot(b.X-a.X, b.Y-a.Y)
		if side == 0 {
			continue
		}
		for _, c := range panel.Outline {
			off := ((c.X-a.X)*(b.Y-a.Y) - (c.Y-a.Y)*(b.X-a.X)) / side
			low, high = min(low, off), max(high, off)
		}
		narrowest = min(narrowest, high-low)
	}
	return narrowest
}

func angle(p antenna.Point) float64 { return math.Atan2(p.Y, p.X) }
