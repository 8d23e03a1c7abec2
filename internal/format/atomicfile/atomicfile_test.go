package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"
)

func text(s string) func(io.Writer) error { return Bytes([]byte(s)) }

var errFull = errors.New("disk full")

func failing(w io.Writer) error {
	_, _ = w.Write(make([]byte, 100_000))
	return errFull
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// holds checks everything in a folder, hidden files included.
func holds(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	got := map[string]string{}
	for _, entry := range entries {
		data, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		got[entry.Name()] = string(data)
	}
	if !maps.Equal(got, want) {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a")
	must(t, Write(path, text("old")))
	if err := Write(path, failing); !errors.Is(err, errFull) || !strings.Contains(err.Error(), path) {
		t.Errorf("error %v", err)
	}
	holds(t, dir, map[string]string{"a": "old"})
	must(t, Write(path, text("new")))
	holds(t, dir, map[string]string{"a": "new"})
	if err := Write(filepath.Join(dir, "no", "b"), text("")); !errors.Is(err, fs.ErrNotExist) || strings.Contains(err.Error(), ".tmp") {
		t.Errorf("error %v", err)
	}
}

func TestPermissionsAndLinks(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has neither")
	}
	dir := t.TempDir()
	mode := func(name string) fs.FileMode {
		info, err := os.Stat(filepath.Join(dir, name))
		must(t, err)
		return info.Mode()
	}
	must(t, os.WriteFile(filepath.Join(dir, "plain"), nil, 0o666))
	must(t, os.WriteFile(filepath.Join(dir, "private"), nil, 0o600))
	must(t, os.Symlink("private", filepath.Join(dir, "link")))
	must(t, Write(filepath.Join(dir, "new"), text("")))
	must(t, Write(filepath.Join(dir, "link"), text("x")))
	if mode("new") != mode("plain") || mode("private") != 0o600 {
		t.Errorf("modes %v and %v", mode("new"), mode("private"))
	}
	holds(t, dir, map[string]string{"plain": "", "new": "", "private": "x", "link": "x"})
}

func TestOneCreatorWins(t *testing.T) {
	dir := t.TempDir()
	errs := make([]error, 8)
	var all sync.WaitGroup
	for i := range errs {
		all.Go(func() { errs[i] = Create(filepath.Join(dir, "a"), text(strconv.Itoa(i))) })
	}
	all.Wait()
	winners := ""
	for i, err := range errs {
		if err == nil {
			winners += strconv.Itoa(i)
		} else if !errors.Is(err, fs.ErrExist) {
			t.Error(err)
		}
	}
	holds(t, dir, map[string]string{"a": winners})
}

func TestSetIsAllOrNothing(t *testing.T) {
	old := map[string]string{"a": "old", "stale": "old"}
	for name, c := range map[string]struct {
		spoil func(set *Set, dir string)
		want  map[string]string
	}{
		"published":      {nil, map[string]string{"a": "new", "b": "new", "c": "new"}},
		"a write fails":  {func(set *Set, dir string) { _ = set.Add(filepath.Join(dir, "d"), failing) }, old},
		"a rename fails": {func(set *Set, _ string) { remove(set.changes[3].temp) }, old},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			for name, content := range old {
				must(t, Write(filepath.Join(dir, name), text(content)))
			}
			var set Set
			set.Remove(filepath.Join(dir, "stale"))
			for _, name := range []string{"a", "b", "c"} {
				must(t, set.Add(filepath.Join(dir, name), text("new")))
			}
			if c.spoil != nil {
				c.spoil(&set, dir)
			}
			if err := set.Publish(); (err != nil) != (c.spoil != nil) {
				t.Errorf("error %v", err)
			}
			holds(t, dir, c.want)
		})
	}
}
