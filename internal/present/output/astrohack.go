package output

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
)

// WriteScrewTable writes the moves as astrohack lays them out: a row to a panel, and a positive number for LOWER,
// the opposite of holo's sign. The result must have a Setting.
func WriteScrewTable(w io.Writer, r *pipeline.Result, unit Unit) error {
	layout := r.Antenna.Layout
	headings, columns := screwColumns(layout)
	decimals := unit.decimals - 2
	length := func(metres float64) string { return strconv.FormatFloat(metres*unit.PerMetre, 'f', decimals, 64) }

	var text strings.Builder
	comment := func(format string, args ...any) {
		text.WriteString("# " + strings.Join(strings.Fields(fmt.Sprintf(format, args...)), " ") + "\n")
	}
	comment("Screw adjustments for %s", cmp.Or(r.Antenna.Name, "the antenna"))
	for _, doubt := range r.Findings.Doubts() {
		comment("DO NOT ADJUST YET: %s", doubt)
	}
	if frequency := r.Config.Measurement.FrequencyGHz; frequency != nil {
		comment("Frequency = %.4f GHz", *frequency)
	}
	comment("Antenna surface RMS before adjustment: %s %s", length(r.Map.RMS.Normal), unit.Name)
	comment("Antenna surface RMS after adjustment: %s %s", length(r.Setting.RMS.Normal), unit.Name)
	comment("To raise a panel is to move it toward the focus")
	comment("LOWER the panel if the number is POSITIVE")
	comment("RAISE the panel if the number is NEGATIVE")
	comment("Adjustments are in %s", unit.Name)
	for _, caution := range ScrewTableCautions(r) {
		comment("%s", caution)
	}
	text.WriteString("\n# Panel")
	for _, heading := range headings {
		fmt.Fprintf(&text, " %9s", word(heading))
	}
	text.WriteString("  Fallback    Model\n")

	moves := r.Setting.Moves
	for p, panel := range layout.Panels {
		cells, fallback, model := slices.Repeat([]string{"nan"}, len(headings)), "no", layout.Model
		for a, move := range moves[:len(panel.Adjusters)] {
			if !math.IsNaN(move.Amount) {
				cells[columns[p][a]] = length(0 - move.Amount)
			}
			switch move.Status {
			case adjusters.PistonFit:
				fallback, model = "yes", antenna.Piston
			case adjusters.RigidFit:
				fallback, model = "yes", antenna.Rigid
			}
		}
		moves = moves[len(panel.Adjusters):]
		if model == antenna.Piston {
			model = "mean"
		}
		fmt.Fprintf(&text, "%7s", word(panel.Label))
		for _, cell := range cells {
			fmt.Fprintf(&text, " %9s", cell)
		}
		fmt.Fprintf(&text, " %9s %8s\n", fallback, model)
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// word keeps a label in one column, and from being taken for a comment or a formula.
func word(label string) string {
	label = strings.Join(strings.Fields(label), "_")
	if strings.IndexAny(label, "=+-@#") == 0 {
		return "'" + label
	}
	return label
}

// ScrewTableCautions returns what someone used to astrohack's tables must be told about this one.
func ScrewTableCautions(r *pipeline.Result) []string {
	var cautions []string
	if spec := r.Config.Antenna.Panels; len(spec.PerRing) > 0 && (!spec.Clockwise || math.Mod(spec.StartDeg-90, 360) != 0) {
		cautions = append(cautions, "Panels keep this antenna's own numbers, which do not run clockwise from the top as astrohack's do.")
	}
	for _, note := range []struct {
		status adjusters.Status
		text   string
	}{
		{adjusters.Shared, "An actuator that holds several panels is listed under each: move it once."},
		{adjusters.Ambiguous, "Some panels may be half a wavelength out the other way: see the status column of " + AdjustersFile + "."},
		{adjusters.NoData, "A panel that was not measured has nan."},
	} {
		if slices.ContainsFunc(r.Setting.Moves, func(m adjusters.Move) bool { return m.Status == note.status }) {
			cautions = append(cautions, note.text)
		}
	}
	return cautions
}

// screwColumns returns the headings, and the column of each adjuster of each panel. Astrohack's names are used if
// every panel has its pattern of screws, and otherwise the adjusters keep their own order.
func screwColumns(layout *antenna.Layout) (headings []string, columns [][]int) {
	n := len(layout.Panels[0].Adjusters)
	for _, panel := range layout.Panels {
		order := ringColumns(panel)
		if len(order) != n {
			return ownColumns(layout)
		}
		columns = append(columns, order)
	}
	return []string{"il", "ir", "ol", "or", "c"}[:n], columns
}

// ringColumns places a ring panel's adjusters as inner left, inner right, outer left, outer right and centre, or
// returns nil. Left is the anticlockwise side as seen from in front: the left of a panel at the top of the dish.
func ringColumns(panel antenna.Panel) []int {
	n := len(panel.Adjusters)
	if panel.Sector == nil || n != 4 && n != 5 {
		return nil
	}
	radius := func(a int) float64 { return math.Hypot(panel.Adjusters[a].X, panel.Adjusters[a].Y) }
	leftward := func(a int) float64 { return panel.Centre.X*panel.Adjusters[a].Y - panel.Centre.Y*panel.Adjusters[a].X }
	outward := []int{0, 1, 2, 3, 4}[:n]
	slices.SortStableFunc(outward, func(a, b int) int { return cmp.Compare(radius(a), radius(b)) })
	columns := slices.Repeat([]int{4}, n)
	for edge, pair := range [][]int{outward[:2], outward[n-2:]} {
		left, right := pair[0], pair[1]
		if leftward(left) < leftward(right) {
			left, right = right, left
		}
		columns[left], columns[right] = 2*edge, 2*edge+1
	}
	return columns
}

func ownColumns(layout *antenna.Layout) (headings []string, columns [][]int) {
	for _, panel := range layout.Panels {
		var order []int
		for a, adjuster := range panel.Adjusters {
			if order = append(order, a); a == len(headings) {
				headings = append(headings, adjuster.Name)
			} else if headings[a] != adjuster.Name {
				headings[a] = strconv.Itoa(a + 1)
			}
		}
		columns = append(columns, order)
	}
	return headings, columns
}
