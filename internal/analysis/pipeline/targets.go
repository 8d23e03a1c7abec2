package pipeline

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/surface"
)

// Targets is a table of surveyed targets.
type Targets struct {
	Points   []surface.SurveyPoint // one that the file does not name is called "line N"
	Findings finding.List
}

// ReadTargets reads the content of a survey's file. Its errors do not name the file.
func ReadTargets(data []byte, cfg config.Survey) (*Targets, error) {
	length := func(name string, optional bool, synonyms ...string) table.Column {
		return table.Column{Name: name, Synonyms: synonyms, Kind: table.Length, Unit: cfg.Unit, Optional: optional, Gaps: true}
	}
	t, err := table.Read(bytes.NewBuffer(data), table.Spec{Headings: cfg.Columns, CanName: true, Columns: []table.Column{
		length("x", false, "measured x", "x measured"), length("y", false, "measured y", "y measured"), length("z", false, "measured z", "z measured"),
		{Name: "name", Synonyms: []string{"target", "label", "id", "point", "node", "point name", "point id", "target id", "target name"}, Kind: table.Text, Optional: true, Gaps: true},
		{Name: "panel", Synonyms: []string{"panel id", "panel label"}, Kind: table.Text, Optional: true, Gaps: true},
		length("nominal_x", true, "x nominal", "nom x", "x nom", "design x"), length("nominal_y", true, "y nominal", "nom y", "y nom", "design y"),
		length("stand_off", true, "thickness"), length("sigma", true, "uncertainty"),
	}})
	if err != nil {
		return nil, err
	}
	if t.Has("nominal_x") != t.Has("nominal_y") {
		return nil, errors.New("the columns nominal_x and nominal_y go together: add the other, or remove the one")
	}
	number := func(name string, row int, otherwise float64) float64 {
		if column := t.Numbers(name); column != nil && !math.IsNaN(column[row]) {
			return column[row]
		}
		return otherwise
	}
	text := func(name string, row int) string {
		if column := t.Texts(name); column != nil {
			return column[row]
		}
		return ""
	}
	targets, nan := &Targets{}, math.NaN()
	for _, text := range t.Warnings {
		targets.Findings.Add(finding.TableFormat(text))
	}
	var blank []string
	for row := range t.Len() {
		p := surface.SurveyPoint{
			Name: cmp.Or(text("name", row), fmt.Sprintf("line %d", t.Line(row))), Panel: text("panel", row),
			Position: antenna.Vector{X: number("x", row, nan), Y: number("y", row, nan), Z: number("z", row, nan)},
			StandOff: number("stand_off", row, cfg.StandOffMM*unit.Millimetre), Sigma: number("sigma", row, cfg.SigmaUM*unit.Micrometre),
		}
		if p.Sigma < 0 {
			return nil, t.Errorf(row, "sigma", "give a standard deviation that is not negative, or leave it empty")
		}
		if x, y := number("nominal_x", row, nan), number("nominal_y", row, nan); !math.IsNaN(x + y) {
			p.Nominal = &antenna.Point{X: x, Y: y}
		}
		if math.IsNaN(p.Position.X + p.Position.Y + p.Position.Z) {
			blank = append(blank, p.Name)
		} else {
			targets.Points = append(targets.Points, p)
		}
	}
	if len(blank) > len(targets.Points) {
		return nil, fmt.Errorf("most rows lack x, y or z, from %s on: fill them in, or delete those rows", table.Quote(blank[0]))
	}
	// Once some labels have become dates, none of the column can be trusted: a spreadsheet reads 3-7 either way round.
	if dated := slices.IndexFunc(targets.Points, func(p surface.SurveyPoint) bool { return table.IsSpreadsheetDate(p.Panel) }); dated >= 0 {
		targets.Findings.Add(finding.DatedLabels(table.Quote(targets.Points[dated].Panel)))
		for i := range targets.Points {
			targets.Points[i].Panel = ""
		}
	}
	if blank != nil {
		targets.Findings.Add(finding.BlankTargets(blank))
	}
	return targets, nil
}
