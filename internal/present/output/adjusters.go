package output

import (
	"fmt"
	"math"
	"strconv"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/format/summary"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/report"
)

// A Unit is a unit of length for an exported table.
type Unit struct {
	report.Unit
	Name     string // as a heading or a flag spells it
	decimals int    // that give a nanometre or so
}

func micrometres() Unit {
	return Unit{report.Unit{Symbol: "µm", PerMetre: 1 / unit.Micrometre}, "um", 3}
}

// ParseUnit returns the unit called um, mm or mils.
func ParseUnit(name string) (Unit, error) {
	switch name {
	case "um", "µm", "μm":
		return micrometres(), nil
	case "mm":
		return Unit{report.Unit{Symbol: "mm", PerMetre: 1 / unit.Millimetre}, "mm", 6}, nil
	case "mil", "mils":
		return Unit{report.Unit{Symbol: "mils", PerMetre: 1 / 25.4e-6}, "mils", 4}, nil
	}
	return Unit{}, fmt.Errorf("%q is not a unit for moves: give um, mm or mils", name)
}

// MoveSheet returns the table of adjusters.csv with its moves in the given unit. The result must have a Setting.
func MoveSheet(r *pipeline.Result, unit Unit) table.Sheet {
	sheet := table.Sheet{Name: "Moves", Headings: []string{
		"panel", "ring", "index", "adjuster", "x_m", "y_m", "move_" + unit.Name, "sigma_" + unit.Name, "status",
		"direction", "turns", "turn_direction", "ideal_" + unit.Name, "format_version", "waviness_" + unit.Name,
	}}
	length := func(metres float64) table.Cell { return table.Fixed(metres*unit.PerMetre, unit.decimals) }
	for _, move := range r.Setting.Moves {
		panel := &r.Antenna.Layout.Panels[move.Panel]
		adjuster := panel.Adjusters[move.Adjuster]
		var turns table.Cell
		if r.Config.Adjusters.PitchMM > 0 && !math.IsNaN(move.Amount) {
			turns = table.Fixed(math.Abs(move.Turns), 3)
		}
		sheet.Rows = append(sheet.Rows, []table.Cell{
			table.Label(panel.Label), table.Int(panel.Ring), table.Int(panel.Index), table.Label(adjuster.Name),
			table.Fixed(adjuster.X, 4), table.Fixed(adjuster.Y, 4), length(move.Amount), length(move.Sigma), table.Label(string(move.Status)),
			table.Label(report.Direction(move.Amount)), turns, table.Label(report.Sense(move.Turns)), length(move.Ideal), table.Int(Version), length(move.Waviness),
		})
	}
	return sheet
}

// readMoves reads adjusters.csv. Rows are known by ring, index and adjuster, in any order: a spreadsheet that has
// saved the file may have sorted it, and turned labels such as 3-7 into dates.
func readMoves(path string, layout *antenna.Layout, thread adjusters.Thread) ([]adjusters.Move, error) {
	t, err := table.ReadFile(path, table.Spec{Columns: []table.Column{
		{Name: "ring"}, {Name: "index"}, {Name: "adjuster", Kind: table.Text}, {Name: "status", Kind: table.Text},
		{Name: "move", Kind: table.Length, Gaps: true}, {Name: "sigma", Kind: table.Length, Gaps: true},
		{Name: "ideal", Kind: table.Length, Gaps: true}, {Name: "format_version"}, {Name: "waviness", Kind: table.Length, Gaps: true, Optional: true},
	}})
	if err != nil {
		return nil, err
	}
	type place struct {
		ring, index float64
		adjuster    string
	}
	rows := map[place]int{}
	for i := range t.Len() {
		if err := summary.CheckVersion(int(t.Numbers("format_version")[i])); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		rows[place{t.Numbers("ring")[i], t.Numbers("index")[i], t.Texts("adjuster")[i]}] = i
	}
	var moves []adjusters.Move
	for p, panel := range layout.Panels {
		for a, adjuster := range panel.Adjusters {
			i, found := rows[place{float64(panel.Ring), float64(panel.Index), adjuster.Name}]
			if !found {
				return nil, fmt.Errorf("%s has no row for adjuster %s of panel %s: reduce again to restore it", path, strconv.Quote(adjuster.Name), panel.Label)
			}
			amount, waviness := t.Numbers("move")[i], math.NaN()
			if t.Has("waviness") {
				waviness = t.Numbers("waviness")[i]
			}
			moves = append(moves, adjusters.Move{
				Panel: p, Adjuster: a, Amount: amount, Ideal: t.Numbers("ideal")[i], Sigma: t.Numbers("sigma")[i],
				Waviness: waviness, Turns: thread.Turns(amount), Status: adjusters.Status(t.Texts("status")[i]),
			})
		}
	}
	if len(moves) != t.Len() {
		return nil, fmt.Errorf("%s has %d rows for %d adjusters: reduce again to restore it", path, t.Len(), len(moves))
	}
	return moves, nil
}
