package casa

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/radio-holography/holo/internal/format/limits"
)

// A Table is an open casacore table.
type Table struct {
	Rows     int
	Keywords Keywords

	files    *Files
	dir      string // within files: "" for the main table
	order    binary.ByteOrder
	private  Keywords
	columns  []*Column
	managers []*manager
}

// A manager is a storage manager as table.dat describes it.
type manager struct {
	kind    string
	number  int    // it keeps its data in table.f<number>
	info    []byte // what it wrote into table.dat
	columns []*Column
}

// Table opens the main table.
func (f *Files) Table() (*Table, error) { return f.table("") }

// Subtable opens the table that a keyword refers to. It must lie inside its parent's folder.
func (t *Table) Subtable(name string) (*Table, error) {
	keyword := t.Keywords.Get(name)
	if keyword.kind != typeTable {
		return nil, fmt.Errorf("it has no %s table", name)
	}
	dir, inside := strings.CutPrefix(keyword.Text(), "././")
	if !inside || !fs.ValidPath(dir) {
		dir = name // recorded by its old full path, before the table was moved
	}
	return t.files.table(path.Join(t.dir, dir))
}

func (f *Files) table(dir string) (*Table, error) {
	t := &Table{files: f, dir: dir}
	s, err := t.metadata("table.dat")
	if err != nil {
		return nil, err
	}
	version := s.object("Table", 3)
	t.Rows = s.size(version > 2)
	if t.order = binary.BigEndian; s.uint() == 1 {
		t.order = binary.LittleEndian
	}
	if kind := s.string(); kind != "PlainTable" && s.err == nil {
		return nil, fmt.Errorf("%s is a %.40q, which only refers to other tables; %s", path.Join(dir, "table.dat"), kind, rewrite)
	}
	t.describe(s)
	if version == 1 {
		t.Keywords = s.keywords(0)
	}
	if separate := t.bind(s); s.err != nil {
		return nil, t.damaged("table.dat", s.err)
	} else if !separate {
		return nil, fmt.Errorf("the table is packed into a MultiFile, which holo does not read; %s", rewrite)
	}
	t.countRows()
	return t, limits.Check("rows in a casacore table", t.Rows, limits.TableRows)
}

// rewrite is the remedy for a sound table that this package cannot read.
const rewrite = "write a plain copy with CASA's split (keepmms=False) or DP3"

// describe reads the keywords and the columns' descriptions.
func (t *Table) describe(s *stream) {
	version := s.object("TableDesc", 2)
	for range 3 { // its name, version and comment
		s.string()
	}
	if t.Keywords = s.keywords(0); version > 1 {
		t.private = s.keywords(0)
	}
	for n := s.uint(); n > 0 && s.err == nil; n-- {
		t.columns = append(t.columns, t.describeColumn(s))
	}
}

func (t *Table) describeColumn(s *stream) *Column {
	const directOption = 1
	s.uint()
	class := s.string()
	s.uint()
	c := &Column{table: t, Name: s.string(), array: strings.HasPrefix(class, "Array")}
	for range 3 { // its comment, and the manager and group that it would have by default
		s.string()
	}
	c.kind = dataType(s.int())
	c.indirect = s.int()&directOption == 0 && c.array
	if axes := s.int(); axes != 0 {
		c.shape = s.shape()
	}
	c.longest = s.uint()
	c.Keywords = s.keywords(0)
	s.uint()
	switch {
	case c.array:
		s.bool()
	case c.kind != typeRecord:
		s.elements(&Keyword{Name: c.Name}, c.kind, 1) // the default value
	}
	return c
}

// bind reads which manager keeps each column, and reports whether the managers have files of their own.
func (t *Table) bind(s *stream) (separate bool) {
	const separateFiles = 2 // of casacore's StorageOption
	separate = true
	switch version := -s.int(); version {
	case 2:
		s.uint() // the rows again
	case 3:
		s.size(true)
		separate = s.int() >= separateFiles
		s.uint()
	default:
		s.fail("its set of columns has a version that holo does not read")
	}
	s.uint()
	for n := s.count(8); n > 0 && s.err == nil; n-- {
		t.managers = append(t.managers, &manager{kind: s.string(), number: s.uint()})
	}
	for _, c := range t.columns {
		if s.uint() == 1 {
			c.Keywords = s.keywords(0)
		}
		s.string() // its first name
		s.uint()
		number := s.uint()
		if c.array && s.bool() {
			c.shape = s.shape()
		}
		i := slices.IndexFunc(t.managers, func(m *manager) bool { return m.number == number })
		if i < 0 {
			s.fail("column %.40q has no storage manager", c.Name)
			return separate
		}
		c.manager, c.place = t.managers[i], len(t.managers[i].columns)
		c.manager.columns = append(c.manager.columns, c)
	}
	for _, m := range t.managers {
		m.info = s.take(s.uint())
	}
	return separate
}

// countRows prefers the count in the lock file, since casacore does not rewrite table.dat when only rows are added.
// Without it, the storage managers notice a count that is out of date.
func (t *Table) countRows() {
	const syncOffset = 264
	s, err := t.metadata("table.lock")
	if err != nil {
		return
	}
	s.take(syncOffset)
	if rows := s.size(s.object("sync", 2) == 2); s.err == nil && rows > 0 {
		t.Rows = rows
	}
}

// metadata reads a whole file of AipsIO.
func (t *Table) metadata(name string) (*stream, error) {
	f, err := t.open(name)
	if err != nil {
		return nil, err
	}
	s := f.stream(0, f.size())
	if s.order = binary.BigEndian; s.err != nil {
		return nil, t.damaged(name, s.err)
	}
	return &s, nil
}

func (t *Table) open(name string) (*file, error) {
	source, err := t.files.open(path.Join(t.dir, name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is missing; copy the whole folder again", path.Join(t.dir, name))
	}
	return &file{source: source, order: t.order}, err
}

func (t *Table) damaged(name string, err error) error {
	return fmt.Errorf("%s is damaged (%w); copy it again", path.Join(t.dir, name), err)
}
