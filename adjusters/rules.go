package adjusters

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/model/panelfit"
	"github.com/radio-holography/holo/internal/num/lsq"
)

// rules turn ideal moves into those that the crew can make.
type rules struct {
	layout             *antenna.Layout
	deadBand           float64
	maxRaise, maxLower float64
	travel             map[int]float64 // by actuator
	locked             map[int]bool    // by actuator
	excluded           map[int]bool    // by panel
}

// Check returns an error, naming the configuration key, if the options make no sense for the layout.
func (o Options) Check(layout *antenna.Layout) error {
	_, err := newRules(layout, o)
	return err
}

func newRules(layout *antenna.Layout, o Options) (*rules, error) {
	if !(min(o.DeadBand, o.MaxRaise, o.MaxLower, o.Thread.Pitch) >= 0) {
		return nil, fmt.Errorf("adjusters.dead_band_um, max_raise_um, max_lower_um and pitch_mm are sizes: give them without a sign")
	}
	r := &rules{
		layout: layout, deadBand: o.DeadBand, maxRaise: cmp.Or(o.MaxRaise, math.Inf(1)), maxLower: cmp.Or(o.MaxLower, math.Inf(1)),
		locked: map[int]bool{}, excluded: map[int]bool{}, travel: map[int]float64{},
	}
	row := 0
	for _, panel := range layout.Panels {
		for _, adjuster := range panel.Adjusters {
			if row++; row <= len(o.Travel) {
				r.travel[adjuster.Actuator] = o.Travel[row-1]
			}
		}
	}
	if o.Travel != nil && len(o.Travel) != row {
		return nil, fmt.Errorf("adjusters: Travel has %d values for %d adjusters", len(o.Travel), row)
	}
	example := layout.Panels[len(layout.Panels)/2]
	for _, label := range o.Excluded {
		p := layout.Labelled(label)
		if p < 0 {
			return nil, fmt.Errorf("adjusters.exclude names panel %q, which the antenna does not have: use labels like %q", label, example.Label)
		}
		r.excluded[p] = true
	}
	for _, name := range o.Locked {
		cut, n := strings.LastIndex(name, ":"), -1
		p := layout.Labelled(name[:max(cut, 0)])
		if p >= 0 {
			n = slices.IndexFunc(layout.Panels[p].Adjusters, func(a antenna.Adjuster) bool { return a.Name == strings.TrimSpace(name[cut+1:]) })
		}
		if n < 0 {
			return nil, fmt.Errorf("adjusters.locked names %q, which the antenna does not have: give panel:adjuster, like \"%s:%s\"", name, example.Label, example.Adjusters[0].Name)
		}
		r.locked[layout.Panels[p].Adjusters[n].Actuator] = true
	}
	return r, nil
}

func (r *rules) actuator(m Move) int { return r.layout.Panels[m.Panel].Adjusters[m.Adjuster].Actuator }

// within returns the nearest move that the adjuster has the travel left to make.
func (r *rules) within(m Move) float64 {
	used := r.travel[r.actuator(m)]
	return min(max(m.Amount, min(-r.maxLower-used, 0)), max(r.maxRaise-used, 0))
}

// apply sets the Amount of every move, and its Status where a rule changed it.
func (r *rules) apply(moves []Move, fits []panelfit.Fit, points *panelfit.Points) error {
	rest := moves
	for p := range fits {
		own := rest[:len(r.layout.Panels[p].Adjusters)]
		rest = rest[len(own):]
		for n := range own {
			own[n].Amount = own[n].Ideal
			if r.excluded[p] {
				own[n].Amount, own[n].Status = math.NaN(), Excluded
			}
		}
		if !math.IsNaN(own[0].Amount) && !r.constrain(own, &fits[p], points) {
			return fmt.Errorf("panel %s cannot be fitted with its locked or limited adjusters held: add it to adjusters.exclude", r.layout.Panels[p].Label)
		}
	}

	rows := map[int][]*Move{}
	for n := range moves {
		rows[r.actuator(moves[n])] = append(rows[r.actuator(moves[n])], &moves[n])
	}
	for _, shared := range rows {
		move := combine(shared)
		if math.Abs(move.Amount) < r.deadBand && move.Status != Locked && move.Status != Ambiguous {
			move.Amount, move.Status = 0, DeadBand
		}
		for n, row := range shared {
			row.Amount, row.Ideal, row.Sigma, row.Noise = move.Amount, move.Ideal, move.Sigma, move.Noise
			switch {
			case math.IsNaN(move.Amount):
			case n == 0:
				row.Status = move.Status
			default:
				row.Status = Shared
			}
		}
	}
	return nil
}

