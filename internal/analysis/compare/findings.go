package compare

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/antenna"
)

// A Kind is a way in which work can go wrong.
type Kind string

// The kinds that concern the whole of the work.
const (
	WrongSign  Kind = "wrong_sign"  // the bulk of the panels went the other way
	WrongPitch Kind = "wrong_pitch" // they went too far, or not far enough
	Unchanged  Kind = "unchanged"   // they did not move
	Unrelated  Kind = "unrelated"   // the dish changed, but not where the moves were recorded
)

// The kinds that concern a panel.
const (
	WrongWay    Kind = "wrong_way"
	Missed      Kind = "missed"
	Neighbour   Kind = "neighbour" // its moves were made on Other instead
	Swapped     Kind = "swapped"   // it and Other got each other's moves
	Unexplained Kind = "unexplained"
)

// Whole reports whether the kind concerns the whole of the work.
func (k Kind) Whole() bool {
	return k == WrongSign || k == WrongPitch || k == Unchanged || k == Unrelated
}

// A Finding is something that went wrong. One about the whole has only its Kind.
type Finding struct {
	Kind         Kind
	Panel, Other int     // indices in the layout; Other is −1 unless the kind names two panels
	Adjuster     int     // index in the panel's adjusters, or −1 for all of them
	Size         float64 // the panel's departure from the record, at the adjuster where it is largest
}

// residualShare is the part of a panel's χ² that a right hypothesis may leave, since a blunder is not made exactly.
const residualShare = 0.05

// A hypothesis is a finding, with what it says was moved beyond the record.
type hypothesis struct {
	Finding
	extra map[int]float64 // by actuator
	// cost is the fall in χ² by which it must beat a simpler one, for there are more like it to fit by chance.
	cost float64
}

// judgePanels explains the panels that stand out, the worst first, until none does.
func (u *auditor) judgePanels() {
	layout := u.antenna.Layout
	resting := map[int][]support{} // by actuator
	for _, w := range u.observations {
		for j, adjuster := range layout.Panels[w.index].Adjusters {
			resting[adjuster.Actuator] = append(resting[adjuster.Actuator], support{w, j})
		}
		if w.moved && u.standsOut(w, floats.ScaleTo(make([]float64, w.dof), u.gain, w.recorded)) {
			u.Clear++
		}
	}
	suspects := slices.Clone(u.observations)
	slices.SortStableFunc(suspects, func(a, b *observation) int {
		return cmp.Compare(b.white.chiSquare(b.residual), a.white.chiSquare(a.residual))
	})
	named := map[int]bool{}
	for _, w := range suspects {
		if named[w.index] || !u.standsOut(w, w.residual) {
			continue
		}
		best, bestFall := Finding{Kind: Unexplained, Panel: w.index, Other: -1, Adjuster: -1}, 0.0
		settled := map[*observation][]float64{w: make([]float64, w.dof)}
		for _, t := range u.hypotheses(w.index) {
			if residuals, fall := u.try(t, resting); residuals[w] != nil && fall-t.cost > bestFall && !named[t.Panel] {
				best, bestFall, settled = t.Finding, fall-t.cost, residuals
			}
		}
		subject := cmp.Or(u.byPanel[best.Panel], w)
		for _, adjuster := range layout.Panels[subject.index].Adjusters {
			if off := subject.At(subject.residual, adjuster.X, adjuster.Y); math.Abs(off) > math.Abs(best.Size) {
				best.Size = off
			}
		}
		for other, residual := range settled {
			other.residual = residual
		}
		named[w.index] = true
		u.Findings = append(u.Findings, best)
	}
	if u.blurred() {
		u.dropCrosstalk()
	}
}

