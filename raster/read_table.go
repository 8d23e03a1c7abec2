package raster

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/robust"
	"github.com/radio-holography/holo/internal/num/unit"
)

// frameColumns names the two position columns of each frame. Of a file that has several pairs the first is read.
var frameColumns = [...]struct {
	frame Frame
	x, y  string
}{
	{Cosines, "u", "v"},
	{AzEl, "az", "el"},
	{SkyOffsets, "xel_offset", "el_offset"},
	{AzElOffsets, "az_offset", "el_offset"},
	{SkyOffsets, "xel_offset", "el"}, // beside a cross-elevation, "el" can only be an offset
	{Steps, "u_steps", "v_steps"},
}

// positionSynonyms returns the other names of a position column.
func positionSynonyms(name string) []string {
	offsets := func(names ...string) (spellings []string) {
		for _, n := range names {
			spellings = append(spellings, "d"+n, "delta_"+n, n+"_off", n+"_offset", "offset_"+n)
		}
		return spellings
	}
	switch name {
	case "u":
		return []string{"l", "ll"}
	case "v":
		return []string{"m", "mm"}
	case "az":
		return []string{"azimuth", "azim", "azi", "az_actual", "az_encoder"}
	case "el":
		return []string{"elevation", "elev", "alt", "altitude", "el_actual", "el_encoder"}
	case "source_az":
		return []string{"source_azimuth", "target_az", "src_az"}
	case "source_el":
		return []string{"source_elevation", "target_el", "src_el"}
	case "az_offset":
		return offsets("az", "azimuth")
	case "el_offset":
		return offsets("el", "elev", "elevation")
	case "xel_offset":
		return append(offsets("xel", "cross_el", "cross_elevation"), "xel", "cross_el", "cross_elevation", "daz_cos_el")
	}
	return nil
}

func tableSpec(options ReadOptions) table.Spec {
	var columns []table.Column
	add := func(name string, kind table.Kind, unit string, synonyms ...string) {
		columns = append(columns, table.Column{Name: name, Synonyms: synonyms, Kind: kind, Unit: unit, Optional: true, Gaps: true})
	}
	for _, name := range []string{"u", "v"} {
		add(name, table.Angle, "rad", positionSynonyms(name)...)
		add(name+"_steps", table.Number, "")
	}
	for _, name := range []string{"az", "el", "az_offset", "el_offset", "xel_offset", "source_az", "source_el"} {
		add(name, table.Angle, options.AngleUnit, positionSynonyms(name)...)
	}
	add("re", table.Number, "", "real", "real_part", "i", "in_phase")
	add("im", table.Number, "", "imag", "imaginary", "imaginary_part", "q", "quadrature")
	add("amp", table.Voltage, "", "amplitude", "ampl", "mag", "magnitude", "voltage", "gain_db", "level_db", "level_dbm", "signal_db")
	add("phase", table.Angle, options.PhaseUnit, "pha", "phs", "ph", "arg")
	add("power", table.Power, "", "pwr", "pow", "total_power", "intensity")
	add("time", table.Time, "", "t", "timestamp", "datetime", "utc", "ut", "mjd", "jd", "unix_time", "epoch", "elapsed", "seconds")
	add("kind", table.Text, "", "type", "scan_type")
	add("flag", table.Text, "", "flags", "flagged", "bad")
	add("valid", table.Text, "", "good")
	add("weight", table.Number, "", "weights", "wt", "wgt")
	for _, name := range settingColumns {
		add(name, table.Text, "", strings.Replace(name, "frequency", "freq", 1))
	}
	return table.Spec{Columns: columns, Headings: options.Columns, Sheet: options.Sheet, CanName: true}
}

func parseTable(text string, options ReadOptions) (*Raster, error) {
	if r, err := parseMatrix(text, options); r != nil || err != nil {
		return r, err
	}
	if isGRASPCut(text) {
		return nil, errors.New("this is a GRASP cut file (.cut), which holds lines through the beam and no map; have GRASP write a u,v grid (.grd)")
	}
	r, spec := new(Raster), tableSpec(options)
	marks, err := readMarks(table.Notes(text), formatVersion)
	if err != nil {
		return nil, err
	}
	if marks.version > 0 {
		spec.Headings = ""
	}
	if whole := strings.LastIndexByte(text, '\n') + 1; marks.streamed && whole < len(text) {
		text = text[:whole]
		r.add(finding.CutLine(strings.Count(text, "\n") + 1))
	}
	spec.NoRows = marks.streamed
	t, err := table.Parse(text, spec)
	if err != nil {
		return nil, err
	}
	if err := marks.checkLength(t.Len()); err != nil {
		return nil, err
	}
	if err := r.takeHeader(t.Notes); err != nil {
		return nil, err
	}
	if err := r.takeSettingColumns(t); err != nil {
		return nil, err
	}
	r.warnOfHeadings(t, text)
	return r, r.takeSamples(t)
}

// warnOfHeadings warns of times or boresight marks under a heading that is not known, since the drift is corrected
// less well, or not at all, without them.
func (r *Raster) warnOfHeadings(t *table.Table, text string) {
	isTime := func(word string) bool {
		return strings.HasPrefix(word, "time") || slices.Contains([]string{"utc", "ut", "lst", "date", "clock", "mjd", "s", "sec", "seconds"}, word)
	}
	for _, heading := range t.Headings {
		if !t.Has("time") && slices.ContainsFunc(table.Words(heading), isTime) {
			r.add(finding.IgnoredTimes(table.Quote(heading)))
		}
	}
	if t.Has("kind") || t.Len() == 0 {
		return
	}
	number := 0
	for line := range strings.Lines(start(text)) {
		if number++; number < t.Line(0) || strings.Contains(line, "#") {
			continue
		}
		for _, word := range []string{"boresight", "slew"} {
			if strings.Contains(strings.ToLower(line), word) {
				r.add(finding.IgnoredKind(number, word))
				return
			}
		}
	}
}

