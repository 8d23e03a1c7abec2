package output

import (
	"math"
	"slices"
	"strconv"
	"sync"

	"github.com/radio-holography/holo/beam"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/chart"
	"github.com/radio-holography/holo/internal/present/report"
)

// Performance is the [Extra] that says what any surface means: the taper, and efficiency before and after the moves.
type Performance struct {
	FittedTaper *Taper       `json:"fitted_taper,omitempty"` // of the measurement's own feed
	Taper       Taper        `json:"taper"`                  // for which the efficiencies hold
	Surface     []Efficiency `json:"surface_efficiency"`

	now, after beam.Dish
	top        float64 // the highest frequency worth plotting, in GHz
}

// A Taper is a [beam.Taper] in the units of the file.
type Taper struct {
	Profile  beam.Profile `json:"profile"`
	EdgeDB   Number       `json:"edge_db"`
	CentreXM Number       `json:"centre_x_m"`
	CentreYM Number       `json:"centre_y_m"`
}

func storeTaper(t beam.Taper) Taper {
	return Taper{t.Profile, Number(t.EdgeDB), Number(t.Centre.X), Number(t.Centre.Y)}
}

// String describes the taper in a phrase.
func (t Taper) String() string {
	shape := map[beam.Profile]string{beam.Gaussian: "Gaussian", beam.Parabolic: "parabolic", beam.ParabolicSquared: "squared-parabolic"}[t.Profile]
	return shape + " taper of " + report.Fixed(float64(t.EdgeDB), 1) + " dB"
}

// An Efficiency is that of the surface alone at one frequency, by integrating the map.
type Efficiency struct {
	FrequencyGHz Number  `json:"frequency_ghz"`
	Now          Number  `json:"now"`
	After        *Number `json:"after,omitempty"` // the moves
}

func newPerformance(r *pipeline.Result) *Performance {
	p := &Performance{}
	fitted, found := beam.FitTaper(r.Antenna, r.Map)
	if found {
		p.FittedTaper = new(storeTaper(fitted))
	}
	if !found || r.Config.Beam.StatesTaper() {
		fitted = r.Config.Beam.Taper()
	}
	p.Taper, p.now = storeTaper(fitted), beam.Dish{Antenna: r.Antenna, Taper: fitted, Grid: r.Map.Grid, Error: r.Surface(false)}
	rms := r.Map.RMS.Weighted
	if r.Setting != nil {
		p.after = p.now
		p.after.Error, rms = r.Surface(true), max(r.Setting.RMS.Weighted, rms/4)
	}
	// Ruze's formula falls to 1/e at a wavelength of 4π times the rms.
	p.top = min(beam.Wavelength(4*math.Pi*rms)/unit.Gigahertz, 3000)
	frequencies := r.Config.Beam.FrequenciesGHz
	if len(frequencies) == 0 {
		frequencies = roundNumbers(p.top, 5)
	}
	p.top = max(p.top, slices.Max(frequencies))
	now, after := p.efficiencies(frequencies)
	for i, frequency := range frequencies {
		p.Surface = append(p.Surface, Efficiency{FrequencyGHz: Number(frequency), Now: Number(now[i])})
		if after != nil {
			p.Surface[i].After = new(Number(after[i]))
		}
	}
	return p
}

// roundNumbers returns the last count numbers of the series 1, 2, 5, 10 that are not above top.
func roundNumbers(top float64, count int) []float64 {
	numbers := []float64{0.01}
	for decade := 0.01; decade < top; decade *= 10 {
		for _, n := range [3]float64{2, 5, 10} {
			if n*decade <= top {
				numbers = append(numbers, math.Round(n*decade*100)/100)
			}
		}
	}
	return numbers[max(len(numbers)-count, 0):]
}

