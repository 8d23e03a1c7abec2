package raster

import (
	"fmt"
	"strconv"

	"github.com/radio-holography/holo/internal/format/table"
)

// The header keys that describe a file holo wrote, and the version of the format that it writes.
const (
	versionKey    = "holo_raster_version"
	samplesKey    = "holo_raster_samples"
	streamedKey   = "holo_raster_streamed"
	formatVersion = 1
)

// marks are what holo says about a file that it wrote. They are all zero for anyone else's.
type marks struct {
	version  int
	samples  int  // how many were written
	streamed bool // written row by row, so that the last line may be torn
}

func readMarks(notes []table.Note) (marks, error) {
	var m marks
	for _, note := range notes {
		switch note.Key {
		case versionKey:
			if m.version, _ = strconv.Atoi(note.Value); m.version < 1 || m.version > formatVersion {
				return m, fmt.Errorf("line %d: %s is %s, but this holo reads only version %d; use a newer holo",
					note.Line, versionKey, table.Quote(note.Value), formatVersion)
			}
		case samplesKey:
			m.samples, _ = strconv.Atoi(note.Value)
		case streamedKey:
			m.streamed, _ = parseBool(note.Value)
		}
	}
	return m, nil
}

func (m marks) checkLength(samples int) error {
	if samples < m.samples {
		return fmt.Errorf("the file is cut off: it has %d of its %d samples; copy it again, or if you took rows out delete the line %s",
			samples, m.samples, samplesKey)
	}
	return nil
}
