package output

import (
	"encoding/json"
	"fmt"
	"io"
	"math"

	"github.com/radio-holography/holo/internal/format/fits"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/chart"
	"github.com/radio-holography/holo/internal/present/version"
)

// Write writes prediction.json in dir and, for each frequency, the pattern as a FITS image, its cuts as a table and
// a plot of each. It returns their names, and replaces files only with force.
func (p *Prediction) Write(dir string, plots chart.Format, force bool) ([]string, error) {
	files := []file{{"prediction.json", func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(p)
	}}}
	for _, b := range p.Beams {
		name, image := fmt.Sprintf("-%gGHz.", b.FrequencyGHz), b.image()
		files = append(files,
			file{"beam" + name + "fits", func(w io.Writer) error { return fits.Write(w, b.fitsImage(image, p.Antenna)) }},
			file{"beam" + name + string(plots), func(w io.Writer) error { return chart.Render(w, image, plots) }},
			file{"cuts" + name + "csv", b.cutSheet().WriteCSV},
			file{"cuts" + name + string(plots), func(w io.Writer) error { return chart.Render(w, b.cutFigure(), plots) }})
	}
	return publishNew(dir, files, force, "a prediction")
}

const (
	imageHalf = 100 // pixels each side of a pattern's peak
	floorDB   = -50 // of its plots
)

// image returns the pattern in dB from its peak, on a square grid in arcseconds with u varying fastest.
func (b PredictedBeam) image() chart.Sky {
	p := b.pattern
	half := max(imageHalf, int(2*p.Reach/unit.Arcsecond/float64(b.NullArcsec)))
	step := p.Reach / float64(half)
	var u, v []float64
	for j := -half; j <= half; j++ {
		for i := -half; i <= half; i++ {
			u, v = append(u, p.U+float64(i)*step), append(v, p.V+float64(j)*step)
		}
	}
	levels := p.Efficiency(u, v)
	for i, power := range levels {
		levels[i] = float64(decibels(power / p.Peak))
	}
	return chart.Sky{
		Title: fmt.Sprintf("Predicted beam at %g GHz", b.FrequencyGHz), XLabel: "u (arcsec)", YLabel: "v (arcsec)",
		X: times(u, 1/unit.Arcsecond), Y: times(v, 1/unit.Arcsecond), Step: step / unit.Arcsecond,
		Values: levels, Scale: chart.Scale{Label: "dB from the peak", Min: floorDB},
	}
}

func (b PredictedBeam) fitsImage(sky chart.Sky, antenna string) fits.Image {
	n := int(math.Round(math.Sqrt(float64(len(sky.Values)))))
	image := fits.Image{Name: "BEAM", Width: n, Height: n, Pixels: sky.Values}
	for i, peak := range [2]float64{b.pattern.U, b.pattern.V} {
		axis := fmt.Sprint(i + 1)
		image.Header = append(image.Header,
			fits.Text("CTYPE"+axis, "UV"[i:i+1], ""), fits.Text("CUNIT"+axis, "arcsec", ""), fits.Number("CRPIX"+axis, float64(n/2+1), "the peak"),
			fits.Number("CRVAL"+axis, peak/unit.Arcsecond, ""), fits.Number("CDELT"+axis, sky.Step, ""))
	}
	image.Header = append(image.Header,
		fits.Text("BUNIT", "dB", "power from the peak"),
		fits.Comment("Direction of the source in the antenna's frame: u along x, v along y."),
		fits.Text("CREATOR", "holo "+version.String(), ""), fits.Integer("HOLOVERS", Version, "version of this layout"),
		fits.Text("TELESCOP", antenna, ""), fits.Number("FREQ", float64(b.FrequencyGHz)*unit.Gigahertz, "[Hz]"))
	return image
}

func (b PredictedBeam) cutSheet() table.Sheet {
	sheet := table.Sheet{
		Comments: []string{fmt.Sprint("format: holo-cuts ", Version), fmt.Sprint("frequency_ghz: ", b.FrequencyGHz)},
		Headings: []string{"offset_arcsec", "along_u_db", "along_v_db"},
	}
	for i, offset := range b.cuts[0].Offset {
		sheet.Rows = append(sheet.Rows, []table.Cell{
			table.Fixed(offset/unit.Arcsecond, 3), table.Fixed(float64(decibels(b.cuts[0].Level[i])), 3), table.Fixed(float64(decibels(b.cuts[1].Level[i])), 3),
		})
	}
	return sheet
}

func (b PredictedBeam) cutFigure() chart.Lines {
	figure := chart.Lines{
		Title: fmt.Sprintf("Cuts through the beam at %g GHz", b.FrequencyGHz), XLabel: "from the peak (arcsec)", YLabel: "power (dB)", YMin: floorDB - 10, YMax: 2,
	}
	for n, cut := range b.cuts {
		series := chart.Series{Name: "along " + "uv"[n:n+1], X: times(cut.Offset, 1/unit.Arcsecond)}
		for _, level := range cut.Level {
			series.Y = append(series.Y, max(float64(decibels(level)), figure.YMin))
		}
		figure.Series = append(figure.Series, series)
	}
	return figure
}
