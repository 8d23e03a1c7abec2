package monitor

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"time"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/site/rig"
)

const (
	// recentReadings is how many readings the steadiness on each line is judged from.
	recentReadings = 10
	// lockTime is longer than the correlator takes to find a source that is there.
	lockTime = 2 * time.Second
	// checkInterval is the least time between checks of the oscillators, each of which takes a spectrum.
	checkInterval = 250 * time.Millisecond
)

// A history is what the readings so far have shown.
type history struct {
	mode      correlator.Mode
	total     Tally
	recent    []complex128
	allan     Allan
	segment   int
	strongest float64
	snr       float64 // of the latest reading that had one
	advised   map[string]bool

	oscillators Oscillators
	unshared    bool // at the latest check
	checked     time.Duration
}

// Watch shows a reading for every perReading visibilities, until the duration is over, or if it is 0, until ctx ends.
// The summary is nil if nothing was read. It fails if there was never a signal.
func Watch(ctx context.Context, equipment *rig.Rig, perReading int, duration time.Duration, show func(Signal) error) (*Summary, error) {
	h := history{mode: sourceMode(equipment), snr: math.NaN(), advised: map[string]bool{}}
	h.oscillators = Oscillators{Samples: equipment.Samples, Power: equipment.Config.Scan.Power}
	var start time.Time
	var w window
	for elapsed := time.Duration(0); duration == 0 || elapsed < duration; {
		v, err := equipment.Source.Read(ctx)
		if ctx.Err() != nil { // the ordinary way to stop
			break
		} else if err != nil {
			return nil, fmt.Errorf("receiver: %w", err)
		}
		if start.IsZero() {
			start = v.Time
		}
		elapsed = max(elapsed, (v.Time.Sub(start) + equipment.Integration).Round(time.Millisecond))
		h.oscillators.Add(v)
		if w.add(v); w.Total == perReading || duration > 0 && elapsed >= duration {
			if err := show(h.take(elapsed, &w)); err != nil {
				return nil, err
			}
			w = window{}
		}
	}
	return h.summarise(time.Duration(perReading) * equipment.Integration)
}

// take adds a reading to the history.
func (h *history) take(elapsed time.Duration, w *window) Signal {
	mean := w.values.Mean()
	trouble := w.Tally
	trouble.Good, trouble.PhaseJump = 0, 0 // a jump is news only once
	if w.values.Count() > 0 {
		if w.last.Segment != h.segment {
			trouble.PhaseJump = w.PhaseJump
			h.allan.Add(cmplx.NaN())
			h.recent, h.segment = nil, w.last.Segment
		}
		h.strongest, h.snr = max(h.strongest, cmplx.Abs(mean)), w.snr()
	}
	h.total.merge(w.Tally)
	h.allan.Add(mean)
	h.recent = append(h.recent[max(len(h.recent)+1-recentReadings, 0):], mean)
	var recent Allan
	for _, value := range h.recent {
		recent.Add(value)
	}
	steadiness := append(recent.Deviations(), Deviation{Phase: math.NaN(), Amplitude: math.NaN()})[0]
	advice := h.advise(elapsed, w)
	if elapsed-h.checked >= checkInterval {
		fault := h.oscillators.Check()
		h.unshared, h.checked = fault != nil, elapsed
		advice = append(advice, h.oscillators.once(fault)...)
	}
	level := func(x float64) output.Number { return output.Number(20 * math.Log10(x)) }
	return Signal{Type: "reading", ElapsedS: elapsed.Seconds(), Tally: w.Tally,
		Amplitude: output.Number(cmplx.Abs(mean)), AmplitudeDB: level(cmplx.Abs(mean)), PhaseDeg: output.Number(cmplx.Phase(mean) / unit.Degree),
		SNRdB: output.Number(w.snr()), PhaseRMSDeg: output.Number(steadiness.Phase / unit.Degree), AmplitudeRMSPct: output.Number(100 * steadiness.Amplitude),
		SignalPeakDBFS: level(w.signalPeak), ReferencePeakDBFS: level(w.referencePeak), OffsetHz: w.last.Offset, DelayNS: w.last.Delay * float64(time.Second),
		Strength: cmplx.Abs(mean) / h.strongest, Trouble: trouble, Advice: advice, Unshared: h.unshared}
}

// advise gives the remedy for each kind of trouble, once.
func (h *history) advise(elapsed time.Duration, w *window) (advice []string) {
	for _, c := range []struct {
		when   bool
		advice string
	}{
		{w.Clipped > 0, "the receiver is overloaded: lower its gain"},
		{w.Overflow > 0, "samples were lost: if that goes on, lower the sample rate"},
		{w.PhaseJump > 0, "the receiver restarted, so the phase may have jumped"},
		{w.Unlocked == w.Total && elapsed >= lockTime, UnlockedAdvice(h.mode)},
	} {
		if c.when && !h.advised[c.advice] {
			h.advised[c.advice] = true
			advice = append(advice, c.advice)
		}
	}
	return advice
}

func (h *history) summarise(interval time.Duration) (*Summary, error) {
	if h.total.Total == 0 {
		return nil, nil
	}
	if h.total.Good+h.total.PhaseJump == 0 {
		return nil, errors.New("no integration was usable: " + h.total.String())
	}
	s := &Summary{Type: "summary", Tally: h.total, SNRdB: output.Number(h.snr), Allan: []AllanRow{}, Unshared: h.unshared}
	for _, d := range h.allan.Deviations() {
		s.Allan = append(s.Allan, AllanRow{(time.Duration(d.Length) * interval).Seconds(), d.Phase / unit.Degree, 100 * d.Amplitude})
	}
	return s, nil
}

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
	Unshared          bool          `json:"unshared_oscillators,omitempty"`
	Tally

	Strength float64  `json:"-"` // the amplitude over the strongest so far
	Trouble  Tally    `json:"-"` // what is wrong with this reading, and new
	Advice   []string `json:"-"` // the remedy for each kind of trouble that has not been seen before
}

// A Summary ends the output of holo monitor.
type Summary struct {
	Type string `json:"type"`
	Tally
	SNRdB    output.Number `json:"snr_db"`
	Allan    []AllanRow    `json:"allan"`
	Unshared bool          `json:"unshared_oscillators,omitempty"`
}

// An AllanRow is the Allan deviation for one length of average.
type AllanRow struct {
	AverageS        float64 `json:"average_s"`
	PhaseRMSDeg     float64 `json:"phase_rms_deg"`
	AmplitudeRMSPct float64 `json:"amplitude_rms_percent"`
}
