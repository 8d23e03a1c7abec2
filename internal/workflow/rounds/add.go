package rounds

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/analysis/input"
	"github.com/radio-holography/holo/internal/analysis/pipeline"
	"github.com/radio-holography/holo/internal/config"
	"github.com/radio-holography/holo/internal/finding"
	"github.com/radio-holography/holo/internal/format/atomicfile"
	"github.com/radio-holography/holo/internal/format/casa"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/present/output"
	"github.com/radio-holography/holo/internal/workflow/measure"
)

// An Addition is one map to be added.
type Addition struct {
	Kind      string
	Paths     []string
	Overrides []config.Override // for this map alone
	Note      string
	NewRound  bool
	NoReport  bool
	Progress  func(finished, total int) // in reading a Measurement Set; may be nil
}

// Split returns an addition like the given one for each map in its Paths. A folder, or a file that only a results
// folder has, is of KindResults.
func (a Addition) Split() []Addition {
	var list []Addition
	var files []string
	add := func(kind string, paths ...string) {
		one := a
		one.Kind = kind
		one.Paths = paths
		one.NewRound = a.NewRound && len(list) == 0
		list = append(list, one)
	}
	flush := func() {
		switch {
		case len(files) == 0:
		case a.Kind == measure.Power || a.Kind == measure.Joint:
			add(a.Kind, files...)
		case a.Kind == measure.Survey:
			for _, file := range files {
				add(a.Kind, file)
			}
		default:
			for _, source := range input.Group(files) {
				add(measure.Raster, source.Paths...)
			}
		}
		files = nil
	}
	for _, path := range a.Paths {
		if casa.Is(path) {
			flush()
			add(kindArray, path)
		} else if info, err := os.Stat(output.Folder(path)); err == nil && info.IsDir() {
			flush()
			add(KindResults, resultsFolder(path))
		} else {
			files = append(files, path)
		}
	}
	flush()
	return list
}

// Added describes a map that has been added.
type Added struct {
	Map     int             `json:"map"`
	Round   int             `json:"round"`
	Results string          `json:"results"`
	Summary *output.Summary `json:"summary"`
	// Warnings are about the adding. Those about the map are in its summary.
	Warnings []string `json:"warnings,omitempty"`
}

// Add analyses a measurement under the campaign's settings and adds it, or adds a results folder as it is.
func Add(ctx context.Context, c *campaign.Campaign, a Addition) (*Added, error) {
	s, err := c.State()
	if err != nil {
		return nil, err
	}
	cfg, err := Settings(s)
	if err != nil {
		return nil, err
	}
	added := &Added{}
	if a.Kind == kindArray {
		dir, err := os.MkdirTemp("", "holo-")
		if err != nil {
			return nil, err
		}
		defer os.RemoveAll(dir) //nolint:errcheck // the campaign has its own copies
		if a, err = added.extract(ctx, a, cfg, dir); err != nil {
			return nil, err
		}
	}
	source := campaign.Source{Kind: a.Kind, NewRound: a.NewRound, Note: a.Note}
	if source.Overrides, err = spell(a.Overrides); err != nil {
		return nil, err
	}
	var write func(dir string) error
	if a.Kind == KindResults {
		if len(a.Overrides) > 0 {
			return nil, fmt.Errorf("%s is added as it was reduced, so no setting can be given for it: add its raster instead", a.Paths[0])
		}
		write, err = added.adopt(a.Paths[0], s, cfg, &source)
	} else {
		write, err = added.analyse(ctx, a, cfg, &source)
	}
	if err == nil {
		err = ctx.Err()
	}
	if err != nil {
		return nil, err
	}
	if s, err = c.Add(s, source, independent(s, a.Paths[0], added, write)); err != nil {
		return nil, err
	}
	m := s.Maps[len(s.Maps)-1]
	added.Map, added.Round, added.Results = m.Number, m.Round, m.Results
	return added, nil
}

