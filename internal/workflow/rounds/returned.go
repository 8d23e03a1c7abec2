package rounds

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/report"
)

// A returned is the table of an order as the crew sent it back.
type returned struct {
	*table.Table
	layout  *antenna.Layout
	order   *campaign.Order
	amounts map[int]float64 // as ordered, by actuator
}

// readReturned returns the work that a returned table reports, and any warnings. The order is the table's own or, if
// it names none, the given one, or if that is 0 the latest.
func readReturned(s *campaign.State, path string, order int) (campaign.Work, []string, error) {
	t, err := table.ReadFile(path, table.Spec{Columns: []table.Column{
		{Name: "order", Optional: true, Gaps: true}, {Name: "format_version", Optional: true, Gaps: true},
		{Name: "panel", Kind: table.Text, Optional: true}, {Name: "ring", Optional: true, Gaps: true}, {Name: "index", Optional: true, Gaps: true},
		{Name: "adjuster", Kind: table.Text, Synonyms: []string{"screw"}},
		{Name: "move", Kind: table.Length, Optional: true, Gaps: true},
		{Name: "done", Kind: table.Text, Optional: true},
		{Name: "made", Kind: table.Length, Optional: true, Gaps: true},
		{Name: "turns_made", Optional: true, Gaps: true},
		{Name: "note", Kind: table.Text, Optional: true, Synonyms: []string{"notes"}},
	}})
	if err != nil {
		return campaign.Work{}, nil, err
	}
	r := &returned{Table: t, layout: s.Antenna.Layout, amounts: map[int]float64{}}
	w, err := r.work(s, order)
	if err != nil {
		return w, nil, fmt.Errorf("%s: %w", path, err)
	}
	return w, t.Warnings, nil
}

func (r *returned) number(name string, row int) float64 {
	if !r.Has(name) {
		return math.NaN()
	}
	return r.Numbers(name)[row]
}

func (r *returned) text(name string, row int) string {
	if !r.Has(name) {
		return ""
	}
	return r.Texts(name)[row]
}

func (r *returned) work(s *campaign.State, order int) (w campaign.Work, err error) {
	for row := range r.Len() {
		if version := r.number("format_version", row); version > tableVersion {
			return w, fmt.Errorf("it is order format version %g, and this holo reads up to version %d: install a newer holo", version, tableVersion)
		}
		if named := r.number("order", row); !math.IsNaN(named) {
			if order = cmp.Or(order, int(named)); named != float64(order) || order == 0 {
				return w, r.Errorf(row, "order", "it is for order %g, not order %d: record one order at a time", named, order)
			}
		}
	}
	if r.order, err = findOrder(s, order); err != nil {
		return w, err
	}
	for _, m := range r.order.Moves {
		r.amounts[actuator(r.layout, m.Panel, m.Adjuster)] = m.Amount
	}
	w.Order = r.order.Number
	var notes []string
	for row := range r.Len() {
		move, err := r.adjuster(row)
		if err != nil {
			return w, err
		}
		if note := r.text("note", row); note != "" {
			notes = append(notes, name(r.layout, move)+": "+note)
		}
		if filled, err := r.fill(row, &move); err != nil {
			return w, err
		} else if filled {
			w.Moves = append(w.Moves, move)
		}
	}
	if w.Note = strings.Join(notes, "; "); len(w.Moves) == 0 {
		return w, errors.New("no row says what was done: put x in the column done, or the amount in made_um or turns_made; if every move was made, give --all and no file")
	}
	return w, nil
}

