package raster

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"slices"
	"strconv"

	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/internal/num/unit"
)

// Write writes r as holo's CSV, with the comments above it. Times are kept to a microsecond, directions to 10⁻¹²
// radian and values to ten figures. The file states its length, so that a copy that was cut off is refused.
//
// A comment of the form "key: value" must not use a key of [Measurement].
func Write(w io.Writer, r *Raster, comments ...string) error {
	writer := NewWriter(w, r)
	if err := writer.header(fmt.Sprintf("%s: %d", samplesKey, len(r.Samples)), comments); err != nil {
		return err
	}
	for samples := range slices.Chunk(r.Samples, 1024) {
		if err := writer.Append(samples); err != nil {
			return err
		}
	}
	return nil
}

// A Writer writes holo's CSV while a raster is being measured. Each method makes one write of whole lines. If the
// last write is torn, by a crash or a full disk, [Read] leaves out the torn line and says so in a warning.
type Writer struct {
	w      io.Writer
	like   Raster
	buffer []byte

	weighted bool
}

// NewWriter returns a Writer for samples of the same Frame, Quantity and timing as like's, with weights if any of its
// samples has one. It writes nothing:
// call [Writer.Header] first, unless w carries on a file that has one and that ends with a whole line.
func NewWriter(w io.Writer, like *Raster) *Writer {
	return &Writer{w: w, like: *like, weighted: slices.ContainsFunc(like.Samples, func(s Sample) bool { return s.Weight != 0 })}
}

// Header writes the format's version, the raster's Measurement, the comments (as for [Write]) and the headings.
func (w *Writer) Header(comments ...string) error { return w.header(streamedKey+": true", comments) }

func (w *Writer) header(extent string, comments []string) error {
	var text string
	for _, line := range slices.Concat([]string{fmt.Sprintf("%s: %d", versionKey, w.like.version()), extent}, headerLines(w.like.Measurement), comments) {
		text += table.CommentLine(line)
	}
	if w.like.Timed {
		text += "time_s,"
	}
	headings, _, _ := positionFormat(w.like.Frame)
	if w.like.hasSource() {
		headings += ",source_az_deg,source_el_deg"
	}
	if w.like.Quantity == Power {
		text += headings + ",power,"
	} else {
		text += headings + ",re,im,"
	}
	if w.weighted {
		text += "weight,"
	}
	_, err := io.WriteString(w.w, text+"kind\n")
	return err
}

// Comment writes text as one "#" line.
func (w *Writer) Comment(text string) error {
	_, err := io.WriteString(w.w, table.CommentLine(text))
	return err
}

// Append writes a line for each sample.
func (w *Writer) Append(samples []Sample) error {
	_, unit, decimals := positionFormat(w.like.Frame)
	line := w.buffer[:0]
	cell := func(value float64, format byte, precision int) {
		line = append(strconv.AppendFloat(line, value, format, precision, 64), ',')
	}
	for _, s := range samples {
		if w.like.Timed {
			cell(s.Time, 'f', 6)
		}
		cell(s.X/unit, 'f', decimals)
		cell(s.Y/unit, 'f', decimals)
		if w.like.hasSource() {
			cell(s.SourceAz/unit, 'f', decimals)
			cell(s.SourceEl/unit, 'f', decimals)
		}
		if cmplx.IsNaN(s.Value) || cmplx.IsInf(s.Value) {
			s.Value = lost()
		}
		cell(real(s.Value), 'e', 9)
		if w.like.Quantity != Power {
			cell(imag(s.Value), 'e', 9)
		}
		if w.weighted {
			cell(cmp.Or(s.Weight, math.NaN()), 'g', 6)
		}
		if s.Kind < 0 || int(s.Kind) >= len(kindNames) {
			s.Kind = Map
		}
		line = append(append(line, kindNames[s.Kind]...), '\n')
	}
	w.buffer = line
	_, err := w.w.Write(line)
	return err
}

// positionFormat returns the headings of a frame's positions, the size of their unit and their decimals.
func positionFormat(frame Frame) (headings string, size float64, decimals int) {
	switch frame {
	case AzEl:
		return "az_deg,el_deg", unit.Degree, 10
	case AzElOffsets:
		return "az_offset_deg,el_offset_deg", unit.Degree, 10
	case SkyOffsets:
		return "xel_offset_deg,el_offset_deg", unit.Degree, 10
	case Steps:
		return "u_steps,v_steps", 1, -1
	}
	return "u,v", 1, 12
}
