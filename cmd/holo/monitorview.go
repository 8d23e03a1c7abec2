package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"strings"
	"time"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/site/rig"
	"github.com/radio-holography/holo/internal/site/stability"
)

const degree = math.Pi / 180

// recentReadings is how many readings the steadiness on each line is judged from.
const recentReadings = 10

// A monitorView prints readings: as JSON, as plain lines, or on a terminal as one line that is redrawn.
type monitorView struct {
	con      *console
	mode     correlator.Mode
	interval time.Duration
	live     bool
	drawn    bool // whether the cursor is on a line that will be redrawn

	total     tally
	recent    []complex128
	allan     stability.Allan
	segment   int
	strongest float64
	snr       float64 // of the latest reading that had one
	advised   map[string]bool
}

// signalReading is one line of holo monitor. What is not known is null.
type signalReading struct {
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
	tally
}

// signalSummary ends the output of holo monitor.
type signalSummary struct {
	Type string `json:"type"`
	tally
	SNRdB output.Number `json:"snr_db"`
	Allan []allanRow    `json:"allan"`
}

type allanRow struct {
	AverageS        float64 `json:"average_s"`
	PhaseRMSDeg     float64 `json:"phase_rms_deg"`
	AmplitudeRMSPct float64 `json:"amplitude_rms_percent"`
}

func newMonitorView(con *console, equipment *rig.Rig, perReading int) *monitorView {
	return &monitorView{con: con, mode: sourceMode(equipment), interval: time.Duration(perReading) * equipment.Integration,
		live: isTerminal(con.stdout) && !con.json, snr: math.NaN(), advised: map[string]bool{}}
}

// sourceMode returns the mode in which the rig correlates. The simulated source is always a beacon.
func sourceMode(equipment *rig.Rig) correlator.Mode {
	if equipment.Dish != nil {
		return correlator.Beacon
	}
	return equipment.Config.Correlator.Settings().Mode
}

// line prints a result that is one of a stream of them, so that its JSON takes one line.
func (c *console) line(value any, text func(w io.Writer)) error {
	if c.json {
		return json.NewEncoder(c.stdout).Encode(value)
	}
	return c.result(value, text)
}

func (m *monitorView) show(elapsed time.Duration, w *signalWindow) error {
	first, segment := m.total.Total == 0, m.segment
	m.advise(elapsed, w)
	r := m.take(elapsed, w)
	if m.con.json {
		return m.con.line(r, nil)
	}
	const columns = "%7s %8s %8s %5s %7s %6s %9s  %s"
	if first {
		fmt.Fprintf(m.con.stdout, columns+"\n"+columns+"\n", "time", "amp", "phase", "S/N", "phase", "amp", "peaks", "state",
			"s", "dB", "deg", "dB", "rms deg", "rms %", "dBFS", "")
	}
	trouble, state := w.tally, "ok"
	if trouble.Good = 0; m.segment == segment {
		trouble.PhaseJump = 0 // old news
	}
	if m.live {
		state = signalBar(float64(r.Amplitude) / m.strongest)
	}
	state = cmp.Or(trouble.String(), state)
	text := fmt.Sprintf(columns, shown(output.Number(r.ElapsedS), 2), shown(r.AmplitudeDB, 2), shown(r.PhaseDeg, 2), shown(r.SNRdB, 1),
		shown(r.PhaseRMSDeg, 3), shown(r.AmplitudeRMSPct, 2), shown(r.SignalPeakDBFS, 0)+"/"+shown(r.ReferencePeakDBFS, 0), state)
	format := "%s\n"
	if m.drawn = m.live; m.live {
		format = "\r%-79.79s"
	}
	_, err := fmt.Fprintf(m.con.stdout, format, text)
	return err
}

