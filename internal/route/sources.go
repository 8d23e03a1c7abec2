package route

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/output"
	"github.com/radio-holography/holo/internal/pipeline"
	"github.com/radio-holography/holo/internal/report"
)

// OfResult returns the route for a result that has a Setting. It follows the result's verdict: if that names the
// panels to move, the others are left out, and if it is against any move, that is the alarm.
func OfResult(r *pipeline.Result, title string) *Route {
	verdict, panels := report.Judge(r), r.Antenna.Layout.Panels
	var moves []Move
	for _, m := range r.Setting.Moves {
		unwanted := verdict.Action == report.AdjustSome && !slices.Contains(verdict.Panels, panels[m.Panel].Label)
		if math.IsNaN(m.Amount) || unwanted {
			m.Amount = 0
		}
		moves = append(moves, Move{Place{m.Panel, m.Adjuster}, m.Amount, m.Status})
	}
	route := New(r.Antenna, r.Config.Adjusters.Options().Thread, moves)
	route.Title = title
	if verdict.Action == report.Adjust || verdict.Action == report.AdjustSome {
		route.Facts = []string{verdict.Reason}
	} else {
		route.Alarm, route.Cautions = strings.ToUpper(verdict.Headline), append([]string{verdict.Reason}, r.Doubts...)
	}
	route.nameFlagged()
	return route
}

// OfOrder returns the route for an order of a campaign, with the work on record. The journal keeps no statuses, so
// they come from the campaign's settings and the summaries of the order's maps.
func OfOrder(s *campaign.State, o *campaign.Order) *Route {
	var ambiguous, cautions []string
	for _, number := range o.Maps {
		if number < 1 || number > len(s.Maps) {
			cautions = append(cautions, fmt.Sprintf("The campaign has no map %d.", number))
			continue
		}
		m := s.Maps[number-1]
		summary, err := output.ReadSummary(m.Results)
		if err != nil {
			cautions = append(cautions, fmt.Sprintf("The results of map %d cannot be read, so its doubts and flags are missing here.", number))
			continue
		}
		ambiguous = append(ambiguous, summary.Map.Ambiguous...)
		if m.Round == 0 {
			cautions = append(cautions, fmt.Sprintf("Map %d has been withdrawn since this order was issued.", number))
		}
		for _, doubt := range summary.Doubts {
			cautions = append(cautions, fmt.Sprintf("Map %d: %s", number, doubt))
		}
	}
	route := New(s.Antenna, o.Thread, orderMoves(s, o, ambiguous))
	route.Title, route.Note, route.Cautions = fmt.Sprintf("Order %d", o.Number), o.Note, cautions
	if len(cautions) > 0 {
		route.Alarm = "FROM A MAP IN DOUBT"
	}
	route.Facts = []string{"Issued " + o.Time.UTC().Format("2006-01-02 15:04 UTC") + "."}
	if o.Expected > 0 {
		route.Facts[0] += fmt.Sprintf(" It should take the surface from %s to %s rms along the normal.", report.Micrometres(o.Before), report.Micrometres(o.Expected))
	}
	for _, m := range o.Moves {
		task := &route.Tasks[m.Panel][m.Adjuster]
		task.Done, task.Made = m.Done, m.Made
	}
	route.nameFlagged()
	return route
}

// orderMoves returns a move, perhaps of nothing, for every adjuster.
func orderMoves(s *campaign.State, o *campaign.Order, ambiguous []string) []Move {
	amounts := map[Place]float64{}
	for _, m := range o.Moves {
		amounts[Place{m.Panel, m.Adjuster}] = m.Amount
	}
	earlier := *s
	earlier.Orders = s.Orders[:o.Number-1]
	travel, options := earlier.Moved(0, len(s.Maps)+1), s.Adjusters
	names := func(list []string, name string) bool {
		return slices.ContainsFunc(list, func(given string) bool { return strings.EqualFold(strings.TrimSpace(given), name) })
	}
	const rounding = 2e-9 // the journal keeps nanometres
	var moves []Move
	for p, panel := range s.Antenna.Layout.Panels {
		for n, adjuster := range panel.Adjusters {
			m := Move{Place: Place{p, n}, Amount: amounts[Place{p, n}]}
			switch end := travel[len(moves)] + m.Amount; {
			case m.Amount == 0 && names(options.Locked, panel.Label+":"+adjuster.Name):
				m.Status = adjusters.Locked
			case m.Amount == 0 && names(options.Excluded, panel.Label):
				m.Status = adjusters.Excluded
			case m.Amount != 0 && slices.Contains(ambiguous, panel.Label):
				m.Status = adjusters.Ambiguous
			case m.Amount > 0 && options.MaxRaise > 0 && end > options.MaxRaise-rounding,
				m.Amount < 0 && options.MaxLower > 0 && -end > options.MaxLower-rounding:
				m.Status = adjusters.Limited
			}
			moves = append(moves, m)
		}
	}
	return moves
}

// nameFlagged adds cautions that name the panels which need care, or have no moves for a reason.
func (r *Route) nameFlagged() {
	for _, flag := range []struct {
		status adjusters.Status
		words  string
	}{
		{adjusters.Ambiguous, "Check by hand first, since each may be half a wavelength out the other way"},
		{adjusters.Locked, "Panels with a locked adjuster"},
		{adjusters.Excluded, "Excluded, so leave alone"},
		{adjusters.NoData, "Not measured, so leave alone"},
	} {
		var labels []string
		for p, tasks := range r.Tasks {
			if slices.ContainsFunc(tasks, func(t Task) bool { return t.Status == flag.status }) {
				labels = append(labels, r.Antenna.Layout.Panels[p].Label)
			}
		}
		const shown = 40
		if len(labels) > shown {
			labels = append(labels[:shown], fmt.Sprintf("and %d more", len(labels)-shown))
		}
		if len(labels) > 0 {
			r.Cautions = append(r.Cautions, flag.words+": "+strings.Join(labels, ", ")+".")
		}
	}
}
