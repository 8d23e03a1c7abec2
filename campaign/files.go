package campaign

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/campaign/internal/journal"
	"github.com/radio-holography/holo/internal/format/atomicfile"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/summary"
	"github.com/radio-holography/holo/internal/format/textenc"
)

const (
	settingsFolder = "settings"
	stagePrefix    = ".partial-"
	abandoned      = 48 * time.Hour // no analysis takes so long
)

// settingsVersion is the newest version of configuration that a campaign can hold.
const settingsVersion = 1

// parseSettings returns a state with the antenna and the adjusters of a configuration in JSON. The other tables
// concern only the analysis of a map, which checks them.
func parseSettings(settings []byte) (State, error) {
	var cfg struct {
		Version   int
		Antenna   antenna.Spec
		Adjusters adjusters.Spec
	}
	text, err := textenc.Decode(settings)
	if err == nil {
		err = json.Unmarshal([]byte(text), &cfg)
	}
	if cfg.Version > settingsVersion {
		return State{}, fmt.Errorf("the settings are configuration version %d, and this holo reads up to version %d: install a newer holo", cfg.Version, settingsVersion)
	}
	if err != nil {
		return State{}, fmt.Errorf("the settings are not a configuration in JSON: %w", err)
	}
	a, err := cfg.Antenna.Build()
	return State{Antenna: a, Adjusters: cfg.Adjusters.Options()}, err
}

// saveSettings checks settings and stores them under the first free number. It returns the file's name in the campaign.
func (c *Campaign) saveSettings(settings []byte) (string, error) {
	if _, err := parseSettings(settings); err != nil {
		return "", err
	}
	if err := os.MkdirAll(filepath.Join(c.dir, settingsFolder), 0o777); err != nil {
		return "", err
	}
	for number := 1; ; number++ {
		journal.Step()
		name := fmt.Sprintf("%s/%d.json", settingsFolder, number)
		file := filepath.Join(c.dir, name)
		err := atomicfile.Create(file, atomicfile.Bytes(settings))
		if errors.Is(err, fs.ErrExist) {
			continue
		} else if err != nil {
			return "", err
		}
		atomicfile.SyncDir(c.dir)
		journal.Step()
		return name, nil
	}
}

// stage makes a hidden folder in which to prepare files, and removes any that a crash left days ago.
func (c *Campaign) stage() (string, error) {
	files, _ := os.ReadDir(c.dir)
	for _, file := range files {
		if info, err := file.Info(); err == nil && strings.HasPrefix(file.Name(), stagePrefix) && time.Since(info.ModTime()) > abandoned {
			_ = os.RemoveAll(filepath.Join(c.dir, file.Name()))
		}
	}
	staged := filepath.Join(c.dir, stagePrefix+rand.Text())
	if err := os.Mkdir(staged, 0o777); err != nil {
		return "", fmt.Errorf("cannot write in %s: %w", c.dir, errors.Unwrap(err))
	}
	journal.Step()
	return staged, nil
}

// place moves a staged folder to name, and returns that. A folder in the way that the journal does not know is
// never removed, since the journal may be an old copy: the new one gets a suffix.
func (c *Campaign) place(staged, name string) (string, error) {
	parent := filepath.Dir(filepath.Join(c.dir, name))
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return "", err
	}
	free := name
	for n := 2; exists(filepath.Join(c.dir, free)); n++ {
		free = fmt.Sprintf("%s_%d", name, n)
	}
	atomicfile.SyncDir(staged)
	if err := os.Rename(staged, filepath.Join(c.dir, free)); err != nil {
		return "", err
	}
	journal.Step()
	atomicfile.SyncDir(parent)
	atomicfile.SyncDir(c.dir)
	return free, nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// copyInputs copies files into a staged map under their own names, and returns their paths within it.
func copyInputs(staged string, inputs []Input) ([]summary.Input, error) {
	var copies []summary.Input
	taken := map[string]int{}
	for _, file := range inputs {
		data, err := limits.ReadFile(file.Path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file.Path, err)
		}
		name, folder := portable(filepath.Base(file.Path)), "input"
		if taken[strings.ToLower(name)]++; taken[strings.ToLower(name)] > 1 {
			folder = fmt.Sprintf("input-%d", taken[strings.ToLower(name)])
		}
		kept := summary.NewInput(path.Join(folder, name), data)
		if kept.SHA256 != file.SHA256 {
			return nil, fmt.Errorf("%s changed after it was read: wait until it is complete, and add it again", file.Path)
		}
		if err := os.MkdirAll(filepath.Join(staged, folder), 0o777); err != nil {
			return nil, err
		}
		if err := atomicfile.Create(filepath.Join(staged, kept.Path), atomicfile.Bytes(data)); err != nil {
			return nil, err
		}
		copies = append(copies, kept)
		journal.Step()
	}
	return copies, nil
}

// portable replaces what Windows or a memory stick cannot have in a file's name, such as the colons of a time.
func portable(name string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r == '\uFFFD' || strings.ContainsRune(`<>:"\|?*`, r) {
			return '_'
		}
		return r
	}, name)
}
