package main

import (
	"fmt"
	"io"
	"time"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/num/unit"
	"github.com/radio-holography/holo/internal/site/rig"
)

// A plannedMap is one map of a series.
type plannedMap struct {
	FrequencyGHz float64 `json:"frequency_ghz"`
	DefocusMM    float64 `json:"defocus_mm"`
	InColumns    bool    `json:"in_columns"`
	DurationS    float64 `json:"duration_s"`
	Timetable    string  `json:"timetable,omitempty"`
}

func describeMap(p *acquisition.Plan) plannedMap {
	m := p.Measurement
	return plannedMap{FrequencyGHz: *m.FrequencyGHz, DefocusMM: *m.DefocusMM, InColumns: p.InColumns, DurationS: p.Duration.Seconds()}
}

func (m plannedMap) String() string {
	direction := ""
	if m.InColumns {
		direction = ", in columns"
	}
	return fmt.Sprintf("%.12g GHz, defocus %.12g mm%s", m.FrequencyGHz, m.DefocusMM, direction)
}

// An offer is what one choice of --series would take by itself, and what it is for.
type offer struct {
	Name      string  `json:"name"`
	Purpose   string  `json:"purpose"`
	Maps      int     `json:"maps,omitempty"`
	DurationS float64 `json:"duration_s,omitempty"`
	Refusal   string  `json:"refusal,omitempty"`
}

func offers(cfg config.Config, names []string) []offer {
	var list []offer
	for _, name := range names {
		cfg.Scan.Series = []string{name}
		o := offer{Name: name, Purpose: map[string]string{
			config.Columns:     "against weather, which streaks a map across its rows",
			config.Frequencies: "against echoes",
			config.Focus:       "against the standing wave between feed and dish",
		}[name]}
		series, err := rig.NewSeries(cfg)
		if err != nil {
			o.Refusal = err.Error()
			list = append(list, o)
			continue
		}
		switch name {
		case config.Columns:
			o.Purpose += ": one map in rows and one in columns"
		case config.Frequencies:
			o.Purpose += fmt.Sprintf(": %.4g MHz apart, so that one with %.3g m of extra path (--echo-path-m) turns once round", series.Spacing/unit.Megahertz, series.EchoPath)
		case config.Focus:
			o.Purpose += fmt.Sprintf(": the feed %.3g mm (λ/8) either way", series.FocusStep/unit.Millimetre)
		}
		o.Maps, o.DurationS = len(series.Maps), seriesTime(series).Seconds()
		list = append(list, o)
	}
	return list
}

func seriesTime(series *rig.Series) (total time.Duration) {
	for _, m := range series.Maps {
		total += m.Plan.Duration
	}
	return total
}

func (p planned) printSeries(w io.Writer) {
	if len(p.Offers) > 0 {
		fmt.Fprintln(w, "\nMore maps help holo reduce --joint to tell the dish from the site:")
	}
	for _, o := range p.Offers {
		if o.Refusal != "" {
			fmt.Fprintf(w, "  --series %s\tnot possible\t%s\n", o.Name, o.Refusal)
		} else {
			fmt.Fprintf(w, "  --series %s\t%d maps, %s\t%s\n", o.Name, o.Maps, spoken(unit.Duration(o.DurationS)), o.Purpose)
		}
	}
	if len(p.Series) > 0 {
		fmt.Fprintf(w, "\nThe series takes %s, and the time for the changes between its maps:\n", spoken(unit.Duration(p.SeriesDurationS)))
	}
	for i, m := range p.Series {
		fmt.Fprintf(w, "  Map %d\t%s\t%s", i+1, spoken(unit.Duration(m.DurationS)), m)
		if m.Timetable != "" {
			fmt.Fprintf(w, "; timetable %s", m.Timetable)
		}
		fmt.Fprintln(w)
	}
}