// constrain holds locked adjusters still and those out of travel at their limit, one at a time from the worst, and
// after each fits the panel again so that its other adjusters do the best they can. It reports whether it could.
func (r *rules) constrain(moves []Move, fit *panelfit.Fit, points *panelfit.Points) bool {
	held := false
	for n := range moves {
		if r.locked[r.actuator(moves[n])] {
			moves[n].Amount, moves[n].Status = 0, Locked
			held = true
		}
	}
	for range len(moves) + 1 {
		if held && !r.refit(moves, fit, points) {
			return false
		}
		worst, excess := -1, 0.0
		for n, m := range moves {
			if beyond := math.Abs(m.Amount - r.within(m)); beyond > excess {
				worst, excess = n, beyond
			}
		}
		if worst < 0 {
			break
		}
		moves[worst].Amount, moves[worst].Status = r.within(moves[worst]), Limited
		held = true
	}
	return true
}

// heldWeight is that of a held adjuster against 1 for the whole panel, which then pulls it by a part in a million.
const heldWeight = 1e6

// refit finds the shape nearest, over the panel's area, to the ideal one among those that pass through the held adjusters.
func (r *rules) refit(moves []Move, fit *panelfit.Fit, points *panelfit.Points) bool {
	adjusters, ideal := r.layout.Panels[moves[0].Panel].Adjusters, make([]float64, len(moves))
	for n, m := range moves {
		ideal[n] = m.Ideal
	}
	wanted, normal := fit.Through(ideal), lsq.New(fit.Len())
	var basis [panelfit.MaxTerms]float64
	for _, i := range fit.Members {
		x, y := points.X[i], points.Y[i]
		normal.Add(fit.Basis(&basis, x, y), fit.At(wanted, x, y), points.Weight[i]/fit.Weight)
	}
	isHeld := func(m Move) bool { return m.Status == Locked || m.Status == Limited }
	for n, m := range moves {
		if isHeld(m) {
			normal.Add(fit.Basis(&basis, adjusters[n].X, adjusters[n].Y), m.Amount, heldWeight)
		}
	}
	best := normal.Solve()
	for n, m := range moves {
		if !isHeld(m) && best != nil {
			moves[n].Amount = fit.At(best, adjusters[n].X, adjusters[n].Y)
		}
	}
	return best != nil
}

// combine returns the one move of an actuator: the mean of what its panels ask, weighted by inverse variance, with
// their disagreement added to its uncertainty.
func combine(rows []*Move) Move {
	asking := slices.DeleteFunc(slices.Clone(rows), func(m *Move) bool { return math.IsNaN(m.Amount) })
	switch len(asking) {
	case 0:
		return *rows[0]
	case 1:
		return *asking[0]
	}
	var total float64
	for _, m := range asking {
		total += 1 / (m.Sigma * m.Sigma)
	}
	move := Move{Status: asking[0].Status}
	for _, m := range asking {
		share := 1 / (m.Sigma * m.Sigma) / total
		move.Amount, move.Ideal = move.Amount+share*m.Amount, move.Ideal+share*m.Ideal
		move.Noise = math.Hypot(move.Noise, share*m.Noise)
		if m.Status == Ambiguous || m.Status == Limited && move.Status != Ambiguous {
			move.Status = m.Status
		}
	}
	var chiSquare float64
	for _, m := range asking {
		pull := (m.Ideal - move.Ideal) / m.Sigma
		chiSquare += pull * pull
	}
	move.Sigma = math.Sqrt(max(chiSquare/float64(len(asking)-1), 1) / total)
	return move
}
