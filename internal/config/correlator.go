package config

import (
	"cmp"
	"errors"
	"math"
	"time"

	"github.com/radio-holography/holo/correlator"
)

// Correlator is the [correlator] table.
type Correlator struct {
	Mode          string   `toml:"mode" json:"mode,omitempty" oneof:"beacon wideband" doc:"beacon (the default) for a tone, or wideband for a noise-like source."`
	IntegrationMS float64  `toml:"integration_ms" json:"integration_ms,omitempty" min:"0" doc:"Time that one visibility spans; at least 64 samples. The default is 10."`
	OffsetHz      float64  `toml:"offset_hz" json:"offset_hz,omitempty" doc:"Where to look for the beacon, from the centre of the band. It needs span_hz."`
	SpanHz        float64  `toml:"span_hz" json:"span_hz,omitempty" min:"0" doc:"Full width of that search. The default is to take the strongest tone in the whole band."`
	BandwidthHz   float64  `toml:"bandwidth_hz" json:"bandwidth_hz,omitempty" min:"0" doc:"Band kept around the beacon. Widen it for a transmitter with poor phase noise. The default is 1000."`
	DelayNS       *float64 `toml:"delay_ns" json:"delay_ns,omitempty" doc:"Wideband mode: how long the signal lags the reference. The default is to find it."`
}

// Check refuses a setting that would have no effect.
func (c Correlator) Check() error {
	if c.OffsetHz != 0 && c.SpanHz == 0 {
		return errors.New("offset_hz needs span_hz, the width of the search around it")
	}
	return nil
}

// Settings returns the table in SI units.
func (c Correlator) Settings() correlator.Settings {
	const longest = 1e12 // ms: far too long, but still a Duration
	s := correlator.Settings{Integration: time.Duration(math.Round(min(cmp.Or(c.IntegrationMS, 10), longest) * 1e6)),
		Offset: c.OffsetHz, Span: c.SpanHz, Bandwidth: c.BandwidthHz}
	if c.Mode == correlator.Wideband.String() {
		s.Mode = correlator.Wideband
	}
	if c.DelayNS != nil {
		s.Delay = new(*c.DelayNS / float64(time.Second))
	}
	return s
}
