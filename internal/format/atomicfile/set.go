package atomicfile

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

// A Set is a group of files that appear together or not at all. The zero value is ready to use, and its methods may
// be called from several goroutines.
//
//	var set atomicfile.Set
//	defer set.Discard()
//	... set.Add(path, content) for each file ...
//	return set.Publish()
type Set struct {
	mu      sync.Mutex
	changes []change
	err     error // of the first Add that failed
}

// A change replaces the file at path with the one at temp, or with nothing if temp is empty.
type change struct {
	name       string // the path as it was given, before links were followed
	path, temp string
	backup     string // holds the old file while the set is being published
}

// Add writes content to disk, out of sight until [Set.Publish] puts it at path.
func (s *Set) Add(path string, content func(io.Writer) error) error {
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	temp, err := stage(target, content)
	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil {
		err = failure(path, err)
		s.err = cmp.Or(s.err, err)
		return err
	}
	s.changes = append(s.changes, change{name: path, path: target, temp: temp})
	return nil
}

// Postpone has [Set.Publish] put the file that was added at path in place after all those added so far.
func (s *Set) Postpone(path string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := slices.IndexFunc(s.changes, func(c change) bool { return c.name == path }); i >= 0 {
		postponed := s.changes[i]
		s.changes = append(slices.Delete(s.changes, i, i+1), postponed)
	}
}

// Remove has [Set.Publish] delete the file at path, if there is one: an earlier run's output that this run lacks.
func (s *Set) Remove(path string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if info, err := os.Lstat(path); err == nil && !info.IsDir() {
		s.changes = append(s.changes, change{path: path})
	}
}

// Publish puts every file in place, in the order they were added. If an Add failed, or a file cannot be replaced
// (on Windows, because a spreadsheet has it open), the old files stay or are put back. A crash during Publish can
// leave some files old and some new, each of them whole.
func (s *Set) Publish() error {
	defer s.Discard()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err != nil {
		return s.err
	}
	for i := range s.changes {
		if err := s.changes[i].apply(); err != nil {
			for j := i - 1; j >= 0; j-- {
				s.changes[j].undo()
			}
			return failure(s.changes[i].path, err)
		}
	}
	synced := map[string]bool{}
	for _, c := range s.changes {
		if c.backup != "" {
			remove(c.backup)
		}
		if dir := filepath.Dir(c.path); !synced[dir] {
			synced[dir] = true
			SyncDir(dir)
		}
	}
	s.changes = nil
	return nil
}

// Discard deletes whatever was added and not published.
func (s *Set) Discard() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range s.changes {
		if c.temp != "" {
			remove(c.temp)
		}
	}
	s.changes = nil
}

// apply makes the change, or fails and leaves the old file as it was.
func (c *change) apply() error {
	linked := false
	if info, err := os.Lstat(c.path); err == nil && !info.IsDir() {
		// A hard link keeps the old file in place until the rename; without links it must be moved aside.
		backup := hiddenName(c.path)
		if linked = c.temp != "" && os.Link(c.path, backup) == nil; !linked {
			if err := os.Rename(c.path, backup); err != nil {
				return err
			}
		}
		c.backup = backup
	}
	if c.temp == "" {
		return nil
	}
	err := os.Rename(c.temp, c.path)
	if err != nil && linked {
		remove(c.backup)
	} else if err != nil && c.backup != "" {
		c.undo()
	}
	return err
}

func (c *change) undo() {
	if c.backup == "" {
		remove(c.path)
		return
	}
	_ = os.Rename(c.backup, c.path) // if this fails too, the old content survives under the backup's name
}
