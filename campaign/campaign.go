package campaign

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/radio-holography/holo/campaign/internal/journal"
	"github.com/radio-holography/holo/internal/format/atomicfile"
	"github.com/radio-holography/holo/internal/format/limits"
)

const journalName = "journal.jsonl"

// A Campaign is an open campaign folder. It holds no file open and needs no closing.
type Campaign struct {
	dir string

	mutex   sync.Mutex
	journal journal.File
	entries []*entry
	state   *State
	blank   State // what the settings in force give
}

// Create starts a campaign in a folder that is new or empty. The settings are a holo configuration as JSON, with the
// rows of any tables that it names.
func Create(dir string, settings []byte, note string) (*Campaign, error) {
	c := &Campaign{dir: dir, journal: journal.File{Path: filepath.Join(dir, journalName)}}
	taken := fmt.Errorf("%s is a campaign already: carry on with it, or give another folder", dir)
	if _, err := os.Stat(c.journal.Path); err == nil {
		return nil, taken
	}
	files, _ := os.ReadDir(dir)
	for _, file := range files {
		if name := file.Name(); name != settingsFolder && !strings.HasPrefix(name, ".") {
			return nil, fmt.Errorf("%s is not empty (it has %s): give a new folder for the campaign", dir, name)
		}
	}
	name, err := c.saveSettings(settings)
	if err != nil {
		return nil, err
	}
	line, err := json.Marshal(entry{Format: formatName, Version: formatVersion, Number: 1, Time: now(), Note: note, Analysis: &analysisEntry{Settings: name}})
	if err != nil {
		return nil, err
	}
	if err := atomicfile.Create(c.journal.Path, atomicfile.Bytes(append(line, '\n'))); errors.Is(err, fs.ErrExist) {
		return nil, taken
	} else if err != nil {
		return nil, err
	}
	atomicfile.SyncDir(filepath.Dir(filepath.Clean(dir)))
	return Open(dir)
}

// Open opens the campaign in a folder. If there is none, the error matches [fs.ErrNotExist].
func Open(dir string) (*Campaign, error) {
	c := &Campaign{dir: dir, journal: journal.File{Path: filepath.Join(dir, journalName)}}
	if info, err := os.Stat(c.journal.Path); err != nil && !errors.Is(err, fs.ErrPermission) || err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is not a campaign (%s: %w): give a campaign's folder, or make one with holo campaign start", dir, journalName, fs.ErrNotExist)
	}
	if _, err := c.State(); err != nil {
		return nil, err
	}
	return c, nil
}

// Dir returns the campaign's folder.
func (c *Campaign) Dir() string { return c.dir }

// State returns the campaign as it is now, with what other processes have added. While nothing is added it returns
// the same pointer, at the cost of one look at the journal's size and date.
func (c *Campaign) State() (*State, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.refresh()
}

func (c *Campaign) refresh() (_ *State, err error) {
	defer func() {
		if err != nil {
			c.journal.Forget()
		}
	}()
	lines, again, err := c.journal.Read()
	if err != nil {
		return nil, err
	}
	if again {
		c.entries = nil
	} else if len(lines) == 0 {
		return c.state, nil
	}
	if len(c.entries)+len(lines) == 0 {
		return nil, fmt.Errorf("%s is empty or cut off: copy it again", c.journal.Path)
	}
	for _, line := range lines {
		e, err := parseEntry(line, len(c.entries)+1)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", c.journal.Path, err)
		}
		c.entries = append(c.entries, e)
	}
	c.state, err = c.replay(c.entries)
	if bad, ok := errors.AsType[entryError](err); ok {
		return nil, fmt.Errorf("%s: %w", c.journal.Path, damaged(bad.number, bad.error))
	}
	return c.state, err
}

// blankState returns a state that has only what a file of settings gives.
func (c *Campaign) blankState(name string) (State, error) {
	path := filepath.Join(c.dir, filepath.FromSlash(name))
	if c.blank.Settings == path {
		return c.blank, nil
	}
	settings, err := limits.ReadFile(path)
	if err == nil {
		c.blank, err = parseSettings(settings)
	}
	if err != nil {
		return State{}, fmt.Errorf("%s: %w", path, err)
	}
	c.blank.Settings = path
	return c.blank, nil
}

// commit appends the entry that prepare makes from the latest state, with other writers kept out meanwhile, and
// returns the state after it. An entry that the journal could not be read back with is refused. A nil entry adds nothing.
func (c *Campaign) commit(prepare func(*State) (*entry, error)) (*State, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	unlock, err := c.journal.Lock()
	if err != nil {
		return nil, err
	}
	defer unlock()
	before, err := c.refresh()
	if err != nil {
		return nil, err
	}
	e, err := prepare(before)
	if err != nil || e == nil {
		return before, err
	}
	e.Number, e.Time = len(c.entries)+1, now()
	line, err := json.Marshal(e)
	if err != nil {
		return nil, err
	}
	if e, err = parseEntry(line, e.Number); err != nil {
		return nil, err
	}
	entries := append(slices.Clip(c.entries), e)
	after, err := c.replay(entries)
	if bad, ok := errors.AsType[entryError](err); ok && bad.number < e.Number {
		return nil, fmt.Errorf("that does not fit entry %d of the journal: %w", bad.number, bad.error)
	} else if err != nil {
		return nil, err
	}
	if err := c.journal.Append(line); err != nil {
		return nil, fmt.Errorf("nothing was recorded: %w", err)
	}
	if _, again, err := c.journal.Read(); err != nil || again {
		c.journal.Forget()
	}
	c.entries, c.state = entries, after
	return after, nil
}

func now() time.Time { return time.Now().UTC().Truncate(time.Second) }