func (p *Performance) efficiencies(frequenciesGHz []float64) (now, after []float64) {
	wavelengths := make([]float64, len(frequenciesGHz))
	for i, frequency := range frequenciesGHz {
		wavelengths[i] = beam.Wavelength(frequency * unit.Gigahertz)
	}
	var both sync.WaitGroup
	if p.after.Error != nil {
		both.Go(func() { after = p.after.SurfaceEfficiency(wavelengths...) })
	}
	now = p.now.SurfaceEfficiency(wavelengths...)
	both.Wait()
	return now, after
}

// Key implements [Extra].
func (*Performance) Key() string { return "performance" }

// Section implements [Extra].
func (p *Performance) Section() report.Section {
	efficiencies := report.Table{Caption: "Efficiency of the surface (%)", Headings: []string{"Frequency (GHz)", "As measured"}}
	for _, e := range p.Surface {
		row := []string{strconv.FormatFloat(float64(e.FrequencyGHz), 'g', -1, 64), report.Fixed(100*float64(e.Now), 1)}
		if e.After != nil {
			row = append(row, report.Fixed(100*float64(*e.After), 1))
		}
		efficiencies.Rows = append(efficiencies.Rows, row)
	}
	if p.after.Error != nil {
		efficiencies.Headings = append(efficiencies.Headings, "After setting")
	}
	section := report.Section{
		Title: "Efficiency", Plots: []report.Plot{p.efficiencyPlot()}, Tables: []report.Table{efficiencies},
		Paragraphs: []string{"The share of a perfect surface's gain that this one gives, in focus, with a " + p.Taper.String() +
			". The map's noise counts as error, and roughness finer than its resolution does not. holo predict gives the beam and the whole budget."},
	}
	if t := p.FittedTaper; t != nil {
		section.Tables = append(section.Tables, report.Table{Caption: "Illumination during the measurement", Rows: [][]string{
			{"Best profile", string(t.Profile)},
			{"Edge taper (dB)", report.Fixed(float64(t.EdgeDB), 1)},
			{"Centre in x (m)", report.Fixed(float64(t.CentreXM), 3)},
			{"Centre in y (m)", report.Fixed(float64(t.CentreYM), 3)},
			{"Off centre (% of the radius)", report.Fixed(100*math.Hypot(float64(t.CentreXM), float64(t.CentreYM))/p.now.Antenna.Radius(), 1)},
		}})
	}
	return section
}

func (p *Performance) efficiencyPlot() report.Plot {
	frequencies, ruze, rms := make([]float64, 48), make([]float64, 48), p.now.RMS()
	for i := range frequencies {
		frequencies[i] = p.top * float64(i) / float64(len(frequencies)-1)
		ruze[i] = beam.Ruze(rms, beam.Wavelength(frequencies[i]*unit.Gigahertz))
	}
	series := func(name string, style chart.Style, values []float64) chart.Series {
		return chart.Series{Name: name, X: frequencies, Y: times(values, 100), Style: style}
	}
	now, after := p.efficiencies(frequencies)
	figure := chart.Lines{
		Title: "Efficiency of the surface", XLabel: "frequency (GHz)", YLabel: "efficiency (%)", YMax: 102,
		Series: []chart.Series{series("as measured", chart.Line, now)},
	}
	if after != nil {
		figure.Series = append(figure.Series, series("after setting", chart.Line, after))
	}
	figure.Series = append(figure.Series, series("as measured, by Ruze", chart.Dashed, ruze))
	return report.Plot{Name: "efficiency", Figure: figure, Caption: "Solid lines integrate the map. Ruze's formula falls below them when a few panels hold most of the error."}
}

// An Extra is a part of the results that only some commands have. The value itself is written as JSON in the
// summary's sections, so it tags its fields, and uses [Number] for any that may be NaN.
type Extra interface {
	// Key names it in the summary, such as "retrieval".
	Key() string
	// Section returns its part of the report. It is not called when there is to be no report and no plots.
	Section() report.Section
}

// standardExtras returns the extras that follow from any result, whichever command made it.
func standardExtras(r *pipeline.Result) []Extra {
	if r.Method == pipeline.Difference { // a change of surface has no efficiency
		return nil
	}
	return []Extra{newPerformance(r)}
}
