package sigmf

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/format/limits"
)

const (
	metaSuffix       = ".sigmf-meta"
	dataSuffix       = ".sigmf-data"
	collectionSuffix = ".sigmf-collection"
	archiveSuffix    = ".sigmf"

	maxMembers = 10_000 // files in an archive
)

// files opens plain files, and the members of archives as though each archive were a folder.
type files struct {
	opened  []*os.File
	members map[string]*io.SectionReader
}

func (f *files) open(name string) (*io.SectionReader, error) {
	if member, ok := f.members[name]; ok {
		return io.NewSectionReader(member, 0, member.Size()), nil
	}
	info, err := os.Stat(name)
	if errors.Is(err, fs.ErrPermission) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", name, fs.ErrNotExist)
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a plain file", name)
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	f.opened = append(f.opened, file)
	return io.NewSectionReader(file, 0, info.Size()), nil
}

// text returns the content of a metadata or collection file.
func (f *files) text(name string) ([]byte, error) {
	file, err := f.open(name)
	if err != nil {
		return nil, err
	}
	if file.Size() > maxMetadata {
		return nil, fmt.Errorf("%s: %w", name, &limits.Error{What: "bytes of metadata", Limit: maxMetadata})
	}
	return io.ReadAll(file)
}

func (f *files) close() error {
	var errs []error
	for _, file := range f.opened {
		errs = append(errs, file.Close())
	}
	f.opened = nil
	return errors.Join(errs...)
}

// recordings returns the base names of the recordings that a path stands for.
func (f *files) recordings(name string) ([]string, error) {
	switch filepath.Ext(name) {
	case metaSuffix, dataSuffix:
		return []string{strings.TrimSuffix(name, filepath.Ext(name))}, nil
	case collectionSuffix:
		return f.collection(name)
	case archiveSuffix:
		return f.archive(name)
	}
	if _, err := os.Stat(name + metaSuffix); err != nil {
		return nil, fmt.Errorf("%s is not a SigMF recording: name a %s, %s or uncompressed %s file", name, metaSuffix, collectionSuffix, archiveSuffix)
	}
	return []string{name}, nil
}

func (f *files) collection(name string) ([]string, error) {
	text, err := f.text(name)
	if err != nil {
		return nil, err
	}
	bases, err := parseCollection(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	for i, base := range bases {
		bases[i] = filepath.Join(filepath.Dir(name), base)
		// An archive may keep each recording in a folder of its name.
		if nested := filepath.Join(bases[i], base); f.members[nested+metaSuffix] != nil {
			bases[i] = nested
		}
	}
	return bases, nil
}

// archive notes where the members of a tar file lie, and returns its collection's recordings or its only one.
func (f *files) archive(name string) ([]string, error) {
	file, err := f.open(name)
	if err != nil {
		return nil, err
	}
	if f.members == nil {
		f.members = map[string]*io.SectionReader{}
	}
	var bases, collections []string
	for archive, seen := tar.NewReader(file), 1; ; seen++ {
		member, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = limits.Check("files in an archive", seen, maxMembers)
		}
		if err != nil {
			return nil, fmt.Errorf("%s cannot be read as an uncompressed tar archive: %w", name, err)
		}
		if member.Typeflag == tar.TypeGNUSparse || member.PAXRecords["GNU.sparse.major"]+member.PAXRecords["GNU.sparse.size"] != "" {
			return nil, fmt.Errorf("%s holds a sparse file: unpack it with tar first", name)
		}
		if member.Typeflag != tar.TypeReg || strings.HasPrefix(path.Base(member.Name), "._") { // macOS's own additions
			continue
		}
		at, err := file.Seek(0, io.SeekCurrent)
		if err != nil {
			return nil, err
		}
		inside := filepath.Join(name, filepath.FromSlash(path.Clean("/"+member.Name)))
		f.members[inside] = io.NewSectionReader(file, at, member.Size)
		if base, ok := strings.CutSuffix(inside, metaSuffix); ok && !slices.Contains(bases, base) {
			bases = append(bases, base)
		} else if strings.HasSuffix(inside, collectionSuffix) {
			collections = append(collections, inside)
		}
	}
	if len(collections) == 1 {
		return f.collection(collections[0])
	}
	if len(bases) != 1 {
		return nil, fmt.Errorf("%s holds %d recordings and no one collection that puts them in order: unpack it with tar and name the two", name, len(bases))
	}
	return bases, nil
}
