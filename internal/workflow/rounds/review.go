package rounds

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/analysis/compare"
	"github.com/radio-holography/holo/internal/format/atomicfile"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/present/version"
)

// reviewFile keeps the latest outlook, so that status need read no map. It may be deleted at any time.
const reviewFile = ".outlook.json"

// An Outlook is what the latest round's maps say, taken together.
type Outlook struct {
	Round           int           `json:"round"`
	Maps            []int         `json:"maps"`
	RMSUM           output.Number `json:"rms_normal_um"`
	NoiseUM         output.Number `json:"noise_um"`         // of the mean
	RepeatabilityUM output.Number `json:"repeatability_um"` // of one map; null if there is only one
	Panels          int           `json:"panels_worth_moving"`
	Ambiguous       int           `json:"panels_ambiguous"`       // left out of those: they may be half a wavelength out
	ExpectedUM      output.Number `json:"expected_rms_normal_um"` // after moving those
	FloorUM         output.Number `json:"floor_rms_normal_um"`    // after every move, however small
	Check           *Check        `json:"check,omitempty"`
	Doubts          []string      `json:"doubts,omitempty"` // reasons to issue no order
	Warnings        []string      `json:"warnings,omitempty"`
}

type savedOutlook struct {
	Basis   string   `json:"basis"`
	Outlook *Outlook `json:"outlook"`
}

// Review returns the outlook of the latest round, or nil if there is no map.
func Review(c *campaign.Campaign, s *campaign.State) (*Outlook, error) {
	rounds := s.Rounds()
	if len(rounds) == 0 {
		return nil, nil
	}
	path, key := filepath.Join(c.Dir(), reviewFile), basis(s)
	var saved savedOutlook
	if data, err := os.ReadFile(path); err == nil && json.Unmarshal(data, &saved) == nil && saved.Basis == key && saved.Outlook != nil {
		return saved.Outlook, nil
	}
	o, err := review(s, rounds)
	if err != nil {
		return nil, err
	}
	if data, err := json.Marshal(savedOutlook{key, o}); err == nil {
		_ = atomicfile.Write(path, atomicfile.Bytes(data)) // a campaign that is read-only is only slower
	}
	return o, nil
}

// basis returns a digest of all that an outlook depends on. Work since the last map is not part of it.
func basis(s *campaign.State) string {
	hash, last := sha256.New(), 0
	fmt.Fprintln(hash, version.String(), filepath.Base(s.Settings))
	for _, m := range s.Maps {
		fmt.Fprintln(hash, m.Round, filepath.Base(m.Results), m.RMS)
		if m.Round > 0 {
			last = m.Number
		}
	}
	for _, o := range s.Orders {
		if o.AfterMap < last {
			fmt.Fprintln(hash, o.Number, o.Cancelled, o.Done())
		}
	}
	if rounds := s.Rounds(); len(rounds) > 1 {
		fmt.Fprintln(hash, s.Moved(0, last), s.Moved(rounds[len(rounds)-2][0].Number, last))
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}

func review(s *campaign.State, rounds [][]campaign.Map) (*Outlook, error) {
	round := rounds[len(rounds)-1]
	e, err := average(s, round, math.NaN())
	if err != nil {
		return nil, err
	}
	o := &Outlook{
		Round: len(rounds), Maps: numbers(e.maps), RMSUM: um(e.RMS.Normal), NoiseUM: um(compare.Noise(e.Map)), RepeatabilityUM: um(e.Repeatability()),
		ExpectedUM: um(math.NaN()), FloorUM: um(math.NaN()), Doubts: e.findings.Doubts(), Warnings: e.findings.Warnings(),
	}
	if s.Antenna.Layout == nil {
		return o, nil
	}
	p, err := e.choose(s.Adjusters, s.Moved(0, round[0].Number), Choice{})
	if err != nil {
		return nil, err
	}
	o.Panels = p.panels
	o.ExpectedUM, o.FloorUM = um(p.expected), um(p.floor)
	o.Warnings = append(o.Warnings, p.warnings()...)
	if o.Ambiguous = len(p.unclear); p.measured == 0 {
		o.Doubts = append(o.Doubts, "No panel is resolved by the maps: measure a wider raster.")
	}
	if len(rounds) < 2 {
		return o, nil
	}
	if o.Check, err = check(s, len(rounds), e); err != nil {
		return nil, err
	}
	// Another order would repeat these faults on the whole dish, unless the settings have been mended since.
	const mostGain = 1.5 // beyond it, each round leaves over half of the error, reversed
	now, then := s.Adjusters.Thread, threadBefore(s, round[0].Number)
	for _, f := range o.Check.Findings {
		overshot := f.Kind == compare.WrongPitch && math.Abs(float64(o.Check.Gain)) > mostGain && now.Pitch == then.Pitch
		reversed := f.Kind == compare.WrongSign && (now.LeftHand != now.FromFront) == (then.LeftHand != then.FromFront)
		if f.Kind == compare.Unrelated || overshot || reversed {
			o.Doubts = append(o.Doubts, f.Text)
		}
	}
	return o, nil
}

// threadBefore returns the thread of the last order that was worked on before a map.
func threadBefore(s *campaign.State, number int) adjusters.Thread {
	var thread adjusters.Thread
	for _, o := range s.Orders {
		if o.AfterMap < number && o.Done() > 0 {
			thread = o.Thread
		}
	}
	return thread
}
