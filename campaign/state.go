package campaign

import (
	"time"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/surface"
)

// A State is a campaign at one moment. It never changes, and must not be changed. Its paths start with the folder
// that was given to [Open].
type State struct {
	Settings  string // the file that holds the configuration in force
	Antenna   *antenna.Antenna
	Adjusters adjusters.Options // from that configuration

	Maps    []Map   // map n is Maps[n-1]
	Orders  []Order // order n is Orders[n-1]
	Entries []Entry // entry n is Entries[n-1]; their count grows with every change
}

// A Map is one measurement of the surface.
type Map struct {
	Number int
	// Round is shared by the maps between which no move was made. It is 0 for a map that has been withdrawn.
	Round int
	Time  time.Time // when it was added
	Source
	Reduction             // the one in force
	Earlier   []Reduction // those that it replaced, oldest first
}

// A Source is what a map is made from.
type Source struct {
	Kind      string   // the command that analyses the inputs, such as "reduce"
	Inputs    []Input  // in the order in which that command takes them
	Overrides []string // settings of this map alone, each as key=value
	NewRound  bool     // the dish has changed since the last map, though no move records it
	Note      string
}

// An Input is a file of a measurement.
type Input struct {
	Path   string
	SHA256 string // in hexadecimal
}

// A Reduction is a map as one analysis found it.
type Reduction struct {
	Results   string // the folder that holds summary.json, surface.fits, adjusters.csv and report.html
	Method    string
	RMS       surface.RMS
	Expected  float64 // rms along the normal if every move were made; NaN if there are none
	Elevation float64 // NaN if it is not known
	Doubted   bool    // there are reasons not to turn any adjuster by it
}

// An Order is a list of moves given to the crew.
type Order struct {
	Number int
	Time   time.Time
	Note   string

	Maps             []int   // those it was worked out from
	Before, Expected float64 // rms along the normal before it and, if it is carried out, after
	Thread           adjusters.Thread
	// Moves has one for each actuator to be turned, in the layout's order, and then any that the crew made unasked.
	Moves []Move
	// Flags say which adjusters need care, or have no move for a reason.
	Flags []Flag

	AfterMap  int  // the number of maps there were when it was issued
	Cancelled bool // it has been undone
	Outdated  bool // the settings in force are not those it was worked out under
}

// A Move is one adjuster's part in an order.
type Move struct {
	Panel, Adjuster int     // indices in the layout's Panels and that panel's Adjusters
	Amount          float64 // as issued; 0 if it was made unasked

	Done     bool
	Made     float64 // as really made; 0 unless Done
	AfterMap int     // the number of maps that had been measured when it was made
	Entry    int     // the latest entry about it, which has the time and note; 0 if there is none
}

// A Flag is an adjuster's status when an order was issued.
type Flag struct {
	Panel, Adjuster int // as in a [Move]
	Status          adjusters.Status
}

// An Entry describes a line of the journal.
type Entry struct {
	Number int
	Time   time.Time
	What   string // such as "map 3 added"
	Note   string
	Undone bool
}

// Current returns the order that the crew should be working on: the latest that is not cancelled, unless a map has
// been added since. It returns nil if there is none.
func (s *State) Current() *Order {
	for i := len(s.Orders) - 1; i >= 0; i-- {
		if o := &s.Orders[i]; !o.Cancelled {
			if len(s.MapsAfter(o.AfterMap)) > 0 {
				return nil
			}
			return o
		}
	}
	return nil
}

// MapsAfter returns the numbers of the maps after the given one that have not been withdrawn.
func (s *State) MapsAfter(number int) []int {
	var later []int
	for _, m := range s.Maps[number:] {
		if m.Round > 0 {
			later = append(later, m.Number)
		}
	}
	return later
}

// Rounds returns the maps of each round, in order.
func (s *State) Rounds() [][]Map {
	var rounds [][]Map
	for _, m := range s.Maps {
		if m.Round > len(rounds) {
			rounds = append(rounds, nil)
		}
		if m.Round > 0 {
			rounds[m.Round-1] = append(rounds[m.Round-1], m)
		}
	}
	return rounds
}

// Moved returns the sum of the moves made after map from was measured and before map to, for each adjuster of each
// panel in the layout's order. Adjusters that are one actuator have the same sum. From 0 to len(Maps)+1 it is each
// adjuster's net travel in the whole campaign.
func (s *State) Moved(from, to int) []float64 {
	layout := s.Antenna.Layout
	if layout == nil {
		return nil
	}
	sums := map[int]float64{}
	for _, o := range s.Orders {
		for _, m := range o.Moves {
			if m.Done && from <= m.AfterMap && m.AfterMap < to {
				sums[layout.Panels[m.Panel].Adjusters[m.Adjuster].Actuator] += m.Made
			}
		}
	}
	var moved []float64
	for _, panel := range layout.Panels {
		for _, adjuster := range panel.Adjusters {
			moved = append(moved, sums[adjuster.Actuator])
		}
	}
	return moved
}

// Done returns how many of the order's moves are done.
func (o *Order) Done() int {
	done := 0
	for _, m := range o.Moves {
		if m.Done {
			done++
		}
	}
	return done
}