func (added *Added) analyse(ctx context.Context, a Addition, cfg config.Config, source *campaign.Source) (func(string) error, error) {
	if unset := ownSource(a, cfg, source.Overrides); unset != nil {
		source.Overrides = append(source.Overrides, unset...)
		added.Warnings = append(added.Warnings, finding.OwnSource(a.Paths[0]).Text)
	}
	cfg, err := override(cfg, source.Overrides)
	if err != nil {
		return nil, err
	}
	an, err := analyse(ctx, a.Kind, a.Paths, cfg, a.NoReport)
	if err != nil {
		return nil, err
	}
	source.Inputs = campaignInputs(an)
	return func(dir string) (err error) {
		added.Summary, err = an.Write(dir)
		return err
	}, nil
}

// adopt prepares to copy a results folder, and fills in its source.
func (added *Added) adopt(dir string, s *campaign.State, cfg config.Config, source *campaign.Source) (func(string) error, error) {
	result, err := output.Read(dir)
	if err != nil {
		return nil, err
	}
	if added.Summary, err = output.ReadSummary(dir); err != nil {
		return nil, err
	}
	if result.Method == pipeline.Difference {
		return nil, fmt.Errorf("%s holds a difference of two maps, not a surface: add the maps themselves", dir)
	}
	unlike, err := sameDish(s.Antenna, result.Antenna)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	added.Warnings = unlike.Warnings()
	files := map[string][]byte{}
	for _, name := range append([]string{output.SummaryFile}, added.Summary.Files...) {
		if data, err := limits.ReadFile(filepath.Join(dir, name)); err == nil && name == filepath.Base(name) {
			files[name] = data // those that matter were there for Read
		}
	}

	command := added.Summary.Command
	if measure.FromArray(added.Summary.Flags) {
		added.Warnings = append(added.Warnings, dir+" came from a Measurement Set, so this map cannot be reduced again. To allow that, add the set itself.")
	} else if slices.Contains([]string{measure.Raster, measure.Joint, measure.Power, measure.Survey}, command) {
		var missing string
		if source.Inputs, missing = locate(dir, added.Summary.Inputs); missing == "" {
			source.Kind, source.Overrides = command, ownSettings(cfg, added.Summary)
		} else {
			added.Warnings = append(added.Warnings, fmt.Sprintf(
				"%s came from %s, which is gone or has changed, so this map cannot be reduced again. To keep it, put it in that folder before adding.", dir, missing))
		}
	}
	if source.Kind == KindResults {
		for _, name := range []string{output.SummaryFile, output.SurfaceFile, output.AdjustersFile} {
			if data, found := files[name]; found {
				source.Inputs = append(source.Inputs, campaign.Input(output.NewInput(filepath.Join(dir, name), data)))
			}
		}
	}
	return func(results string) error {
		for name, data := range files {
			if err := atomicfile.Create(filepath.Join(results, name), atomicfile.Bytes(data)); err != nil {
				return err
			}
		}
		return nil
	}, nil
}

// locate finds the inputs of the results in dir, by their content. Their paths were given from a working folder that
// is not known, so the folders above dir are tried too. If one cannot be found it returns that one's path.
func locate(dir string, inputs []output.Input) (found []campaign.Input, missing string) {
	for _, file := range inputs {
		path := filepath.FromSlash(file.Path)
		places := []string{path}
		for up, n := dir, 0; n < 4; up, n = filepath.Join(up, ".."), n+1 {
			places = append(places, filepath.Join(up, path), filepath.Join(up, filepath.Base(path)))
		}
		i := slices.IndexFunc(places, func(place string) bool {
			if info, err := os.Stat(place); err != nil || !info.Mode().IsRegular() {
				return false
			}
			data, err := limits.ReadFile(place)
			return err == nil && output.NewInput(place, data).SHA256 == file.SHA256
		})
		if i < 0 {
			return nil, file.Path
		}
		found = append(found, campaign.Input{Path: places[i], SHA256: file.SHA256})
	}
	return found, ""
}
