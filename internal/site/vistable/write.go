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
	"strconv"
	"time"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/internal/format/table"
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
