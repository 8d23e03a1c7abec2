// Package vistable reads and writes the table of time-stamped visibilities: what is recorded when holo does not move
// the antenna, to be joined to an encoder log later.
//
// It is CSV with "# key: value" lines on top and a row for every integration, flagged or not. The columns are the
// fields of [correlator.Visibility] less the peaks. Times are Unix time, kept to a microsecond.
package vistable

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"strconv"
	"strings"
	"time"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/unit"
)

const (
	versionKey = "holo_visibilities_version"
	version    = 1
	headings   = "time_s,duration_s,re,im,noise,signal_power,reference_power,offset_hz,delay_ns,segment,flags\n"
	noFlags    = "ok"
)

// A Writer adds rows to a table as they are measured.
type Writer struct {
	w      io.Writer
	buffer []byte
}

// NewWriter writes the format's version, the comments and the headings.
func NewWriter(w io.Writer, comments ...string) (*Writer, error) {
	text := table.CommentLine(fmt.Sprintf("%s: %d", versionKey, version))
	for _, comment := range comments {
		text += table.CommentLine(comment)
	}
	_, err := io.WriteString(w, text+headings)
	return &Writer{w: w}, err
}

// Append makes one write of whole lines. If it is torn by a crash or a full disk, the table can still be read.
func (w *Writer) Append(visibilities ...correlator.Visibility) error {
	line := w.buffer[:0]
	cell := func(value float64, format byte, precision int) {
		if !math.IsNaN(value) && !math.IsInf(value, 0) {
			line = strconv.AppendFloat(line, value, format, precision, 64)
		}
		line = append(line, ',')
	}
	for _, v := range visibilities {
		cell(float64(v.Time.Round(time.Microsecond).UnixMicro())/1e6, 'f', 6)
		cell(v.Duration.Seconds(), 'f', -1)
		cell(real(v.Value), 'e', 9)
		cell(imag(v.Value), 'e', 9)
		cell(v.Noise, 'e', 2)
		cell(v.SignalPower, 'e', 6)
		cell(v.ReferencePower, 'e', 6)
		cell(v.Offset, 'f', 2)
		cell(v.Delay*float64(time.Second), 'f', 2)
		cell(float64(v.Segment), 'f', 0)
		line = append(append(line, cmp.Or(v.Flags.String(), noFlags)...), '\n')
	}
	w.buffer = line
	_, err := w.w.Write(line)
	return err
}

// A Table is the content of a file.
type Table struct {
	Visibilities []correlator.Visibility // in the file's order
	Notes        []table.Note
	Warnings     []string // for the user
}

// ReadFile is like [Parse] for the file at path, which its errors and warnings name.
func ReadFile(path string) (Table, error) {
	var t Table
	data, err := limits.ReadFile(path)
	if err == nil {
		t, err = Parse(data)
	}
	if err != nil {
		return Table{}, fmt.Errorf("%s: %w", path, err)
	}
	for i, warning := range t.Warnings {
		t.Warnings[i] = path + ": " + warning
	}
	return t, nil
}

// Parse reads a table, saved in any way that package table knows. Only time, re and im are required, so another
// correlator's log will do. A row without a value is flagged [correlator.Unlocked] unless it gives another reason.
func Parse(data []byte) (Table, error) {
	optional := func(name string, kind table.Kind) table.Column {
		return table.Column{Name: name, Kind: kind, Optional: true, Gaps: true}
	}
	spec := table.Spec{NoRows: true, Columns: []table.Column{
		{Name: "time", Kind: table.Time, Synonyms: []string{"t", "timestamp", "utc", "mjd", "unix_time"}},
		{Name: "re", Synonyms: []string{"real"}, Gaps: true}, {Name: "im", Synonyms: []string{"imag"}, Gaps: true},
		optional("duration", table.Time), optional("delay", table.Time), optional("offset_hz", table.Number),
		optional("noise", table.Number), optional("signal_power", table.Power), optional("reference_power", table.Power),
		{Name: "segment", Optional: true}, optional("flags", table.Text),
	}}
	text, err := table.Decode(data, spec)
	if err != nil {
		return Table{}, err
	}
	var out Table
	for _, note := range table.Notes(text) {
		if note.Key != versionKey {
			continue
		}
		if n, _ := strconv.Atoi(note.Value); n < 1 || n > version {
			return Table{}, fmt.Errorf("line %d: %s is %s, but this holo reads only version %d; use a newer holo", note.Line, versionKey, table.Quote(note.Value), version)
		}
		if whole := strings.LastIndexByte(text, '\n') + 1; whole < len(text) && !strings.HasSuffix(text, noFlags) {
			text = text[:whole]
			out.Warnings = append(out.Warnings, fmt.Sprintf("the recording stopped in the middle of line %d, which was left out", strings.Count(text, "\n")+1))
		}
	}
	t, err := table.Parse(text, spec)
	if err != nil {
		return Table{}, err
	}
	out.Notes, out.Warnings = t.Notes, append(out.Warnings, t.Warnings...)
	out.Visibilities, err = visibilities(t)
	return out, err
}

func visibilities(t *table.Table) ([]correlator.Visibility, error) {
	column := func(name string) []float64 {
		if t.Has(name) {
			return t.Numbers(name)
		}
		return make([]float64, t.Len())
	}
	times, durations, re, im, noise := column("time"), column("duration"), column("re"), column("im"), column("noise")
	signal, reference, offsets, delays := column("signal_power"), column("reference_power"), column("offset_hz"), column("delay")
	segments, flags := column("segment"), t.Texts("flags")
	all := make([]correlator.Visibility, t.Len())
	for i := range all {
		if math.Abs(times[i]) > 1e11 {
			return nil, t.Errorf(i, "time", "%g seconds is not a time; if the unit is another, name it in the heading, as in time_ms", times[i])
		}
		if s := segments[i]; s < 0 || s > 1e9 || s != math.Floor(s) {
			return nil, t.Errorf(i, "segment", "%g is not a count of restarts", s)
		}
		v := correlator.Visibility{Time: time.UnixMicro(int64(math.Round(times[i] * 1e6))).UTC(), Value: complex(re[i], im[i]), Noise: noise[i],
			SignalPower: signal[i], ReferencePower: reference[i], Offset: offsets[i], Delay: delays[i], Segment: int(segments[i])}
		if durations[i] > 0 && durations[i] < 1e9 {
			v.Duration = unit.Duration(durations[i])
		}
		if flags != nil && !strings.EqualFold(flags[i], noFlags) {
			var err error
			if v.Flags, err = correlator.ParseFlags(strings.ToLower(flags[i])); err != nil {
				return nil, t.Errorf(i, "flags", "%v", err)
			}
		}
		if spoiled := v.Flags&^correlator.PhaseJump != 0; spoiled || cmplx.IsNaN(v.Value) {
			v.Value, v.Noise = cmplx.NaN(), math.NaN()
			if !spoiled {
				v.Flags |= correlator.Unlocked
			}
		}
		all[i] = v
	}
	return all, nil
}
