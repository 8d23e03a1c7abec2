// Package summary reads summary.json, and holds the types that it shares with a campaign's journal.
package summary

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strconv"

	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/textenc"
)

// The file's name, what its format field says, and the version of the formats of a results folder.
const (
	File    = "summary.json"
	Format  = "holo-summary"
	Version = 1
)

// An Input identifies a file that a result came from.
type Input struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"` // of the bytes as stored, in hexadecimal
}

// NewInput describes the file at path, which holds data.
func NewInput(path string, data []byte) Input {
	sum := sha256.Sum256(data)
	return Input{Path: path, SHA256: hex.EncodeToString(sum[:])}
}

// RMS holds the three measures of a surface.
type RMS struct {
	NormalUM   Number `json:"rms_normal_um"`
	HalfPathUM Number `json:"rms_half_path_um"`
	WeightedUM Number `json:"rms_weighted_um"`
}

// A Number is written to twelve figures, and as null if it is not finite.
type Number float64

// MarshalJSON implements [json.Marshaler].
func (n Number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(n)+0, 'g', 12, 64), nil
}

// UnmarshalJSON implements [json.Unmarshaler].
func (n *Number) UnmarshalJSON(data []byte) error {
	*n = Number(math.NaN())
	return json.Unmarshal(data, (*float64)(n))
}

// Read decodes the summary in a results folder into the fields that value has. If there is none, the error matches
// [io/fs.ErrNotExist].
func Read(dir string, value any) error {
	path := filepath.Join(dir, File)
	data, err := limits.ReadFile(path)
	if err != nil {
		return fmt.Errorf("%s holds no results (%s: %w): give a folder that holo wrote with --out", dir, File, err)
	}
	if err := Decode(data, value); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// Decode is [Read] for the content of the file.
func Decode(data []byte, value any) error {
	text, err := textenc.Decode(data)
	if err != nil {
		return err
	}
	var stamp struct {
		Format  string
		Version int
	}
	if _ = json.Unmarshal([]byte(text), &stamp); stamp.Format != Format { // any other fault shows below
		return errors.New("it is not a summary that holo wrote, or it is cut off: copy it again, or reduce again")
	}
	if err := CheckVersion(stamp.Version); err != nil {
		return err
	}
	if err := json.Unmarshal([]byte(text), value); err != nil {
		return fmt.Errorf("it is damaged (%w): reduce again", err)
	}
	return nil
}

// CheckVersion refuses a file of a results folder whose version this build cannot read.
func CheckVersion(version int) error {
	if version > Version {
		return fmt.Errorf("it is results format version %d, and this holo reads up to version %d: install a newer holo", version, Version)
	}
	if version < 1 {
		return errors.New("it has no format version, so holo did not write it")
	}
	return nil
}
