package demo

import (
	"io"
	"path/filepath"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/internal/analysis/compare"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/format/atomicfile"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/chart"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/workflow/rounds"
)

// truth returns the dish's real rms over the pixels of a map, and what it would be with every adjuster right.
// Like the map's own, both are measured from the best-fit paraboloid.
func (s *site) truth(results string) (rms, floor output.Number, err error) {
	r, err := output.Read(results)
	if err != nil {
		return 0, 0, err
	}
	errors := make([]float64, r.Map.Len())
	for i := range errors {
		x, y := r.Map.XY(i)
		errors[i] = s.surface.Error(s.antenna.Layout.PanelAt(x, y), x, y)
	}
	now, err := compare.Remeasure(s.antenna, r.Map, errors)
	if err != nil {
		return 0, 0, err
	}
	floats.Add(errors, adjusters.Effect(s.antenna.Layout, r.Map.Grid, s.surface.Moves()))
	best, err := compare.Remeasure(s.antenna, r.Map, errors)
	return output.Number(now.Normal / unit.Micrometre), output.Number(best.Normal / unit.Micrometre), err
}

// finish writes the check that found the blunder, and the picture of the first two maps and the last.
func (s *site) finish() (err error) {
	s.Say("[With every adjuster exactly right, the panels' own waviness would leave %s.]", rounds.Length(s.FloorUM))
	if _, s.Check, err = rounds.WriteCheck(s.campaign, 2, s.NoReport); err != nil {
		return err
	}
	var maps row
	var scale chart.Scale
	for i, n := range []int{0, 1, len(s.Maps) - 1} {
		var r *pipeline.Result
		if r, err = output.Read(s.Maps[n].Results); err != nil {
			return err
		}
		if n == 0 {
			scale = rounds.ErrorScale(r.Map)
		}
		figure := rounds.Figure([]string{"Before", "After one round", "After"}[i], r, scale)
		figure.Width = 300
		maps = append(maps, figure)
	}
	s.Picture = filepath.Join(s.Dir, pictureFile)
	return atomicfile.Write(s.Picture, func(w io.Writer) error { return chart.Render(w, maps, chart.PNG) })
}

// A row is figures of one size, side by side.
type row []chart.Figure

func (r row) Size() (width, height vg.Length) {
	width, height = r[0].Size()
	return width * vg.Length(len(r)), height
}

func (r row) Draw(c draw.Canvas) {
	for i, figure := range r {
		figure.Draw(draw.Tiles{Rows: 1, Cols: len(r)}.At(c, i, 0))
	}
}
