package campaign

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/radio-holography/holo/campaign/internal/journal"
	"github.com/radio-holography/holo/internal/format/atomicfile"
	"github.com/radio-holography/holo/internal/format/summary"
	"github.com/radio-holography/holo/raster"
)

// Add adds a map. It copies the source's inputs into the campaign, checking each against its SHA256, and calls write
// to put the map's results in a folder, as holo's commands write them. Inputs that are those of a map already in the
// campaign are refused, since an average would count them twice. So is any raster that a joint fit would share.
//
// From is the state whose settings gave the results. If others are now in force the error matches [ErrStale].
func (c *Campaign) Add(from *State, source Source, write func(results string) error) (*State, error) {
	if err := from.checkNew(source); err != nil {
		return nil, err
	}
	staged, err := c.stage()
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(staged) //nolint:errcheck // a later write sweeps up what is left
	added := &mapEntry{Kind: source.Kind, Overrides: source.Overrides, NewRound: source.NewRound}
	if added.Inputs, err = copyInputs(staged, source.Inputs); err != nil {
		return nil, err
	}
	if added.Reduction, err = analyse(staged, from.Settings, write); err != nil {
		return nil, err
	}
	return c.commit(func(s *State) (*entry, error) {
		if s.Settings != from.Settings {
			return nil, fmt.Errorf("%w: it was reanalysed while the map was being reduced, so add the map again", ErrStale)
		}
		if err := s.checkNew(source); err != nil {
			return nil, err
		}
		added.Reduction.Map = len(s.Maps) + 1
		if added.Folder, err = c.place(staged, fmt.Sprintf("maps/%03d", added.Reduction.Map)); err != nil {
			return nil, err
		}
		added.Reduction.Folder = path.Join(added.Folder, added.Reduction.Folder)
		for i := range added.Inputs {
			added.Inputs[i].Path = path.Join(added.Folder, added.Inputs[i].Path)
		}
		return &entry{Note: source.Note, Map: added}, nil
	})
}

// kindJoint is the kind of a map that was fitted to several rasters.
const kindJoint = "joint"

func (s *State) checkNew(source Source) error {
	if len(source.Inputs) == 0 {
		return errors.New("a map needs at least one input")
	}
	for _, m := range s.Maps {
		if m.Round > 0 && slices.Equal(m.Overrides, source.Overrides) && slices.Equal(digests(m.Inputs), digests(source.Inputs)) {
			return fmt.Errorf("%s is in the campaign already, as map %d", source.Inputs[0].Path, m.Number)
		}
		shared := slices.IndexFunc(source.Inputs, func(file Input) bool { return slices.Contains(digests(m.Inputs), file.SHA256) })
		if m.Round > 0 && shared >= 0 && (m.Kind == kindJoint || source.Kind == kindJoint) {
			return fmt.Errorf("%s is in map %d already, and would count twice: leave it out, or first undo the entry that added that map", source.Inputs[shared].Path, m.Number)
		}
	}
	return nil
}

func digests(inputs []Input) []string {
	var list []string
	for _, file := range inputs {
		list = append(list, file.SHA256)
	}
	slices.Sort(list)
	return list
}

// Reanalyse puts new settings, as for [Create], in force, with new results for every map that has not been withdrawn,
// or else changes nothing. Write puts a map's results in a folder. The earlier results stay. If another map or
// analysis is added meanwhile, the error matches [ErrStale].
func (c *Campaign) Reanalyse(from *State, settings []byte, note string, write func(m Map, results string) error) (*State, error) {
	staged, err := c.stage()
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(staged) //nolint:errcheck // a later write sweeps up what is left
	analysis := &analysisEntry{}
	for _, number := range from.MapsAfter(0) {
		m := from.Maps[number-1]
		reduction, err := analyse(staged, fmt.Sprint(number), func(results string) error { return write(m, results) })
		if err != nil {
			return nil, fmt.Errorf("map %d: %w", number, err)
		}
		reduction.Map = number
		analysis.Reductions = append(analysis.Reductions, reduction)
	}
	return c.commit(func(s *State) (*entry, error) {
		if s.Settings != from.Settings || !slices.Equal(s.MapsAfter(0), from.MapsAfter(0)) {
			return nil, fmt.Errorf("%w during the reanalysis: run it again", ErrStale)
		}
		if analysis.Settings, err = c.saveSettings(settings); err != nil {
			return nil, err
		}
		folders := map[int]string{}
		for _, e := range c.entries {
			if e.Map != nil {
				folders[len(folders)+1] = e.Map.Folder
			}
		}
		for i := range analysis.Reductions {
			r := &analysis.Reductions[i]
			if r.Folder, err = c.place(filepath.Join(staged, r.Folder), path.Join(folders[r.Map], analysisName(analysis.Settings))); err != nil {
				return nil, err
			}
		}
		return &entry{Note: note, Analysis: analysis}, nil
	})
}

// analysisName returns the name of the folder for results under a file of settings.
func analysisName(settings string) string {
	name := filepath.Base(settings)
	return "analysis-" + name[:len(name)-len(filepath.Ext(name))]
}

// analyse has results written in a folder within staged, and returns their figures.
func analyse(staged, settings string, write func(results string) error) (reductionEntry, error) {
	r := reductionEntry{Folder: analysisName(settings), ExpectedUM: summary.Number(math.NaN()), ElevationDeg: summary.Number(math.NaN())}
	results := filepath.Join(staged, r.Folder)
	if err := os.Mkdir(results, 0o777); err != nil {
		return r, err
	}
	if err := write(results); err != nil {
		return r, err
	}
	atomicfile.SyncDir(results)
	journal.Step()
	var s struct {
		Method string
		Doubts []string
		summary.RMS
		Expected      *summary.RMS
		ExpectedOfAll *summary.RMS `json:"expected_all_moves"`
		Settings      struct{ Measurement raster.Measurement }
	}
	if err := summary.Read(results, &s); err != nil {
		return r, err
	}
	r.Method, r.RMS = s.Method, s.RMS
	r.Doubted = len(s.Doubts) > 0
	if s.Expected != nil {
		r.ExpectedUM = cmp.Or(s.ExpectedOfAll, s.Expected).NormalUM
	}
	if elevation := s.Settings.Measurement.SourceElDeg; elevation != nil {
		r.ElevationDeg = summary.Number(*elevation)
	}
	return r, nil
}
