package monitor

import (
	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/screen/spin"
	"github.com/radio-holography/holo/internal/site/spectrum"
)

// Oscillators watches for two channels that do not share an oscillator, while the antenna may be moving.
type Oscillators struct {
	Samples *spectrum.Reader // nil for an instrument that correlates by itself
	Power   bool             // the phase is not wanted, and so may turn

	phase  spin.Detector
	warned bool
}

// Add takes the next visibility.
func (o *Oscillators) Add(v correlator.Visibility) { o.phase.Add(v.Time, v.Value, v.Noise) }

// Check returns a [finding.UnsharedOscillators] if that is what everything so far shows. It takes a spectrum, and so
// should not be called for every visibility.
func (o *Oscillators) Check() error {
	if o.Samples != nil {
		if err := o.Samples.CheckTones(); err != nil {
			return err
		}
	}
	if rate, spins := o.phase.Rate(spin.Moving); spins && !o.Power {
		return finding.UnsharedOscillators{OffsetHz: rate}
	}
	return nil
}

// News returns a warning the first time that [Oscillators.Check] fails.
func (o *Oscillators) News() []string { return o.once(o.Check()) }

func (o *Oscillators) once(fault error) []string {
	if fault == nil || o.warned {
		return nil
	}
	o.warned = true
	return []string{fault.Error()}
}
