package input

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/radio-holography/holo/internal/format/fits"
	"github.com/radio-holography/holo/internal/format/limits"
	"github.com/radio-holography/holo/internal/format/table"
	"github.com/radio-holography/holo/raster"
)

// A candidate is a file on its way into a Source.
type candidate struct {
	path       string
	piped      []byte
	half, void bool // it holds half of a beam; it is empty or cannot be read
	role       role
	rest       string // the path without the word that gave its role
	partner    *candidate
}

// role is what a file's name says that it holds.
type role int

const (
	amplitude role = iota - 1
	unsaid
	phase
)

// Group returns a Source for each path, in order, except that the two halves of a beam make one. Halves are known by
// their content, and paired first by names that differ only in "amp" and "phase", then by standing side by side.
// A file that cannot be read, or a half without a partner, is a Source whose Load will say so.
func Group(paths []string) []Source {
	files := make([]*candidate, len(paths))
	for i, path := range paths {
		files[i] = &candidate{path: path}
		if files[i].role, files[i].rest = roleOf(path); len(paths) > 1 {
			files[i].examine()
		}
	}
	pair(files)
	var sources []Source
	for i, file := range files {
		members := []*candidate{file}
		if file.partner != nil {
			if slices.Contains(files[:i], file.partner) {
				continue
			}
			if members = append(members, file.partner); file.role > file.partner.role {
				slices.Reverse(members)
			}
		}
		var source Source
		for _, member := range members {
			source.Paths, source.piped = append(source.Paths, member.path), append(source.piped, member.piped)
		}
		sources = append(sources, source)
	}
	name(sources)
	return sources
}

func pair(files []*candidate) {
	for _, a := range files {
		for _, b := range files {
			// A missing or empty partner is paired too, so that it is the one fault reported.
			fit := a.half && (b.half || b.void) || a.void && b.half
			if fit && a.role == amplitude && b.role == phase && a.rest == b.rest && a.partner == nil && b.partner == nil {
				a.partner, b.partner = b, a
			}
		}
	}
	for i := 1; i < len(files); i++ {
		a, b := files[i-1], files[i]
		// Among many files, names that tell the role but do not match are those of two different beams.
		fit := a.half && b.half && (a.role == unsaid || b.role == unsaid)
		if len(files) == 2 {
			fit = a.half && (b.half || b.void) || a.void && b.half
		}
		if fit && (a.role != b.role || a.role == unsaid) && a.partner == nil && b.partner == nil {
			a.partner, b.partner = b, a
		}
	}
}

// roleOf looks for the last word in a file's name that says what it holds.
func roleOf(path string) (role, string) {
	dir, base := filepath.Split(filepath.Clean(path))
	base = strings.TrimSuffix(strings.ToLower(base), ".gz")
	found, at, word := unsaid, -1, ""
	for i, spelling := range []string{"amplitude", "ampl", "amp", "phase", "pha", "phs"} {
		if j := strings.LastIndex(base, spelling); j > at {
			if found, at, word = amplitude, j, spelling; i >= 3 {
				found = phase
			}
		}
	}
	if found == unsaid {
		return unsaid, path
	}
	return found, dir + base[:at] + base[at+len(word):]
}

// examine finds out whether the file is half of a beam, from its first lines if it is text.
func (c *candidate) examine() {
	head, err := c.head()
	switch {
	case err != nil:
	case fits.Is(head) && c.piped != nil:
		head = c.piped
	case fits.Is(head):
		head, err = limits.ReadFile(c.path)
	default:
		var text string
		if text, err = table.Decode(head, table.Spec{}); !errors.Is(err, table.ErrEmpty) {
			head, err = []byte(text[:strings.LastIndexByte(text, '\n')+1]), nil
		}
	}
	if c.void = err != nil; !c.void {
		_, err = raster.Read(bytes.NewBuffer(head), Options{})
		c.half = errors.Is(err, raster.ErrHalfOfPair)
	}
}

// head returns the start of the file, with gzip undone.
func (c *candidate) head() ([]byte, error) {
	file, err := os.Open(c.path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	var source io.ReadSeeker = file
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		if c.piped, err = limits.ReadAll(file); err != nil {
			return nil, err
		}
		source = bytes.NewReader(c.piped)
	}
	var content io.Reader = source
	if unzipped, err := gzip.NewReader(source); err == nil {
		content = unzipped
	} else if _, err := source.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(content, 2048))
}

// name calls each source after its file, adding the folder and then a number where that is needed to tell them apart.
func name(sources []Source) {
	uses := map[string]int{}
	for i, source := range sources {
		base := filepath.Base(source.Paths[0])
		if strings.EqualFold(filepath.Ext(base), ".gz") {
			base = base[:len(base)-len(".gz")]
		}
		sources[i].Name = safe(strings.TrimSuffix(base, filepath.Ext(base)))
		uses[strings.ToLower(sources[i].Name)]++
	}
	taken := names{}
	for i, source := range sources {
		stem := source.Name
		if dir := filepath.Base(filepath.Dir(source.Paths[0])); uses[strings.ToLower(stem)] > 1 && strings.Trim(dir, `./\`) != "" {
			stem = safe(dir) + "-" + stem
		}
		sources[i].Name = taken.unique(stem)
	}
}

// names are those in use, in lower case, since some file systems ignore case.
type names map[string]bool

// unique takes a name, and adds a number to it if it is in use.
func (taken names) unique(stem string) string {
	name := stem
	for n := 2; taken[strings.ToLower(name)]; n++ {
		name = stem + "-" + strconv.Itoa(n)
	}
	taken[strings.ToLower(name)] = true
	return name
}

func safe(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("+-_.", r) {
			return r
		}
		return '_'
	}, name)
	if name = strings.Trim(name, "."); name == "" {
		return "raster"
	}
	return name
}