// take adds a reading to the history.
func (m *monitorView) take(elapsed time.Duration, w *signalWindow) signalReading {
	mean := w.Mean()
	if w.Count() > 0 {
		if w.last.Segment != m.segment {
			m.allan.Add(cmplx.NaN())
			m.recent, m.segment = nil, w.last.Segment
		}
		m.strongest, m.snr = max(m.strongest, cmplx.Abs(mean)), w.snr()
	}
	m.total.merge(w.tally)
	m.allan.Add(mean)
	m.recent = append(m.recent[max(len(m.recent)+1-recentReadings, 0):], mean)
	var recent stability.Allan
	for _, value := range m.recent {
		recent.Add(value)
	}
	steadiness := append(recent.Deviations(), stability.Deviation{Phase: math.NaN(), Amplitude: math.NaN()})[0]
	level := func(x float64) output.Number { return output.Number(20 * math.Log10(x)) }
	return signalReading{Type: "reading", ElapsedS: elapsed.Seconds(), tally: w.tally,
		Amplitude: output.Number(cmplx.Abs(mean)), AmplitudeDB: level(cmplx.Abs(mean)), PhaseDeg: output.Number(cmplx.Phase(mean) / degree),
		SNRdB: output.Number(w.snr()), PhaseRMSDeg: output.Number(steadiness.Phase / degree), AmplitudeRMSPct: output.Number(100 * steadiness.Amplitude),
		SignalPeakDBFS: level(w.signalPeak), ReferencePeakDBFS: level(w.referencePeak), OffsetHz: w.last.Offset, DelayNS: w.last.Delay * 1e9}
}

// advise gives the remedy for each kind of trouble, once.
func (m *monitorView) advise(elapsed time.Duration, w *signalWindow) {
	for _, c := range []struct {
		when   bool
		advice string
	}{
		{w.Clipped > 0, "the receiver is overloaded: lower its gain"},
		{w.Overflow > 0, "samples were lost: if that goes on, lower the sample rate"},
		{w.PhaseJump > 0, "the receiver restarted, so the phase may have jumped"},
		{w.Unlocked == w.Total && elapsed >= 2*time.Second, unlockedAdvice(m.mode)},
	} {
		if c.when && !m.advised[c.advice] {
			m.advised[c.advice] = true
			m.endLine()
			m.con.warn(c.advice)
		}
	}
}

// endLine leaves the line that is being redrawn.
func (m *monitorView) endLine() {
	if m.drawn {
		fmt.Fprintln(m.con.stdout)
	}
	m.drawn = false
}

// summarise prints the totals and the Allan deviations. It fails if there was never a signal.
func (m *monitorView) summarise() error {
	m.endLine()
	if m.total.Total == 0 {
		return nil
	}
	if m.total.Good+m.total.PhaseJump == 0 {
		return errors.New("no integration was usable: " + m.total.String())
	}
	s := signalSummary{Type: "summary", tally: m.total, SNRdB: output.Number(m.snr), Allan: []allanRow{}}
	for _, d := range m.allan.Deviations() {
		s.Allan = append(s.Allan, allanRow{(time.Duration(d.Length) * m.interval).Seconds(), d.Phase / degree, 100 * d.Amplitude})
	}
	return m.con.line(s, func(w io.Writer) {
		fmt.Fprintf(w, "\n%d integrations: %s.\n", s.Total, s.tally)
		if !math.IsNaN(m.snr) {
			fmt.Fprintf(w, "On the boresight, set scan.snr_db = %.1f to plan for this signal-to-noise ratio.\n", m.snr)
		}
		if len(s.Allan) > 0 {
			fmt.Fprintln(w, "Allan deviation (visit the boresight before it has risen far):\n  average, s\tphase, deg\tamplitude, %")
		}
		for _, row := range s.Allan {
			fmt.Fprintf(w, "  %.6g\t%.4f\t%.4f\n", row.AverageS, row.PhaseRMSDeg, row.AmplitudeRMSPct)
		}
	})
}

// signalBar draws an amplitude against the strongest so far, for peaking up by hand.
func signalBar(fraction float64) string {
	const width = 18
	filled := 0
	if fraction > 0 {
		filled = int(math.Round(width * fraction))
	}
	return "[" + strings.Repeat("#", filled) + strings.Repeat(" ", width-filled) + "]"
}

// shown formats a number, or a dash if it is not known.
func shown(x output.Number, decimals int) string {
	if math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) {
		return "-"
	}
	return fmt.Sprintf("%.*f", decimals, float64(x))
}
