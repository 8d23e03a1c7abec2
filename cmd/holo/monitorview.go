package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/site/monitor"
)

// A monitorView prints readings: as JSON, as plain lines, or on a terminal as one line that is redrawn.
type monitorView struct {
	con    *console
	live   bool
	headed bool // whether the headings are printed
	drawn  bool // whether the cursor is on a line that will be redrawn
}

// line prints a result that is one of a stream of them, so that its JSON takes one line.
func (c *console) line(value any, text func(w io.Writer)) error {
	if c.json {
		return json.NewEncoder(c.stdout).Encode(value)
	}
	return c.result(value, text)
}

func (m *monitorView) show(r monitor.Signal) error {
	if len(r.Advice) > 0 {
		m.endLine()
		m.con.warn(r.Advice...)
	}
	if m.con.json {
		return m.con.line(r, nil)
	}
	const columns = "%7s %8s %8s %5s %7s %6s %9s  %s"
	if !m.headed {
		m.headed = true
		fmt.Fprintf(m.con.stdout, columns+"\n"+columns+"\n", "time", "amp", "phase", "S/N", "phase", "amp", "peaks", "state",
			"s", "dB", "deg", "dB", "rms deg", "rms %", "dBFS", "")
	}
	state := "ok"
	if m.live {
		state = signalBar(r.Strength)
	}
	state = cmp.Or(r.Trouble.String(), state)
	text := fmt.Sprintf(columns, shown(output.Number(r.ElapsedS), 2), shown(r.AmplitudeDB, 2), shown(r.PhaseDeg, 2), shown(r.SNRdB, 1),
		shown(r.PhaseRMSDeg, 3), shown(r.AmplitudeRMSPct, 2), shown(r.SignalPeakDBFS, 0)+"/"+shown(r.ReferencePeakDBFS, 0), state)
	format := "%s\n"
	if m.drawn = m.live; m.live {
		format = "\r%-79.79s"
	}
	_, err := fmt.Fprintf(m.con.stdout, format, text)
	return err
}

// endLine leaves the line that is being redrawn.
func (m *monitorView) endLine() {
	if m.drawn {
		fmt.Fprintln(m.con.stdout)
	}
	m.drawn = false
}

// summarise prints the totals and the Allan deviations.
func (m *monitorView) summarise(s *monitor.Summary) error {
	return m.con.line(s, func(w io.Writer) {
		fmt.Fprintf(w, "\n%d integrations: %s.\n", s.Total, s.Tally)
		if !math.IsNaN(float64(s.SNRdB)) {
			fmt.Fprintf(w, "On the boresight, set scan.snr_db = %.1f to plan for this signal-to-noise ratio.\n", float64(s.SNRdB))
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
