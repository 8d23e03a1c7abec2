package config

import (
	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/internal/num/unit"
)

// Adjusters is the [adjusters] table.
type Adjusters struct {
	PitchMM    float64  `toml:"pitch_mm" json:"pitch_mm,omitempty" min:"0" doc:"Rise of a panel for one turn. With it, moves are also given in turns."`
	LeftHand   bool     `toml:"left_hand" json:"left_hand,omitempty" doc:"The thread is left-handed: a clockwise turn draws the panel toward the spanner."`
	FromFront  bool     `toml:"from_front" json:"from_front,omitempty" doc:"The crew works from in front of the dish, not from behind it."`
	DeadBandUM float64  `toml:"dead_band_um" json:"dead_band_um,omitempty" min:"0" doc:"Moves smaller than this are not made."`
	MaxRaiseUM float64  `toml:"max_raise_um" json:"max_raise_um,omitempty" min:"0" doc:"Upward travel that an adjuster has."`
	MaxLowerUM float64  `toml:"max_lower_um" json:"max_lower_um,omitempty" min:"0" doc:"Downward travel that an adjuster has."`
	Locked     []string `toml:"locked" json:"locked,omitempty" doc:"Adjusters that cannot move, each as panel:adjuster, such as 3-7:2. The panel's other adjusters do the best they can."`
	Exclude    []string `toml:"exclude" json:"exclude,omitempty" doc:"Labels of panels to leave alone."`
}

// Options returns the table in SI units.
func (a Adjusters) Options() adjusters.Options {
	return adjusters.Options{
		DeadBand: a.DeadBandUM * unit.Micrometre, MaxRaise: a.MaxRaiseUM * unit.Micrometre, MaxLower: a.MaxLowerUM * unit.Micrometre,
		Locked: a.Locked, Excluded: a.Exclude,
		Thread: adjusters.Thread{Pitch: a.PitchMM * unit.Millimetre, LeftHand: a.LeftHand, FromFront: a.FromFront},
	}
}
