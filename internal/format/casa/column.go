package casa

import (
	"fmt"
	"path"
	"slices"

	"github.com/radio-holography/holo/internal/format/limits"
)

// A Column is a column of a table.
type Column struct {
	Name     string
	Keywords Keywords

	table    *Table
	manager  *manager
	place    int // among its manager's columns
	kind     dataType
	array    bool
	indirect bool  // an array that a bucket refers to by its offset in another file
	shape    []int // of every cell, if that is fixed
	longest  int   // the length of strings, if that is fixed
	storage  storage
}

// A storage is one column as its storage manager keeps it.
type storage interface {
	// locate finds the cell in a row, and as many of those after it as can be fetched with it.
	locate(row int) (run, error)
	// fetch fills dst with the first cells of the run that was last located.
	fetch(dst []byte, r run) error
}

// A run is a number of consecutive cells of one shape.
type run struct {
	rows  int
	shape []int // empty for a scalar
	cell  int   // the values in each cell; 0 if the cells are undefined

	file          *file
	offset, first int  // the run begins with element first of the array at offset
	repeated      bool // one stored cell stands for them all
}

// Has reports whether the table has a column.
func (t *Table) Has(name string) bool {
	return slices.ContainsFunc(t.columns, func(c *Column) bool { return c.Name == name })
}

// Column opens a column.
func (t *Table) Column(name string) (*Column, error) {
	i := slices.IndexFunc(t.columns, func(c *Column) bool { return c.Name == name })
	if i < 0 {
		return nil, fmt.Errorf("column %s is missing", path.Join(t.dir, name))
	}
	c := *t.columns[i]
	if c.kind.bytes() == 0 && (c.kind != typeString || c.array) {
		return nil, fmt.Errorf("column %s holds neither numbers nor single strings", &c)
	}
	open, known := storageManagers[c.manager.kind]
	if !known {
		return nil, fmt.Errorf("column %s is kept by the storage manager %.40q, which holo does not read; %s", &c, c.manager.kind, rewrite)
	}
	main, err := t.open(c.fileName(""))
	if err != nil {
		return nil, err
	}
	if c.storage, err = open(&c, main); err != nil {
		return nil, c.damaged(err)
	}
	return &c, nil
}

var storageManagers = map[string]func(*Column, *file) (storage, error){
	"StandardStMan":    openStandard,
	"IncrementalStMan": openIncremental,
	"TiledShapeStMan":  openTiled,
	"TiledColumnStMan": openTiled,
	"TiledCellStMan":   openTiled,
}

// String returns the column's name, after that of its subtable.
func (c *Column) String() string { return path.Join(c.table.dir, c.Name) }

func (c *Column) fileName(suffix string) string {
	return fmt.Sprintf("table.f%d%s", c.manager.number, suffix)
}

func (c *Column) damaged(err error) error {
	return fmt.Errorf("column %s, in %s*, is damaged (%w); copy it again", c, path.Join(c.table.dir, c.fileName("")), err)
}

// checkRows compares the rows that a storage manager holds with those of its table.
func (c *Column) checkRows(rows int) error {
	if rows != c.table.Rows {
		return fmt.Errorf("it has %d rows and its table has %d, as when table.lock is lost or the table is still being written", rows, c.table.Rows)
	}
	return nil
}

// volume returns the number of values in an array.
func volume(shape []int) (int, error) {
	n := 1
	for _, length := range shape {
		if length > limits.TableCell || n*length > limits.TableCell {
			return 0, &limits.Error{What: "values in one cell or tile", Limit: limits.TableCell}
		}
		n *= length
	}
	return n, nil
}
