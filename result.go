package holo

import (
	"slices"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/analysis/decide"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/workflow/measure"
	"github.com/radio-holography/holo/internal/workflow/rounds"
	"github.com/radio-holography/holo/surface"
)

// A Verdict says whether to adjust, and why. It has an Action, a Headline, a Reason and, for [AdjustSome], Panels.
type Verdict = decide.Verdict

// The values of a verdict's Action.
const (
	Check      = decide.Check      // there are doubts: turn nothing yet
	Adjust     = decide.Adjust     // make the moves
	AdjustSome = decide.AdjustSome // move only the panels named; the other moves are noise
	Leave      = decide.Leave      // no move would gain anything
	MapOnly    = decide.MapOnly    // there are no moves to judge
)

// A Finding is one thing to know about a measurement. It has a Kind, a Severity, Figures, the Keys and Subjects
// concerned, and a Text that names the remedy.
type Finding = finding.Finding

// The values of a finding's Severity.
const (
	Doubt   = finding.Doubt   // the map may be wrong: it stops the order
	Warning = finding.Warning // it needs a look
	Note    = finding.Note    // it is routine
)

// A Result is a measured surface. What its methods return is its own: do not change it.
type Result measure.Sealed[*measure.Analysis]

func (r *Result) open() *measure.Analysis { return measure.Sealed[*measure.Analysis](*r).Open() }

// Verdict says whether to make the moves.
func (r *Result) Verdict() Verdict { return decide.Judge(r.open().Result) }

// Findings returns the doubts, and then the warnings and notes.
func (r *Result) Findings() []Finding {
	all := r.open().Result.Findings
	return slices.Concat(all.Only(finding.Doubt), all.Only(finding.Warning, finding.Note))
}

// Antenna returns the dish as it was measured. The moves refer to its Layout.
func (r *Result) Antenna() *antenna.Antenna { return r.open().Result.Antenna }

// Map returns the surface error.
func (r *Result) Map() *surface.Map { return r.open().Result.Map }

// Moves returns the rows of adjusters.csv, or nil if there are none. A doubted map has moves too, so read
// [Result.Verdict] before anyone makes them.
func (r *Result) Moves() []adjusters.Move {
	if setting := r.open().Result.Setting; setting != nil {
		return setting.Moves
	}
	return nil
}

// Write writes the files that the commands write, in dir. On failure it leaves the folder as it was.
func (r *Result) Write(dir string) error {
	_, err := r.open().Write(dir)
	return err
}

// Source returns what [campaign.Campaign.Add] takes beside [Result.Write]. Keys that differ from the campaign's
// settings become the map's own. A result for another antenna or other adjusters is refused.
func (r *Result) Source(s *campaign.State) (campaign.Source, error) {
	return rounds.SourceOf(s, r.open())
}
