package monitor

import (
	"github.com/radio-holography/holo/internal/present/output"
)

// A Signal is one line of holo monitor. What is not known is null.
type Signal struct {
	Type              string        `json:"type"`
	ElapsedS          float64       `json:"elapsed_s"`
	Amplitude         output.Number `json:"amplitude"`
	AmplitudeDB       output.Number `json:"amplitude_db"`
	PhaseDeg          output.Number `json:"phase_deg"`
	SNRdB             output.Number `json:"snr_db"`
	PhaseRMSDeg       output.Number `json:"phase_rms_deg"`
	AmplitudeRMSPct   output.Number `json:"amplitude_rms_percent"`
	SignalPeakDBFS    output.Number `json:"signal_peak_dbfs"`
	ReferencePeakDBFS output.Number `json:"reference_peak_dbfs"`
	OffsetHz          float64       `json:"offset_hz,omitempty"`
	DelayNS           float64       `json:"delay_ns,omitempty"`
	Tally

	Strength float64  `json:"-"` // the amplitude over the strongest so far
	Trouble  Tally    `json:"-"` // what is wrong with this reading, and new
	Advice   []string `json:"-"` // the remedy for each kind of trouble that has not been seen before
}

// A Summary ends the output of holo monitor.
type Summary struct {
	Type string `json:"type"`
	Tally
	SNRdB output.Number `json:"snr_db"`
	Allan []AllanRow    `json:"allan"`
}

// An AllanRow is the Allan deviation for one length of average.
type AllanRow struct {
	AverageS        float64 `json:"average_s"`
	PhaseRMSDeg     float64 `json:"phase_rms_deg"`
	AmplitudeRMSPct float64 `json:"amplitude_rms_percent"`
}
