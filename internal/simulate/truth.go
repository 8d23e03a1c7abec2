package simulate

import (
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/unit"
)

// Truth returns the table of the move that each adjuster really needs. The antenna must have panels.
func (s *Surface) Truth() table.Sheet {
	sheet := table.Sheet{Name: "truth", Headings: []string{"panel", "ring", "index", "adjuster", "x_m", "y_m", "move_um"}}
	moves := s.Moves()
	for _, panel := range s.antenna.Layout.Panels {
		for _, adjuster := range panel.Adjusters {
			sheet.Rows = append(sheet.Rows, []table.Cell{
				table.Label(panel.Label), table.Int(panel.Ring), table.Int(panel.Index), table.Label(adjuster.Name),
				table.Fixed(adjuster.X, 4), table.Fixed(adjuster.Y, 4), table.Fixed(moves[len(sheet.Rows)]/unit.Micrometre, 3),
			})
		}
	}
	return sheet
}