// adjuster returns a move that has only the row's Panel and Adjuster. Ring and index are trusted over a label that
// names no panel, because a spreadsheet turns 3-7 into a date.
func (r *returned) adjuster(row int) (campaign.Move, error) {
	label, ring, index := r.text("panel", row), r.number("ring", row), r.number("index", row)
	p := r.layout.Labelled(label)
	if !math.IsNaN(ring + index) {
		placed := slices.IndexFunc(r.layout.Panels, func(p antenna.Panel) bool { return float64(p.Ring) == ring && float64(p.Index) == index })
		if placed < 0 {
			return campaign.Move{}, r.Errorf(row, "index", "the antenna has no panel %g in ring %g", index, ring)
		} else if p >= 0 && p != placed {
			return campaign.Move{}, r.Errorf(row, "panel", "%s is not panel %g of ring %g: correct one or the other", table.Quote(label), index, ring)
		}
		p = placed
	}
	if p < 0 && !r.Has("panel") {
		return campaign.Move{}, fmt.Errorf("line %d names no panel: give a column panel, or columns ring and index", r.Line(row))
	} else if p < 0 {
		return campaign.Move{}, r.Errorf(row, "panel", "the antenna has no panel %s: use labels like %s, or give ring and index", table.Quote(label), r.layout.Panels[0].Label)
	}
	n := findAdjuster(&r.layout.Panels[p], r.text("adjuster", row))
	if n < 0 {
		return campaign.Move{}, r.Errorf(row, "adjuster", "panel %s has no adjuster %s", r.layout.Panels[p].Label, table.Quote(r.text("adjuster", row)))
	}
	return campaign.Move{Panel: p, Adjuster: n}, nil
}

// fill sets a move's Done and Made from its row, and reports whether the crew wrote anything about it.
func (r *returned) fill(row int, move *campaign.Move) (bool, error) {
	ordered := r.amounts[actuator(r.layout, move.Panel, move.Adjuster)]
	const rounding = 0.51e-6 // a spreadsheet may have saved whole micrometres
	if listed := r.number("move", row); math.Abs(listed-ordered) > rounding {
		return false, r.Errorf(row, "move", "order %d asks for %.1f µm here, not %.1f: leave this column as it was, and put what was done in made_um", r.order.Number, ordered/unit.Micrometre, listed/unit.Micrometre)
	}
	made, turns := r.number("made", row), r.number("turns_made", row)
	word := strings.ToLower(r.text("done", row))
	if number, ok := table.ParseNumber(word); ok { // pandas writes 1.0 in a column that has gaps
		word = fmt.Sprint(number)
	}
	sign := 0.0
	amount := !math.IsNaN(made) || !math.IsNaN(turns)
	switch word {
	case "":
		if !amount {
			return false, nil
		}
	case "x", "y", "yes", "1", "true", "done", "ok", "✓", "✔", "☑":
	case "raise", "raised":
		sign = 1
	case "lower", "lowered":
		sign = -1
	case "n", "no", "0", "false", "☐":
		if math.Abs(made) > 0 || math.Abs(turns) > 0 {
			return false, r.Errorf(row, "done", "it says the move was not done, but an amount is given: clear one or the other")
		}
		return true, nil
	default:
		return false, r.Errorf(row, "done", "%s is not an answer: give x, no, RAISE or LOWER, and put remarks under note", table.Quote(word))
	}

	size, column := math.Abs(ordered), "done"
	switch {
	case !math.IsNaN(made) && !math.IsNaN(turns):
		return false, r.Errorf(row, "made", "turns_made is given too: keep one of them")
	case !math.IsNaN(turns) && (r.order.Thread.Pitch == 0 || turns < 0):
		return false, r.Errorf(row, "turns_made", "turns need a pitch in the order and no sign: give made_um, or put RAISE or LOWER under done")
	case !math.IsNaN(turns):
		size, column = turns*r.order.Thread.Pitch, "turns_made"
	case !math.IsNaN(made):
		// A bare 30 beside LOWER may mean either way, and a wrong guess would be a wrong sign.
		if made*ordered < 0 && sign == 0 || made < 0 && sign > 0 {
			return false, r.Errorf(row, "made", "%.1f µm is a %s, against %s: correct its sign, or put the way it really went, RAISE or LOWER, under done",
				made/unit.Micrometre, report.Direction(made), report.Direction(cmp.Or(sign, ordered)))
		}
		size, sign, column = math.Abs(made), cmp.Or(sign, made), "made"
	}
	if ordered == 0 && (!amount || sign == 0 && size > 0) {
		return false, r.Errorf(row, column, "order %d has no move for %s: give the amount in made_um, positive for RAISE", r.order.Number, name(r.layout, *move))
	}
	move.Done, move.Made = true, math.Copysign(size, cmp.Or(sign, ordered))
	return true, nil
}
