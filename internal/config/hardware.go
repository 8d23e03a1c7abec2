package config

import (
	"errors"
	"reflect"

	"github.com/radio-holography/holo/hardware/scpi"
	"github.com/radio-holography/holo/hardware/soapy"
)

// The drivers of receivers and mounts.
const (
	Simulated = "simulated"
	Soapy     = "soapy"
	SCPI      = "scpi"
	Rotctld   = "rotctld"
	Passive   = "passive"
)

// Receiver is the [receiver] table.
type Receiver struct {
	Driver string         `toml:"driver" json:"driver,omitempty" oneof:"simulated soapy scpi" doc:"soapy for a two-channel radio, scpi for a lock-in amplifier or vector voltmeter, or simulated. The default is whichever of the two tables below is filled in, or simulated if neither is."`
	Soapy  soapy.Settings `toml:"soapy" json:"soapy,omitzero" doc:"A coherent two-channel radio, through SoapySDR."`
	SCPI   scpi.Settings  `toml:"scpi" json:"scpi,omitzero" doc:"A lock-in amplifier or vector voltmeter, over USB or TCP."`
}

// Chosen returns the driver, stated or implied, or "" if two are implied.
func (r Receiver) Chosen() string {
	radio, meter := !reflect.ValueOf(r.Soapy).IsZero(), !reflect.ValueOf(r.SCPI).IsZero()
	switch {
	case r.Driver != "" || radio && meter:
		return r.Driver
	case radio:
		return Soapy
	case meter:
		return SCPI
	}
	return Simulated
}

// Check refuses to guess between two receivers.
func (r Receiver) Check() error {
	if r.Chosen() == "" {
		return errors.New("both receiver.soapy and receiver.scpi are filled in: choose one with receiver.driver")
	}
	return nil
}

// Mount is the [mount] table.
type Mount struct {
	Driver              string   `toml:"driver" json:"driver,omitempty" oneof:"simulated rotctld passive" doc:"rotctld for Hamlib's daemon, passive if another system moves the dish, or simulated. The default is simulated with the simulated receiver; with a real one it is rotctld if there is an address, and otherwise passive."`
	Address             string   `toml:"address" json:"address,omitempty" example:"\"localhost:4533\"" doc:"HOST:PORT of rotctld, whose usual port is 4533."`
	MinAzDeg            *float64 `toml:"min_az_deg" json:"min_az_deg,omitempty" doc:"Least azimuth allowed. With rotctld, these four can only tighten the daemon's own limits."`
	MaxAzDeg            *float64 `toml:"max_az_deg" json:"max_az_deg,omitempty" doc:"Greatest azimuth allowed."`
	MinElDeg            *float64 `toml:"min_el_deg" json:"min_el_deg,omitempty" doc:"Least elevation allowed."`
	MaxElDeg            *float64 `toml:"max_el_deg" json:"max_el_deg,omitempty" doc:"Greatest elevation allowed."`
	AzRateDegS          float64  `toml:"az_rate_deg_s" json:"az_rate_deg_s,omitempty" above:"0" doc:"Top speed in azimuth. Without it a plan assumes 2."`
	ElRateDegS          float64  `toml:"el_rate_deg_s" json:"el_rate_deg_s,omitempty" above:"0" doc:"Top speed in elevation. Without it a plan assumes 2."`
	AccelerationDegS2   float64  `toml:"acceleration_deg_s2" json:"acceleration_deg_s2,omitempty" above:"0" doc:"Of the slower axis; it sets the run-up of each row. Without it a plan assumes 1."`
	ResolutionDeg       float64  `toml:"resolution_deg" json:"resolution_deg,omitempty" min:"0" doc:"Step of the encoders or the controller. rotctld never reports finer than 0.01."`
	ToleranceBeamwidths float64  `toml:"tolerance_beamwidths" json:"tolerance_beamwidths,omitempty" above:"0" doc:"How near a target the mount must come, in λ/D. The default is 0.1."`
	SettleS             float64  `toml:"settle_s" json:"settle_s,omitempty" above:"0" doc:"How long it must stay that near before a point is measured. The default is 0.5."`
	PatienceS           float64  `toml:"patience_s" json:"patience_s,omitempty" above:"0" doc:"How long to wait for a mount that gets no nearer, or for a lost transmitter, before stopping. The default is 15."`
	PollMS              float64  `toml:"poll_ms" json:"poll_ms,omitempty" above:"0" doc:"Least time between commands to the mount. The default is 8."`
	TimeoutS            float64  `toml:"timeout_s" json:"timeout_s,omitempty" above:"0" doc:"How long to wait for each of rotctld's replies. The default is 5."`
}

// Check refuses limits that leave no travel.
func (m Mount) Check() error {
	switch {
	case m.MinAzDeg != nil && m.MaxAzDeg != nil && *m.MinAzDeg >= *m.MaxAzDeg:
		return errors.New("mount.min_az_deg must be less than max_az_deg; travel through north is written like -90 to 90, or 270 to 450")
	case m.MinElDeg != nil && m.MaxElDeg != nil && *m.MinElDeg >= *m.MaxElDeg:
		return errors.New("mount.min_el_deg must be less than max_el_deg")
	}
	return nil
}

// Rig is the [rig] table.
type Rig struct {
	SNRdB          *float64 `toml:"snr_db" json:"snr_db,omitempty" min:"0" doc:"Signal-to-noise ratio on the peak of the beam, in an integration of 10 ms. The default is 70."`
	DriftRad       *float64 `toml:"drift_rad" json:"drift_rad,omitempty" min:"0" doc:"The rms by which the receiver's phase wanders over some minutes. The default is 0.3."`
	MountLagMS     float64  `toml:"mount_lag_ms" json:"mount_lag_ms,omitempty" above:"0" doc:"By how long the antenna trails a moving target. The default is 100."`
	FaultIntervalS float64  `toml:"fault_interval_s" json:"fault_interval_s,omitempty" above:"0" doc:"Mean time between faults: lost samples, a restart with a new phase, clipping and a fade, in turn. The default is none."`
	Speed          float64  `toml:"speed" json:"speed,omitempty" above:"0" doc:"How many times faster than real time to run. The default is as fast as the computer can."`
	Seed           int      `toml:"seed" json:"seed,omitempty" above:"0" doc:"Chooses the receiver's noise, drift and phase. The default is new ones at each run."`
}