// takeSamples fills r from a table that was read with tableSpec.
func (r *Raster) takeSamples(t *table.Table) error {
	const samplesPerRepeat = 5 // a logger repeats a time now and then; rounding repeats most
	if err := limits.Check("samples", t.Len(), limits.Samples); err != nil {
		return err
	}
	r.Samples = make([]Sample, t.Len())
	r.addFrom(t)
	for _, take := range []func(*table.Table) error{r.takePositions, r.takeSource, r.takeValues, r.takeKinds, r.takeFlags, r.takeWeights} {
		if err := take(t); err != nil {
			return err
		}
	}
	times := t.Numbers("time")
	r.Timed = t.Has("time") && (t.Len() == 0 || hasNumber(times))
	if heading := t.Heading("time"); strings.EqualFold(heading, "t") && r.Timed && !looksLikeTimes(times) {
		r.Timed = false
		r.add(finding.IgnoredTimes(table.Quote(heading)))
	}
	repeats := 0
	for i := range r.Samples {
		s := &r.Samples[i]
		if r.Timed {
			if s.Time = times[i]; i > 0 && times[i] == times[i-1] {
				repeats++
			}
		}
		if math.IsNaN(s.Time + s.X + s.Y + real(s.Value) + imag(s.Value)) {
			s.Value = lost()
		}
	}
	if repeats > len(r.Samples)/samplesPerRepeat {
		r.add(finding.RepeatedTimes(repeats))
	}
	return nil
}

// looksLikeTimes tells times from temperatures, which are also headed T: nearly all rise, or, if the rows are in
// another order, nearly all are evenly spaced.
func looksLikeTimes(values []float64) bool {
	const most = 0.75 // the rest allows for turns and visits
	values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	steps := func() []float64 {
		return floats.SubTo(make([]float64, len(values)-1), values[1:], values[:len(values)-1])
	}
	enough := most * float64(len(values)-1)
	if float64(floats.Count(isPositive, steps())) >= enough {
		return true
	}
	slices.Sort(values)
	usual := robust.Median(steps())
	return float64(floats.Count(func(step float64) bool { return math.Abs(step-usual) < usual/4 }, steps())) >= enough
}

func (r *Raster) takePositions(t *table.Table) error {
	for _, pair := range frameColumns {
		if !t.Has(pair.x) || !t.Has(pair.y) {
			continue
		}
		r.Frame = pair.frame
		xs, ys := t.Numbers(pair.x), t.Numbers(pair.y)
		aboutZero := len(ys) < 25 || slices.ContainsFunc(ys, isNegative)
		if pair.frame == SkyOffsets && pair.y == "el" && !aboutZero {
			return errors.New("the cross-elevations are offsets, but the elevations are never negative and so seem absolute; " +
				"give offsets from the source as el_offset_deg, or absolute az_deg and el_deg")
		}
		for i, x := range xs {
			r.Samples[i].X, r.Samples[i].Y = x, ys[i]
			if r.Frame == Cosines && x*x+ys[i]*ys[i] > 1+1e-6 {
				return t.Errorf(i, "u", "(%g, %g) are not direction cosines; if they are angles give their unit, as in u_arcsec", x, ys[i])
			}
			if r.Frame != Steps && math.Abs(ys[i]) > math.Pi {
				return t.Errorf(i, pair.y, "%.6g° is no elevation; check the column's unit", ys[i]/unit.Degree)
			}
		}
		return nil
	}
	return missingColumns(t, "position", "az_deg and el_deg, u and v, or az_offset_deg and el_offset_deg")
}

func (r *Raster) takeValues(t *table.Table) error {
	if t.Has("re") && t.Has("im") {
		im := t.Numbers("im")
		for i, re := range t.Numbers("re") {
			r.Samples[i].Value = complex(re, im[i])
		}
		return nil
	}
	name := "amp"
	if !t.Has(name) {
		name = "power"
	}
	if !t.Has(name) {
		return missingColumns(t, "value", "re and im, amp (a voltage) or amp_db with phase_deg, or power")
	}
	levels, phases := t.Numbers(name), t.Numbers("phase")
	// Noise can make a detected power negative, but not every one of them.
	negative := slices.IndexFunc(levels, isNegative)
	if negative >= 0 && (name == "amp" || phases != nil || !slices.ContainsFunc(levels, isPositive)) {
		return t.Errorf(negative, name, "%g is negative; if the column is in decibels call it %s_db", levels[negative], name)
	}
	if phases == nil {
		r.Quantity = Power
		if name == "amp" {
			r.add(finding.NoPhase())
		}
	}
	for i, level := range levels {
		switch {
		case phases == nil && name == "amp":
			r.Samples[i].Value = complex(level*level, 0)
		case phases == nil:
			r.Samples[i].Value = complex(level, 0)
		case name == "amp":
			r.Samples[i].Value = cmplx.Rect(level, phases[i])
		default:
			r.Samples[i].Value = cmplx.Rect(math.Sqrt(level), phases[i])
		}
	}
	return r.checkPhaseUnit(phases)
}

func missingColumns(t *table.Table, what, remedy string) error {
	return finding.MissingColumnsError(table.Quote(strings.Join(t.Headings, ", ")), what, remedy)
}
