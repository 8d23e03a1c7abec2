package route

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/analysis/decide"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/present/report"
)

// OfResult returns the route for a result that has a Setting. It follows the result's verdict: if that names the
// panels to move, the others are left out, and if it is against any move, that is the alarm.
func OfResult(r *pipeline.Result, title string) *Route {
	verdict, panels := decide.Judge(r), r.Antenna.Layout.Panels
	var moves []Move
	for _, m := range r.Setting.Moves {
		unwanted := verdict.Action == decide.AdjustSome && !slices.Contains(verdict.Panels, panels[m.Panel].Label)
		if math.IsNaN(m.Amount) || unwanted {
			m.Amount = 0
		}
		moves = append(moves, Move{Place{m.Panel, m.Adjuster}, m.Amount, m.Status})
	}
	route := New(r.Antenna, r.Config.Adjusters.Options().Thread, moves)
	route.Title = title
	if verdict.Action == decide.Adjust || verdict.Action == decide.AdjustSome {
		route.Facts = []string{verdict.Reason}
	} else {
		route.Alarm, route.Cautions = strings.ToUpper(verdict.Headline), append([]string{verdict.Reason}, r.Findings.Doubts()...)
	}
	route.qualify(r.Findings.Simulated(), decide.SignCaution(r.Config, r.Method, r.Map.Wavelength))
	route.nameFlagged()
	return route
}

// OfOrder returns the route for an order of a campaign, with the work on record.
func OfOrder(s *campaign.State, o *campaign.Order) *Route {
	var cautions []string
	var simulated bool
	var signCaution string
	for _, number := range o.Maps {
		if number < 1 || number > len(s.Maps) {
			cautions = append(cautions, fmt.Sprintf("The campaign has no map %d.", number))
			continue
		}
		m := s.Maps[number-1]
		summary, err := output.ReadSummary(m.Results)
		if err != nil {
			cautions = append(cautions, fmt.Sprintf("The results of map %d cannot be read, so its doubts are missing here.", number))
			continue
		}
		simulated = simulated || summary.Findings.Simulated()
		signCaution = cmp.Or(signCaution, decide.SignCaution(summary.Settings, summary.Method, float64(summary.Map.WavelengthM)))
		if m.Round == 0 {
			cautions = append(cautions, fmt.Sprintf("Map %d has been withdrawn since this order was issued.", number))
		}
		for _, doubt := range summary.Doubts {
			cautions = append(cautions, fmt.Sprintf("Map %d: %s", number, doubt))
		}
	}
	route := New(s.Antenna, o.Thread, orderMoves(o))
	route.Title = fmt.Sprintf("Order %d", o.Number)
	route.Note = o.Note
	route.Cautions = cautions
	if len(cautions) > 0 {
		route.Alarm = "FROM A MAP IN DOUBT"
	}
	if o.Outdated && o.Done() < len(o.Moves) {
		route.Alarm = "ORDER OUT OF DATE"
		route.Cautions = append(route.Cautions, "The settings have changed since this order was issued, so its moves and pictures may be wrong. Ask for a new one.")
	}
	route.qualify(simulated, signCaution)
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

// qualify says on the route that its map is simulated, or its sign unproven.
func (r *Route) qualify(simulated bool, signCaution string) {
	if simulated {
		r.Alarm = strings.TrimSuffix("SIMULATED: "+r.Alarm, ": ")
		r.Cautions = append(r.Cautions, "These moves come from a SIMULATED raster. Turn no real adjuster by them.")
	}
	if signCaution != "" {
		r.Cautions = append(r.Cautions, signCaution)
	}
}

// orderMoves returns an order's moves, and a move of nothing for each other adjuster that has a flag.
func orderMoves(o *campaign.Order) []Move {
	var moves []Move
	statuses := map[Place]adjusters.Status{}
	for _, f := range o.Flags {
		at := Place{f.Panel, f.Adjuster}
		moves, statuses[at] = append(moves, Move{Place: at, Status: f.Status}), f.Status
	}
	for _, m := range o.Moves {
		at := Place{m.Panel, m.Adjuster}
		moves = append(moves, Move{at, m.Amount, statuses[at]})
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
