package offsets

import (
	"fmt"
	"math"

	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/model/pointing"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/chart"
)

// A Cut is what one scan across a source shows.
type Cut struct {
	CentreArcsec      float64    `json:"centre_arcsec"`
	CentreSigmaArcsec float64    `json:"centre_sigma_arcsec"`
	WidthArcsec       float64    `json:"half_power_width_arcsec"`
	WidthSigmaArcsec  float64    `json:"width_sigma_arcsec"`
	Peak              float64    `json:"peak_power"`
	Sidelobes         []Sidelobe `json:"sidelobes"`

	readings pointing.Cut
	beam     pointing.Beam
}

// A Sidelobe is the highest on one side of the centre.
type Sidelobe struct {
	OffsetArcsec float64 `json:"from_centre_arcsec"`
	LevelDB      float64 `json:"level_db"`
}

// FitCut fits the table of offsets and powers in a file, after taking off its baseline if asked.
func FitCut(path string, baseline bool, warn func(...string)) (*Cut, error) {
	t, err := table.ReadFile(path, table.Spec{Columns: []table.Column{
		{Name: "offset", Synonyms: []string{"angle", "xel_offset", "az_offset", "el_offset"}, Kind: table.Angle},
		{Name: "power", Synonyms: []string{"level", "temperature_k"}, Kind: table.Power},
	}})
	if err != nil {
		return nil, err
	}
	warn(t.Warnings...)
	readings := pointing.NewCut(t.Numbers("offset"), t.Numbers("power"))
	if baseline {
		readings.RemoveBaseline()
	}
	b, err := readings.Fit()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	c := &Cut{CentreArcsec: b.Centre / unit.Arcsecond, CentreSigmaArcsec: b.CentreSigma / unit.Arcsecond, Peak: b.Peak,
		WidthArcsec: b.Width / unit.Arcsecond, WidthSigmaArcsec: b.WidthSigma / unit.Arcsecond, Sidelobes: []Sidelobe{}, readings: readings, beam: b}
	for _, lobe := range b.Sidelobes {
		c.Sidelobes = append(c.Sidelobes, Sidelobe{lobe.Offset / unit.Arcsecond, 10 * math.Log10(lobe.Level)})
	}
	const highFloor = 0.03 // of the peak: it widens the beam by 2 %
	if floor := readings.Floor(b); floor > highFloor {
		warn(fmt.Sprintf("Away from the main lobe the power stays at %.0f %% of the peak or more, which makes the width and the sidelobes too large. If that is the sky's power, give --baseline.", 100*floor))
	}
	return c, nil
}

// Figure plots the readings and the main lobe's fit, in decibels.
func (c *Cut) Figure() chart.Figure {
	const lowestFit = 0.1 // of the peak: the Gaussian is not meant for the skirts
	measured, fitted := chart.Series{Name: "measured", Style: chart.Points}, chart.Series{Name: "Gaussian fit"}
	add := func(s *chart.Series, offset, power float64) {
		s.X, s.Y = append(s.X, offset/unit.Arcsecond), append(s.Y, 10*math.Log10(power/c.Peak))
	}
	for i, offset := range c.readings.Offsets {
		add(&measured, offset, c.readings.Powers[i])
	}
	for widths := -1.0; widths <= 1; widths += 0.02 {
		if offset := c.beam.Centre + widths*c.beam.Width; c.beam.At(offset) > lowestFit*c.Peak {
			add(&fitted, offset, c.beam.At(offset))
		}
	}
	return chart.Lines{Title: "Cut through the beam", XLabel: "offset (″)", YLabel: "power (dB from the peak)", Series: []chart.Series{measured, fitted}}
}
