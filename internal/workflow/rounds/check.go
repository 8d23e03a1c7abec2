package rounds

import (
	"fmt"
	"math"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/analysis/compare"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/present/report"
)

// A Check compares the change from one round to the next with the moves recorded between them.
type Check struct {
	Round  int    `json:"round"` // the later one
	Before []int  `json:"maps_before"`
	After  []int  `json:"maps_after"`
	Text   string `json:"text"`
	// The rest are as in [compare.Audit]. Made is false, and Text says why, if no check was possible.
	Made      bool          `json:"made"`
	Gain      output.Number `json:"gain"`
	GainSigma output.Number `json:"gain_sigma"`
	ScatterUM output.Number `json:"scatter_um"`
	DriftUM   output.Number `json:"drift_um"`
	Moved     int           `json:"panels_moved"`
	Clear     int           `json:"panels_clearly_moved"`
	Findings  []Finding     `json:"findings"`

	audit *compare.Audit
	after *estimate
}

// A Finding is something that went wrong.
type Finding struct {
	Kind     compare.Kind  `json:"kind"`
	Panel    string        `json:"panel,omitempty"`
	Adjuster string        `json:"adjuster,omitempty"`
	Other    string        `json:"other_panel,omitempty"`
	SizeUM   output.Number `json:"size_um,omitempty"`
	Text     string        `json:"text"`
}

// check audits the work that led to a round, of which after is the mean.
func check(s *campaign.State, round int, after *estimate) (*Check, error) {
	rounds, last := s.Rounds(), after.maps[len(after.maps)-1]
	earlier := rounds[round-2]
	before, err := average(s, earlier, last.Elevation)
	if err != nil {
		return nil, err
	}
	nan := output.Number(math.NaN())
	c := &Check{Round: round, Before: numbers(before.maps), After: numbers(after.maps), Gain: nan, GainSigma: nan, ScatterUM: nan, DriftUM: nan, Findings: []Finding{}, after: after}
	not := func(why string) (*Check, error) {
		c.Text = fmt.Sprintf("The work before round %d cannot be checked: %s.", round, why)
		return c, nil
	}
	switch other := before.maps[len(before.maps)-1]; {
	case other.Doubted || last.Doubted:
		return not("the maps on one side of it may be wrong")
	case apart(other.Elevation, last.Elevation):
		return not(fmt.Sprintf("gravity differs between map %d, at %.0f°, and map %d, at %.0f°", other.Number, other.Elevation/unit.Degree, last.Number, last.Elevation/unit.Degree))
	}
	moves := s.Moved(earlier[len(earlier)-1].Number, rounds[round-1][0].Number)
	if c.audit, err = compare.Check(after.antenna, before.Map, after.Map, moves); err != nil {
		return not(err.Error())
	}
	u := c.audit
	c.Made = true
	c.Gain = output.Number(u.Gain)
	c.GainSigma = output.Number(u.GainSigma)
	c.ScatterUM = um(u.Scatter)
	c.Moved = u.Moved
	c.Clear = u.Clear
	for _, f := range u.Findings {
		c.Findings = append(c.Findings, describe(s.Antenna.Layout, f, u.Gain, threadBefore(s, rounds[round-1][0].Number).Pitch))
	}
	c.Text = fmt.Sprintf("Between %s and %s, moves were recorded on %s.", MapNames(c.Before), MapNames(c.After), report.Count(u.Moved, "panel"))
	if !math.IsNaN(u.Gain) {
		c.Text += fmt.Sprintf(" The change measured is %s times the change recorded.", report.Fixed(u.Gain, 2))
	}
	if u.Scatter > 1e-6 && (len(u.Findings) == 0 || !u.Findings[0].Kind.Whole()) {
		c.Text += fmt.Sprintf(" A typical move is out by %s.", report.Micrometres(u.Scatter))
	}
	drifted := u.Drift > max(2*compare.Noise(u.Change), 0.25*after.RMS.Normal)
	if c.DriftUM = um(u.Drift); drifted {
		c.Text += fmt.Sprintf(" The panels that were left alone changed too, typically by %s, which could hide a mistake.", report.Micrometres(u.Drift))
	}
	switch {
	case len(c.Findings) > 0 || drifted:
	case u.Clear == 0 && u.Moved > 0:
		c.Text += " Nothing is amiss, though each panel's moves are too small to be sure of."
	case u.Clear < u.Moved:
		c.Text += fmt.Sprintf(" Nothing is amiss, though on %d of them the moves are too small to be sure of.", u.Moved-u.Clear)
	default:
		c.Text += " Nothing is amiss."
	}
	return c, nil
}

func describe(layout *antenna.Layout, f compare.Finding, gain, pitch float64) Finding {
	d := Finding{Kind: f.Kind}
	subject := ""
	if !f.Kind.Whole() {
		panels := layout.Panels
		d.Panel = panels[f.Panel].Label
		d.SizeUM = um(f.Size)
		subject = "Panel "+panels[f.Panel].Label
		if f.Adjuster >= 0 {
			d.Adjuster = panels[f.Panel].Adjusters[f.Adjuster].Name
			subject = fmt.Sprintf("Adjuster %s of panel %s", d.Adjuster, d.Panel)
		}
		if f.Other >= 0 {
			d.Other = panels[f.Other].Label
		}
	}
	size := report.Micrometres(math.Abs(f.Size))
	switch f.Kind {
	case compare.WrongSign:
		d.Text = "The panels went the WRONG WAY as a whole. Check adjusters.left_hand and adjusters.from_front against a real screw, and that the crew takes RAISE to mean toward the focus."
	case compare.WrongPitch:
		d.Text = fmt.Sprintf("The panels moved %.2f times as far as recorded. Check the pitch", math.Abs(gain))
		if pitch > 0 {
			d.Text += fmt.Sprintf(": adjusters.pitch_mm was %.3g, and about %#.2g would fit", pitch/unit.Millimetre, pitch/unit.Millimetre*math.Abs(gain))
		}
		d.Text += "."
	case compare.Unchanged:
		d.Text = "Most of the panels recorded as moved did not move. Check that the work was done, and done before the later map was measured."
	case compare.Unrelated:
		d.Text = "The dish changed, but NOT WHERE the moves were recorded. Check that the crew numbers the panels as antenna.panels.start_deg and clockwise do, and shim one panel to test the map's orientation with holo verify."
	case compare.WrongWay:
		d.Text = fmt.Sprintf("%s was turned the wrong way, and is up to %s from where it should be.", subject, size)
	case compare.Missed:
		d.Text = fmt.Sprintf("%s was missed: it is on record as done but did not move, and is up to %s out.", subject, size)
	case compare.Neighbour:
		d.Text = fmt.Sprintf("%s was mistaken for its neighbour: its moves, of up to %s, were made on %s.", subject, size, d.Other)
	case compare.Swapped:
		d.Text = fmt.Sprintf("Panels %s and %s got each other's moves, and are up to %s out.", d.Panel, d.Other, size)
	case compare.Unexplained:
		way := "lower"
		if f.Size > 0 {
			way = "higher"
		}
		d.Text = fmt.Sprintf("%s stands up to %s %s than the record accounts for: look for a wrong amount, a loose adjuster or a knock.", subject, size, way)
	}
	return d
}
