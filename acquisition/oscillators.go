package acquisition

import (
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/screen/spin"
)

// checkOscillators returns an error if a visit shows that the channels do not share an oscillator. Power does not
// mind a phase that turns, but it does need the tones near enough together to be correlated.
func (s *scan) checkOscillators(visit []reading) error {
	if source, ok := s.Source.(interface{ CheckTones() error }); ok {
		if err := source.CheckTones(); err != nil {
			return err
		}
	}
	var phase spin.Detector
	for _, r := range visit {
		phase.Add(r.Time, r.Value, r.Noise)
	}
	if rate, spins := phase.Rate(spin.Still); spins && !s.plan.Power {
		return finding.UnsharedOscillators{OffsetHz: rate}
	}
	return nil
}
