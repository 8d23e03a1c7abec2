// Package offsets reads measurements of pointing, fits them, and draws them.
package offsets

import (
	"errors"
	"fmt"
	"math"

	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/model/pointing"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/chart"
)

// A Run is a pointing model and the observations to which it was fitted.
type Run struct {
	Terms             []Term    `json:"terms"`
	RMSXElArcsec      float64   `json:"rms_xel_arcsec"`
	RMSElArcsec       float64   `json:"rms_el_arcsec"`
	UncertaintyArcsec float64   `json:"worst_uncertainty_arcsec"`
	Used              int       `json:"observations_used"`
	Outliers          []Outlier `json:"outliers"`

	observations []pointing.Observation
}

// A Term is one fitted term of the model.
type Term struct {
	Name        string  `json:"name"`
	Meaning     string  `json:"meaning"`
	Arcsec      float64 `json:"arcsec"`
	SigmaArcsec float64 `json:"sigma_arcsec"`
}

// An Outlier is an observation that was left out, with its residuals.
type Outlier struct {
	Line      int     `json:"line"`
	XElArcsec float64 `json:"xel_arcsec"`
	ElArcsec  float64 `json:"el_arcsec"`
}

// FitModel fits some of [pointing.Terms] to the table of offsets in a file.
func FitModel(path string, terms []int, warn func(...string)) (*Run, error) {
	t, err := table.ReadFile(path, table.Spec{Columns: []table.Column{
		{Name: "az", Synonyms: []string{"azimuth"}, Kind: table.Angle},
		{Name: "el", Synonyms: []string{"elevation", "alt", "altitude"}, Kind: table.Angle},
		{Name: "xel_offset", Synonyms: []string{"xel", "dxel", "cross_el", "daz_cos_el"}, Kind: table.Angle, Optional: true},
		{Name: "az_offset", Synonyms: []string{"daz", "az_off", "delta_az"}, Kind: table.Angle, Optional: true},
		{Name: "el_offset", Synonyms: []string{"del", "el_off", "delta_el"}, Kind: table.Angle},
		{Name: "sigma", Kind: table.Angle, Optional: true},
	}})
	if err != nil {
		return nil, err
	}
	warn(t.Warnings...)
	r := &Run{Outliers: []Outlier{}}
	if r.observations, err = observations(t); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	fit, err := pointing.Solve(r.observations, terms)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for _, i := range terms {
		r.Terms = append(r.Terms, Term{pointing.Terms[i].Name, pointing.Terms[i].Meaning, fit.Model[i] / unit.Arcsecond, fit.Sigma[i] / unit.Arcsecond})
	}
	for i, o := range r.observations {
		if o.Outlier {
			r.Outliers = append(r.Outliers, Outlier{t.Line(i), o.Residual[0] / unit.Arcsecond, o.Residual[1] / unit.Arcsecond})
		}
	}
	r.Used, r.UncertaintyArcsec = t.Len()-len(r.Outliers), fit.Uncertainty()/unit.Arcsecond
	r.RMSXElArcsec, r.RMSElArcsec = fit.RMS[0]/unit.Arcsecond, fit.RMS[1]/unit.Arcsecond
	const poorCoverage = 3 // an even spread of even a few sources leaves the model about as good as one measurement
	if r.UncertaintyArcsec > poorCoverage*max(math.Hypot(r.RMSXElArcsec, r.RMSElArcsec), 0.1) {
		warn(fmt.Sprintf("The sources cover too little of the sky: away from them the model may be %.0f″ out. Measure at more azimuths and elevations, or fit fewer terms.", r.UncertaintyArcsec))
	}
	return r, nil
}

func observations(t *table.Table) (list []pointing.Observation, err error) {
	if !t.Has("xel_offset") && !t.Has("az_offset") {
		return nil, errors.New("it has no offsets across: give xel_offset_arcsec (on the sky) or az_offset_arcsec (by the encoder)")
	}
	for i := range t.Len() {
		o := pointing.Observation{Az: t.Numbers("az")[i], El: t.Numbers("el")[i], Sigma: unit.Arcsecond}
		if o.Offset[1] = t.Numbers("el_offset")[i]; t.Has("xel_offset") {
			o.Offset[0] = t.Numbers("xel_offset")[i]
		} else {
			o.Offset[0] = math.Remainder(t.Numbers("az_offset")[i], 2*math.Pi) * math.Cos(o.El)
		}
		if t.Has("sigma") {
			o.Sigma = t.Numbers("sigma")[i]
		}
		if math.Abs(o.El) > math.Pi/2 {
			return nil, t.Errorf(i, "el", "%.6g° is no elevation; check the column's unit", o.El/unit.Degree)
		} else if o.Sigma <= 0 {
			return nil, t.Errorf(i, "sigma", "give a standard deviation above zero")
		}
		list = append(list, o)
	}
	return list, nil
}

// Figure plots the residuals against azimuth and against elevation. Outliers would flatten the rest, and are left out.
func (r *Run) Figure() chart.Figure {
	var az, el, across, up []float64
	for _, o := range r.observations {
		if !o.Outlier {
			az, el = append(az, math.Mod(o.Az/unit.Degree+720, 360)), append(el, o.El/unit.Degree)
			across, up = append(across, o.Residual[0]/unit.Arcsecond), append(up, o.Residual[1]/unit.Arcsecond)
		}
	}
	against := func(name string, x []float64) chart.Figure {
		return chart.Lines{Title: "Residuals against " + name + ", without outliers", XLabel: name + " (°)", YLabel: "measured minus model (″)", Series: []chart.Series{
			{Name: "cross-elevation", X: x, Y: across, Style: chart.Points}, {Name: "elevation", X: x, Y: up, Style: chart.Points},
		}}
	}
	return chart.Stack{against("azimuth", az), against("elevation", el)}
}
