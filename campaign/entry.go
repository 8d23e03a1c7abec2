package campaign

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"time"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/internal/format/summary"
	"github.com/radio-holography/holo/internal/num/unit"
)

const (
	formatName    = "holo campaign"
	formatVersion = 1
	micro         = 1 / unit.Micrometre // exact, so that a stored figure reads back as the nearest float64
)

// An entry is a line of the journal. It has exactly one of its pointers.
type entry struct {
	Format  string    `json:"format,omitempty"`  // first line only
	Version int       `json:"version,omitempty"` // first line only
	Number  int       `json:"entry"`
	Time    time.Time `json:"time"`
	Note    string    `json:"note,omitempty"`

	Analysis *analysisEntry `json:"analysis,omitempty"`
	Map      *mapEntry      `json:"map,omitempty"`
	Order    *orderEntry    `json:"order,omitempty"`
	Work     *workEntry     `json:"work,omitempty"`
	Undo     *int           `json:"undo,omitempty"`
}

type analysisEntry struct {
	Settings   string           `json:"settings"`
	Reductions []reductionEntry `json:"reductions,omitempty"`
}

type mapEntry struct {
	Kind      string          `json:"kind"`
	Folder    string          `json:"folder"`
	Inputs    []summary.Input `json:"inputs"`
	Overrides []string        `json:"overrides,omitempty"`
	NewRound  bool            `json:"new_round,omitempty"`
	Reduction reductionEntry  `json:"reduction"`
}

// A reductionEntry repeats the chief figures of a results folder, so that a trend needs only the journal.
type reductionEntry struct {
	Map    int    `json:"map"`
	Folder string `json:"folder"`
	Method string `json:"method"`
	summary.RMS
	ExpectedUM   summary.Number `json:"expected_rms_normal_um"`
	ElevationDeg summary.Number `json:"elevation_deg"`
	Doubted      bool           `json:"doubted,omitempty"`
}

type orderEntry struct {
	Settings   string         `json:"settings"`
	Maps       []int          `json:"maps"`
	BeforeUM   summary.Number `json:"rms_normal_um"`
	ExpectedUM summary.Number `json:"expected_rms_normal_um"`
	PitchMM    float64        `json:"pitch_mm,omitempty"`
	LeftHand   bool           `json:"left_hand,omitempty"`
	FromFront  bool           `json:"from_front,omitempty"`
	Moves      []moveEntry    `json:"moves"`
	Flags      []flagEntry    `json:"flags,omitempty"`
}

type flagEntry struct {
	Panel    string           `json:"panel"`
	Adjuster string           `json:"adjuster"`
	Status   adjusters.Status `json:"status"`
}

type workEntry struct {
	Order    int         `json:"order"`
	AfterMap int         `json:"after_map"` // for the moves that had no record yet
	Moves    []moveEntry `json:"moves"`
}

type moveEntry struct {
	Panel    string  `json:"panel"`
	Adjuster string  `json:"adjuster"`
	MoveUM   float64 `json:"move_um"`
	Undone   bool    `json:"undone,omitempty"`
}

// micrometres rounds a length to the nanometre.
func micrometres(length float64) float64 { return math.Round(length*1e9) / 1e3 }

// parseEntry reads the line that should be the given entry.
func parseEntry(line []byte, number int) (*entry, error) {
	// A value of the wrong type does not stop decoding, so a newer line still gives its version.
	var e entry
	err := json.Unmarshal(line, &e)
	switch {
	case e.Version > formatVersion:
		return nil, fmt.Errorf("it is campaign format version %d, and this holo reads up to version %d: install a newer holo", e.Version, formatVersion)
	case number == 1 && (e.Format != formatName || e.Version < 1):
		return nil, errors.New("it is not a journal that holo wrote, or its first line is lost: copy it again")
	case err == nil:
		err = e.check(number)
	}
	if err != nil {
		return nil, damaged(number, err)
	}
	return &e, nil
}

func damaged(number int, err error) error {
	return fmt.Errorf("entry %d is damaged (%w): restore that line from a copy of the campaign", number, err)
}

func (e *entry) check(number int) error {
	kinds := 0
	for _, has := range []bool{e.Analysis != nil, e.Map != nil, e.Order != nil, e.Work != nil, e.Undo != nil} {
		if has {
			kinds++
		}
	}
	switch {
	case e.Number != number:
		return fmt.Errorf("the line in its place says %d, so one is missing or repeated", e.Number)
	case kinds != 1 || number == 1 && e.Analysis == nil:
		return errors.New("it is of no known kind")
	case e.Map != nil && len(e.Map.Inputs) == 0:
		return errors.New("its map has no input")
	case e.Undo != nil && (*e.Undo < 2 || *e.Undo >= number):
		return fmt.Errorf("it undoes entry %d", *e.Undo)
	}
	for _, path := range e.paths() {
		if !filepath.IsLocal(filepath.FromSlash(path)) {
			return fmt.Errorf("%q is not inside the campaign", path)
		}
	}
	return nil
}

func (e *entry) paths() []string {
	var paths []string
	if e.Analysis != nil {
		paths = append(paths, e.Analysis.Settings)
		for _, r := range e.Analysis.Reductions {
			paths = append(paths, r.Folder)
		}
	}
	if e.Map != nil {
		paths = append(paths, e.Map.Folder, e.Map.Reduction.Folder)
		for _, file := range e.Map.Inputs {
			paths = append(paths, file.Path)
		}
	}
	return paths
}
