package main

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/radio-holography/holo/internal/site/monitor"
)

// Two charts of this height, with their headings, fit on a terminal of 24 lines.
const (
	spectrumRows = 9
	rowDB        = 10
)

// showSpectra prints both channels: as JSON, as a chart, or on a terminal as a chart drawn over the last.
func (m *monitorView) showSpectra(s monitor.Spectra) error {
	if m.con.json {
		return m.con.line(s, nil)
	}
	var text strings.Builder
	drawTrace(&text, "signal", s.Signal)
	drawTrace(&text, "reference", s.Reference)
	edge := s.WidthHz / 2e3
	fmt.Fprintf(&text, "%6s%-*s0%*s\n", "", monitor.Columns/2, fmt.Sprintf("%.6g kHz", -edge), monitor.Columns/2-1, fmt.Sprintf("%+.6g kHz", edge))
	fmt.Fprintf(&text, "At %.1f s; lines are %.3g Hz apart.\n", s.ElapsedS, s.ResolutionHz)
	lead := ""
	if m.headed {
		if lead = "\n"; m.live {
			lead = fmt.Sprintf("\x1b[%dA\x1b[J", strings.Count(text.String(), "\n")) // up, and erase
		}
	}
	m.headed = true
	_, err := io.WriteString(m.con.stdout, lead+text.String())
	return err
}

// drawTrace draws a bar for each column, in half rows, below the next whole row above the peak.
func drawTrace(w io.Writer, name string, t monitor.Trace) {
	fmt.Fprintf(w, "%s: strongest line %s dBFS at %+.0f Hz\n", name, shown(t.PeakDBFS, 1), t.PeakOffsetHz)
	top := 0.0
	if peak := float64(t.PeakDBFS); !math.IsNaN(peak) && !math.IsInf(peak, 0) {
		top = rowDB * math.Ceil(peak/rowDB)
	}
	for row := range spectrumRows {
		bottom := top - rowDB*float64(row+1)
		bars := []byte(strings.Repeat(" ", len(t.DBFS)))
		for i, level := range t.DBFS {
			switch height := float64(level) - bottom; {
			case height > rowDB/2:
				bars[i] = '#'
			case height > 0:
				bars[i] = '.'
			}
		}
		fmt.Fprintf(w, "%4d |%s\n", int(bottom+rowDB), strings.TrimRight(string(bars), " "))
	}
}
