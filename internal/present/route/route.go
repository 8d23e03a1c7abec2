// Package route turns a list of moves into what a crew needs at the dish: sectors, the order in which to walk their
// panels, each place as it looks from the crew's side, and the words for each move. The printed sheet and the web
// page both draw from it, so they cannot disagree.
package route

import (
	"cmp"
	"slices"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
)

// A Route is the work to be done on one dish.
type Route struct {
	Antenna *antenna.Antenna
	Thread  adjusters.Thread

	Title    string   // such as "Order 3"
	Facts    []string // sentences on where the moves come from and what they should achieve
	Note     string   // from whoever issued the order
	Alarm    string   // a few words that must be seen before anything is turned, or none
	Cautions []string // sentences that explain the alarm, or name what to leave alone

	Sectors []Sector
	Tasks   [][]Task // for each adjuster of each panel of the layout
}

// A Place is an adjuster, by its indices in the layout's Panels and that panel's Adjusters.
type Place struct{ Panel, Adjuster int }

// A Task is what to do at one adjuster of one panel.
type Task struct {
	Amount float64 // in metres, positive to raise; 0 to leave it, and wherever ListedAt is set
	Status adjusters.Status
	Shared bool // other panels rest on the same actuator
	// ListedAt is where the actuator's move is listed, if that is under another panel.
	ListedAt *Place

	Done bool
	Made float64
}

// A Move is a task with its place.
type Move struct {
	Place
	Amount float64
	Status adjusters.Status
}

// New returns the route for some moves of an antenna that has panels. A move's Amount may be zero, to give only its
// status. Of several moves of one actuator the first is listed, and the others point to it.
func New(a *antenna.Antenna, thread adjusters.Thread, moves []Move) *Route {
	panels := a.Layout.Panels
	r := &Route{Antenna: a, Thread: thread, Sectors: divide(a.Layout), Tasks: make([][]Task, len(panels))}
	resting := map[int]int{}
	for p, panel := range panels {
		r.Tasks[p] = make([]Task, len(panel.Adjusters))
		for _, adjuster := range panel.Adjusters {
			resting[adjuster.Actuator]++
		}
	}
	listed := map[int]*Place{}
	for _, m := range moves {
		task, actuator := &r.Tasks[m.Panel][m.Adjuster], panels[m.Panel].Adjusters[m.Adjuster].Actuator
		if m.Status != adjusters.Shared {
			task.Status = m.Status
		}
		if m.Amount != 0 && listed[actuator] == nil {
			task.Amount, listed[actuator] = m.Amount, &m.Place
		}
	}
	for p, panel := range panels {
		for n, adjuster := range panel.Adjusters {
			task := &r.Tasks[p][n]
			task.Status, task.Shared = cmp.Or(task.Status, adjusters.OK), resting[adjuster.Actuator] > 1
			if task.Amount == 0 {
				task.ListedAt = listed[adjuster.Actuator]
			}
		}
	}
	return r
}

// Stops returns the panels of a sector that have a move listed, in walking order.
func (r *Route) Stops(s Sector) []int {
	return slices.DeleteFunc(slices.Clone(s.Panels), func(p int) bool { return r.Moves(p) == 0 })
}

// Moves returns how many moves are listed under some panels.
func (r *Route) Moves(panels ...int) int {
	n := 0
	for _, p := range panels {
		for _, task := range r.Tasks[p] {
			if task.Amount != 0 {
				n++
			}
		}
	}
	return n
}

// Name spells a place as "panel:adjuster".
func (r *Route) Name(at Place) string {
	panel := &r.Antenna.Layout.Panels[at.Panel]
	return panel.Label + ":" + panel.Adjusters[at.Adjuster].Name
}
