package config

import "errors"

// Scan is the [scan] table.
type Scan struct {
	Pattern        string   `toml:"pattern" json:"pattern,omitempty" oneof:"rows stepped radial" doc:"rows (the default) scans a square on the fly, stepped stops at each of its points, and radial scans a disc in cuts through the source."`
	Power          bool     `toml:"power" json:"power,omitempty" doc:"Record power without phase, for holo retrieve."`
	ResolutionM    float64  `toml:"resolution_m" json:"resolution_m,omitempty" above:"0" doc:"Detail wanted on the dish; the map is D over this many beamwidths across. The default is 2/7 of a panel's size, or D/32 without panels, or finer if the map must be wider to hold a near-field beam."`
	AccuracyUM     float64  `toml:"accuracy_um" json:"accuracy_um,omitempty" above:"0" doc:"The rms noise wanted in the surface map. The default is a 500th of the wavelength."`
	SNRdB          *float64 `toml:"snr_db" json:"snr_db,omitempty" doc:"Signal-to-noise ratio of one integration on the boresight, as holo monitor shows it. With it the scan is slowed as far as accuracy_um needs."`
	StepBeamwidths float64  `toml:"step_beamwidths" json:"step_beamwidths,omitempty" above:"0" doc:"Between rows, in λ/D. The default is 0.8, or 0.45 for power."`
	RateDegS       float64  `toml:"rate_deg_s" json:"rate_deg_s,omitempty" above:"0" doc:"Speed on the sky along a row or cut. The default is as fast as smearing and accuracy allow, up to half the mount's top speed."`
	DwellMS        float64  `toml:"dwell_ms" json:"dwell_ms,omitempty" above:"0" doc:"Time on each point of a stepped scan. The default is what accuracy_um needs, or 10 integrations without snr_db."`
	VisitIntervalS float64  `toml:"visit_interval_s" json:"visit_interval_s,omitempty" above:"0" doc:"Longest time between visits to the boresight, which follow the receiver's drift. The default is 30."`
	VisitDwellS    float64  `toml:"visit_dwell_s" json:"visit_dwell_s,omitempty" above:"0" doc:"Time on the boresight at each visit. The default is 0.5."`
	Retries        *int     `toml:"retries" json:"retries,omitempty" min:"0" doc:"How many more times a spoiled row is scanned before the scan stops. The default is 3."`
}

// Check refuses a setting that would have no effect.
func (s Scan) Check() error {
	switch stepped := s.Pattern == "stepped"; {
	case stepped && s.RateDegS != 0:
		return errors.New("scan.rate_deg_s is for a scan on the fly: give a stepped one scan.dwell_ms")
	case !stepped && s.DwellMS != 0:
		return errors.New(`scan.dwell_ms needs scan.pattern = "stepped": give a scan on the fly scan.rate_deg_s`)
	case s.SNRdB != nil && (*s.SNRdB < 0 || *s.SNRdB > 200):
		return errors.New("scan.snr_db must be from 0 to 200: it is 20 log10 of the amplitude over the noise")
	}
	return nil
}
