package output

import (
	"encoding/json"
	"fmt"
	"math"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/internal/analysis/decide"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/summary"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/raster"
)

// A Summary is the content of summary.json. Its figures are in the units that their names give.
type Summary struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Holo    string `json:"holo_version"`
	Run     string `json:"run"` // a digest of the command, its inputs and its settings
	Command string `json:"command"`
	Antenna string `json:"antenna"`
	Method  string `json:"method"`

	Verdict  decide.Verdict `json:"verdict"`
	Doubts   []string       `json:"doubts"`
	Warnings []string       `json:"warnings"` // and the notes
	Findings finding.List   `json:"findings"` // the same, typed
	RMS
	Expected      *RMS   `json:"expected,omitempty"`           // after the moves that the verdict asks for
	ExpectedOfAll *RMS   `json:"expected_all_moves,omitempty"` // after every move, if the verdict asks only for some
	Moves         *Moves `json:"moves,omitempty"`

	Fit       Fit         `json:"fit"`
	Map       MapFacts    `json:"map"`
	Transform *Transform  `json:"transform,omitempty"`
	Budget    ErrorBudget `json:"budget,omitempty"`
	Rasters   []Raster    `json:"rasters,omitempty"`
	// Sections holds each [Extra] under its key. [Summary.Section] decodes one.
	Sections map[string]json.RawMessage `json:"sections,omitempty"`

	Inputs   []Input       `json:"inputs"`
	Flags    []string      `json:"flags,omitempty"`
	Settings config.Config `json:"settings"`
	Files    []string      `json:"files"` // the others that this run wrote in the folder
}

// RMS is the set of figures that a campaign's journal holds too.
type RMS = summary.RMS

// Number is a figure as JSON holds it, there and here.
type Number = summary.Number

// Moves sums up the rows of adjusters.csv.
type Moves struct {
	Adjusters int                      `json:"adjusters"`
	RMSUM     Number                   `json:"rms_um"`
	LargestUM Number                   `json:"largest_um"`
	SigmaUM   Number                   `json:"sigma_um"` // the rms of their uncertainties
	Statuses  map[adjusters.Status]int `json:"statuses"`
}

// MapFacts are what a map holds besides its images.
type MapFacts struct {
	Pixels        int    `json:"pixels"` // along each side
	PixelM        Number `json:"pixel_m"`
	ResolutionM   Number `json:"resolution_m"`
	WavelengthM   Number `json:"wavelength_m"`
	Magnification Number `json:"magnification"` // during the measurement
	Sharp         bool   `json:"sharp"`
	Propagated    bool   `json:"propagated,omitempty"` // SIGMA and SPREAD allow for the panels' waviness
	Vortices      int    `json:"vortices"`
	// Images names those in surface.fits.
	Images []string `json:"images"`
	// Ambiguous holds the labels of the panels that may be half a wavelength out.
	Ambiguous []string `json:"ambiguous_panels,omitempty"`
}

// A Transform tells how a complex raster became an aperture field.
type Transform struct {
	Samples         raster.Counts `json:"samples"`
	BoresightVisits int           `json:"boresight_visits"`
	LagMS           Number        `json:"lag_ms"`
	SpanU           Number        `json:"span_u_beamwidths"`
	SpanV           Number        `json:"span_v_beamwidths"`
	Step            Number        `json:"step_beamwidths"`
	GapFraction     Number        `json:"gap_fraction"`
	MissingRows     int           `json:"missing_rows"`
	SNR             Number        `json:"peak_voltage_snr,omitempty"`
	Corrections     []Correction  `json:"corrections"`
}

// A Correction is the size of one effect that was removed, as path.
type Correction struct {
	Name   string `json:"name"`
	PeakUM Number `json:"peak_um"`
	RMSUM  Number `json:"rms_um"`
}

// Section decodes into value the [Extra] that was written under key, and reports whether there is one.
func (s *Summary) Section(key string, value any) (bool, error) {
	data, found := s.Sections[key]
	if !found {
		return false, nil
	}
	if err := json.Unmarshal(data, value); err != nil {
		return true, fmt.Errorf("the %s section of %s is damaged: %w", key, SummaryFile, err)
	}
	return true, nil
}

// summarise fills in what comes from the result alone.
func summarise(r *pipeline.Result) *Summary {
	m := r.Map
	s := &Summary{
		Format: summary.Format, Version: Version, Antenna: r.Antenna.Name, Method: r.Method,
		Verdict: decide.Judge(r), Doubts: append([]string{}, r.Findings.Doubts()...), Warnings: append([]string{}, r.Findings.Warnings()...),
		Findings: append(finding.List{}, r.Findings...),
		RMS:      storeRMS(m.RMS), Fit: storeFit(m.Paraboloid, r.Antenna), Settings: r.Config,
		Map: MapFacts{
			Pixels: m.N, PixelM: Number(m.Pixel), ResolutionM: Number(m.Resolution), WavelengthM: Number(m.Wavelength),
			Magnification: Number(r.Antenna.Magnification), Sharp: m.Sharp, Propagated: m.Propagated, Vortices: m.Vortices,
		},
	}
	for _, p := range planes(m, &m.Error) {
		if *p.values != nil {
			s.Map.Images = append(s.Map.Images, p.name)
		}
	}
	for _, panel := range m.Ambiguous {
		s.Map.Ambiguous = append(s.Map.Ambiguous, r.Antenna.Layout.Panels[panel].Label)
	}
	if r.Setting != nil {
		s.Expected, s.Moves = new(storeRMS(r.Setting.RMS)), summariseMoves(r.Setting.Moves)
	}
	if s.Verdict.Action == decide.AdjustSome {
		s.Expected, s.ExpectedOfAll = new(storeRMS(decide.Followed(r, s.Verdict).Setting.RMS)), s.Expected
	}
	if t := r.Transform; t != nil {
		s.Budget, s.Rasters = storeBudget(t.Budget), storeRasters(r.Parts)
		s.Transform = &Transform{
			SpanU: Number(t.Sampling.SpanU), SpanV: Number(t.Sampling.SpanV), Step: Number(t.Sampling.Step),
			GapFraction: Number(t.Sampling.Gaps), MissingRows: t.Sampling.MissingRows, SNR: Number(t.Sampling.SNR), Corrections: []Correction{},
		}
		if t.Beam != nil {
			s.Transform.Samples, s.Transform.BoresightVisits, s.Transform.LagMS = t.Beam.Counts, len(t.Beam.Visits), Number(t.Beam.Lag/unit.Millisecond)
		}
		for _, c := range t.Corrections {
			s.Transform.Corrections = append(s.Transform.Corrections, Correction{c.Name, Number(c.Peak / unit.Micrometre), Number(c.RMS / unit.Micrometre)})
		}
	}
	return s
}

func summariseMoves(moves []adjusters.Move) *Moves {
	statuses := map[adjusters.Status]int{}
	var n, squares, variance, largest float64
	for _, move := range moves {
		statuses[move.Status]++
		if !math.IsNaN(move.Amount) {
			n, squares, variance = n+1, squares+move.Amount*move.Amount, variance+move.Sigma*move.Sigma
			largest = max(largest, math.Abs(move.Amount))
		}
	}
	return &Moves{
		Adjusters: len(moves), Statuses: statuses, LargestUM: Number(largest / unit.Micrometre),
		RMSUM: Number(math.Sqrt(squares/n) / unit.Micrometre), SigmaUM: Number(math.Sqrt(variance/n) / unit.Micrometre),
	}
}
