package rotctld

import (
	"errors"
	"fmt"
	"math"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/num/unit"
)

// Settings says how to reach the daemon, and what it cannot tell about the mount. Only Address is required.
type Settings struct {
	Address       string   `toml:"address" json:"address,omitempty" example:"\"localhost:4533\"" doc:"HOST:PORT of Hamlib's rotctld, whose usual port is 4533."`
	ResolutionDeg float64  `toml:"resolution_deg" json:"resolution_deg,omitempty" min:"0" doc:"Step of the rotator's encoders or controller, if coarser than the 0.01° to which rotctld reports."`
	MinAzDeg      *float64 `toml:"min_az_deg" json:"min_az_deg,omitempty" doc:"Least azimuth allowed, if tighter than rotctld's own limit."`
	MaxAzDeg      *float64 `toml:"max_az_deg" json:"max_az_deg,omitempty" doc:"Greatest azimuth allowed, if tighter than rotctld's own limit."`
	MinElDeg      *float64 `toml:"min_el_deg" json:"min_el_deg,omitempty" doc:"Least elevation allowed, if tighter than rotctld's own limit."`
	MaxElDeg      *float64 `toml:"max_el_deg" json:"max_el_deg,omitempty" doc:"Greatest elevation allowed, if tighter than rotctld's own limit."`
	AzRateDegS    float64  `toml:"az_rate_deg_s" json:"az_rate_deg_s,omitempty" min:"0" doc:"Top speed in azimuth, which rotctld does not report."`
	ElRateDegS    float64  `toml:"el_rate_deg_s" json:"el_rate_deg_s,omitempty" min:"0" doc:"Top speed in elevation, which rotctld does not report."`
	TimeoutS      float64  `toml:"timeout_s" json:"timeout_s,omitempty" min:"0" doc:"How long to wait for each reply. The default is 5."`
}

// narrow returns the daemon's limits, tightened by the settings.
func (s Settings) narrow(daemon hardware.Limits) (hardware.Limits, error) {
	tighter := func(pick func(a, b float64) float64, limit float64, stated *float64) float64 {
		if stated == nil {
			return limit
		}
		return pick(limit, *stated*unit.Degree)
	}
	l := hardware.Limits{
		Min:    hardware.Pointing{Az: tighter(math.Max, daemon.Min.Az, s.MinAzDeg), El: tighter(math.Max, daemon.Min.El, s.MinElDeg)},
		Max:    hardware.Pointing{Az: tighter(math.Min, daemon.Max.Az, s.MaxAzDeg), El: tighter(math.Min, daemon.Max.El, s.MaxElDeg)},
		AzRate: s.AzRateDegS * unit.Degree, ElRate: s.ElRateDegS * unit.Degree,
	}
	if l.Min.Az <= l.Max.Az && l.Min.El <= l.Max.El {
		return l, nil
	}
	return l, fmt.Errorf("min_az_deg, max_az_deg, min_el_deg and max_el_deg leave nothing of the daemon's travel, azimuth %.7g° to %.7g° and elevation %.7g° to %.7g°",
		daemon.Min.Az/unit.Degree, daemon.Max.Az/unit.Degree, daemon.Min.El/unit.Degree, daemon.Max.El/unit.Degree)
}

var errNoAddress = errors.New(`rotctld: no address: give the daemon's HOST:PORT, such as "localhost:4533"`)
