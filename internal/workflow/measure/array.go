package measure

import "github.com/radio-holography/holo/internal/config"

// ForArray returns the configuration as it applies to a Measurement Set, which states its own frequencies and elevation.
func ForArray(cfg config.Config) config.Config {
	cfg.Measurement.FrequencyGHz, cfg.Measurement.SourceElDeg = nil, nil
	return cfg
}
