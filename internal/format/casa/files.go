package casa

import (
	"archive/tar"
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/format/limits"
)

// Files are the files of a table and its subtables, in a folder or an archive.
type Files struct {
	folder  string // "" for an archive
	prefix  string // the table's folder within an archive
	parts   map[string]*io.SectionReader
	opened  []*os.File
	spool   *os.File // holds what had to be unpacked
	spooled int64
}

// Is reports whether path is a folder that holds a table, or a tar archive, which may be gzipped.
func Is(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() { // a pipe must not be read here
		_, err := os.Stat(filepath.Join(path, "table.dat"))
		return err == nil || info != nil && info.IsDir() && strings.EqualFold(filepath.Ext(filepath.Clean(path)), ".ms")
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // only read
	content, _ := unzipped(io.NewSectionReader(file, 0, info.Size()))
	_, err = tar.NewReader(content).Next()
	return err == nil
}

// Open opens a table's folder or archive. A gzipped archive is unpacked into one temporary file, which Close removes.
func Open(path string) (*Files, error) {
	f := &Files{parts: map[string]*io.SectionReader{}}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		f.folder = path
		return f, nil
	}
	archive, err := f.openFile(path)
	if err == nil {
		err = f.index(archive)
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// Close ends the use of the files and of every table in them.
func (f *Files) Close() {
	for _, file := range f.opened {
		_ = file.Close() // only read
	}
	if f.spool != nil {
		_ = os.Remove(f.spool.Name()) // already gone, except on Windows
	}
}

func (f *Files) openFile(path string) (*io.SectionReader, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not an ordinary file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f.opened = append(f.opened, file)
	return io.NewSectionReader(file, 0, info.Size()), nil
}

func (f *Files) open(name string) (part *io.SectionReader, err error) {
	if part = f.parts[path.Join(f.prefix, name)]; part != nil {
		return part, nil
	}
	if f.folder == "" {
		return nil, fs.ErrNotExist
	}
	f.parts[name], err = f.openFile(filepath.Join(f.folder, filepath.FromSlash(name)))
	return f.parts[name], err
}

func unzipped(stored *io.SectionReader) (content io.Reader, zipped bool) {
	r, err := gzip.NewReader(bufio.NewReaderSize(io.NewSectionReader(stored, 0, stored.Size()), readAhead))
	if err != nil {
		return stored, false
	}
	return r, true
}

// index finds the files in an archive. Their names are only keys, and are never used as paths.
func (f *Files) index(archive *io.SectionReader) error {
	content, zipped := unzipped(archive)
	entries := tar.NewReader(content)
	for {
		entry, err := entries.Next()
		if errors.Is(err, io.EOF) {
			if _, err = io.Copy(io.Discard, io.LimitReader(content, limits.TablePart)); err == nil { // gzip's checksum is last
				return f.findTable()
			}
		}
		if err != nil {
			return damagedArchive(err)
		}
		name := path.Clean(entry.Name)
		sparse := entry.Typeflag == tar.TypeGNUSparse || entry.PAXRecords["GNU.sparse.major"]+entry.PAXRecords["GNU.sparse.size"] != ""
		switch {
		case !strings.HasPrefix(path.Base(name), "table."):
		case entry.Typeflag == tar.TypeLink:
			f.parts[name] = f.parts[path.Clean(entry.Linkname)]
		case zipped || sparse:
			f.parts[name], err = f.unpack(entries, entry.Size)
		default:
			offset, _ := archive.Seek(0, io.SeekCurrent)
			f.parts[name] = io.NewSectionReader(archive, offset, entry.Size)
		}
		if err = errors.Join(err, limits.Check("files in an archive", len(f.parts), limits.ArchiveFiles)); err != nil {
			return err
		}
	}
}

func damagedArchive(err error) error {
	return fmt.Errorf("the archive is cut off or damaged (%w); copy it again", err)
}

func (f *Files) unpack(content io.Reader, size int64) (part *io.SectionReader, err error) {
	if size > limits.ArchiveBytes-f.spooled {
		return nil, fmt.Errorf("the archive holds more than %d GiB; unpack it, and name the folder", limits.ArchiveBytes>>30)
	}
	if f.spool == nil {
		if f.spool, err = os.CreateTemp("", "holo-*.tar"); err == nil {
			f.opened = append(f.opened, f.spool)
			_ = os.Remove(f.spool.Name()) // so that nothing is left if holo is killed
		}
	}
	if err == nil {
		_, err = io.Copy(f.spool, content)
	}
	if inTemporary := (*fs.PathError)(nil); errors.As(err, &inTemporary) {
		return nil, fmt.Errorf("the archive cannot be unpacked (%w); unpack it yourself, or set TMPDIR to a folder with room", err)
	} else if err != nil {
		return nil, damagedArchive(err)
	}
	f.spooled += size
	return io.NewSectionReader(f.spool, f.spooled-size, size), nil
}

// findTable finds the one table in an archive that is not inside another.
func (f *Files) findTable() error {
	var tables []string
	for _, name := range slices.Sorted(maps.Keys(f.parts)) {
		dir, inside := path.Dir(name), false
		for above := dir; above != path.Dir(above) && !inside; {
			above = path.Dir(above)
			inside = f.parts[path.Join(above, "table.dat")] != nil
		}
		// CASA keeps old flags in tables beside a Measurement Set.
		if path.Base(name) == "table.dat" && !inside && !strings.Contains(dir, ".flagversions/") {
			tables = append(tables, dir)
		}
	}
	switch len(tables) {
	case 0:
		return errors.New("the archive holds no Measurement Set; unpack it, and name the files in it")
	case 1:
		f.prefix = tables[0]
		return nil
	}
	return fmt.Errorf("the archive holds %d tables, such as %q and %q; unpack it, and name one", len(tables), tables[0], tables[1])
}