// madeElsewhere reports whether work that seems not to have been done has turned up on other panels. If the large moves
// are few, the bulk of the dish stands still wherever they were made, so judgeWhole cannot tell.
func (u *auditor) madeElsewhere() bool {
	if len(u.Findings) == 0 || u.Findings[0].Kind != Unchanged {
		return false
	}
	var strays int
	var strayed, recorded float64
	for _, f := range u.Findings {
		if f.Kind == Unexplained || f.Kind == Neighbour || f.Kind == Swapped {
			strays, strayed = strays+1, math.Hypot(strayed, f.Size)
		}
	}
	for _, w := range u.observations {
		recorded = math.Hypot(recorded, floats.Norm(w.rows(u.moves), math.Inf(1)))
	}
	return strays >= fewestPanels/2 && strayed > recorded/2
}

func (u *auditor) standsOut(w *observation, coefficients []float64) bool {
	return chance(w.white.chiSquare(coefficients), w.dof) < falseAlarm/float64(len(u.observations))
}

// try returns the residuals that a hypothesis leaves on the panels it touches, and the fall in their χ². It returns nil
// if the hypothesis leaves too much on any of them.
func (u *auditor) try(t hypothesis, resting map[int][]support) (map[*observation][]float64, float64) {
	residuals, fall := map[*observation][]float64{}, 0.0
	var touched []*observation
	for _, actuator := range slices.Sorted(maps.Keys(t.extra)) {
		for _, at := range resting[actuator] {
			for _, e := range u.influences(at) {
				if residuals[e.observation] == nil {
					residuals[e.observation], touched = slices.Clone(e.residual), append(touched, e.observation)
				}
				floats.AddScaled(residuals[e.observation], -u.gain*t.extra[actuator], e.coefficients)
			}
		}
	}
	for _, w := range touched {
		before, after := w.white.chiSquare(w.residual), w.white.chiSquare(residuals[w])
		// A panel that only the blur reaches may have gone wrong in its own way.
		moved := slices.ContainsFunc(u.antenna.Layout.Panels[w.index].Adjusters, func(a antenna.Adjuster) bool { _, found := t.extra[a.Actuator]; return found })
		if moved && chance(after, w.dof) < misfitChance && after > residualShare*before {
			return nil, 0
		}
		fall += before - after
	}
	return residuals, fall
}

// hypotheses returns the blunders that could have disturbed a panel.
func (u *auditor) hypotheses(p int) []hypothesis {
	const adjusterCost, neighbourCost = 4, 14 // in χ²: the more such blunders there are to choose from, the higher
	panels := u.antenna.Layout.Panels
	var list []hypothesis
	// give adds a multiple of the moves recorded for one panel to the adjusters of another.
	give := func(t hypothesis, to, from int, times float64) hypothesis {
		if t.extra == nil {
			t.extra = map[int]float64{}
		}
		for j, move := range u.byPanel[from].rows(u.moves) {
			if t.Adjuster < 0 || t.Adjuster == j {
				t.extra[panels[to].Adjusters[j].Actuator] += times * move
			}
		}
		return t
	}
	for j := -1; j < len(panels[p].Adjusters); j++ {
		cost := 0.0
		if j >= 0 {
			cost = adjusterCost
		}
		list = append(list,
			give(hypothesis{Finding: Finding{Kind: WrongWay, Panel: p, Other: -1, Adjuster: j}, cost: cost}, p, p, -2),
			give(hypothesis{Finding: Finding{Kind: Missed, Panel: p, Other: -1, Adjuster: j}, cost: cost}, p, p, -1))
	}
	for q := range panels {
		if q == p || u.byPanel[q] == nil || len(panels[q].Adjusters) != len(panels[p].Adjusters) || !near(&panels[p], &panels[q]) {
			continue
		}
		mistake := func(kind Kind, meant, turned int) hypothesis {
			t := hypothesis{Finding: Finding{Kind: kind, Panel: meant, Other: turned, Adjuster: -1}, cost: neighbourCost}
			return give(give(t, meant, meant, -1), turned, meant, 1)
		}
		list = append(list, mistake(Neighbour, p, q), mistake(Neighbour, q, p))
		if u.byPanel[p].moved && u.byPanel[q].moved {
			swap := mistake(Swapped, min(p, q), max(p, q))
			list = append(list, give(give(swap, swap.Other, swap.Other, -1), swap.Panel, swap.Other, 1))
		}
	}
	return list
}
