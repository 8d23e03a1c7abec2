package config

import (
	"cmp"

	"github.com/radio-holography/holo/internal/fit"
)

// SelfCal is the [selfcal] table.
type SelfCal struct {
	Enabled     *bool `toml:"enabled" json:"enabled,omitempty" doc:"false turns off every key below that is not itself set to true."`
	Drift       *bool `toml:"drift" json:"drift,omitempty" doc:"Slow changes of the receiver's gain and phase. With false, the drift comes from the boresight visits alone."`
	Gain        *bool `toml:"gain" json:"gain,omitempty" doc:"Quick changes of gain, such as scintillation."`
	Phase       *bool `toml:"phase" json:"phase,omitempty" doc:"Quick changes of phase, from turbulence or cables."`
	Pointing    *bool `toml:"pointing" json:"pointing,omitempty" doc:"Pointing errors that the encoders do not see, from wind or the angle of arrival."`
	Lag         *bool `toml:"lag" json:"lag,omitempty" doc:"A lag of the values behind the positions. measurement.lag_ms still applies."`
	Backlash    *bool `toml:"backlash" json:"backlash,omitempty" doc:"Play in either axis."`
	Echo        *bool `toml:"echo" json:"echo,omitempty" doc:"Echoes in the reference horn, as from the ground."`
	Stray       *bool `toml:"stray" json:"stray,omitempty" doc:"Rays that reach the feed without the dish, and leakage between the channels."`
	Compression *bool `toml:"compression" json:"compression,omitempty" doc:"The receiver's compression, with its change of phase."`
	IQImbalance *bool `toml:"iq_imbalance" json:"iq_imbalance,omitempty" doc:"Unequal I and Q channels."`
}

// Without returns the causes that are turned off.
func (s SelfCal) Without() []fit.Cause {
	var off []fit.Cause
	for _, key := range []struct {
		on    *bool
		cause fit.Cause
	}{
		{s.Drift, fit.Drift}, {s.Gain, fit.Gain}, {s.Phase, fit.Phase}, {s.Pointing, fit.Pointing}, {s.Lag, fit.Lag}, {s.Backlash, fit.Backlash},
		{s.Echo, fit.Echo}, {s.Stray, fit.Stray}, {s.Compression, fit.Compression}, {s.IQImbalance, fit.Image},
	} {
		if !*cmp.Or(key.on, s.Enabled, new(true)) {
			off = append(off, key.cause)
		}
	}
	return off
}
