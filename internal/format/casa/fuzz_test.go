package casa

import (
	"bytes"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"
)

// FuzzTable replaces one file of a table that has all three kinds of storage manager, and reads every column.
func FuzzTable(f *testing.F) {
	sound, err := Open("testdata/tiled.ms.tar.gz")
	if err != nil {
		f.Fatal(err)
	}
	defer sound.Close()
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(sound.parts)), func(name string) bool {
		return strings.Count(name, "/") > 1 && !strings.Contains(name, "/STATE/")
	})
	for i, name := range names {
		content, _ := io.ReadAll(sound.parts[name])
		f.Add(uint(i), content)
		f.Add(uint(i), content[:len(content)/2])
	}
	f.Fuzz(func(t *testing.T, which uint, content []byte) {
		files := &Files{prefix: sound.prefix, parts: maps.Clone(sound.parts)}
		files.parts[names[which%uint(len(names))]] = io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))
		table, err := files.Table()
		if err != nil {
			return
		}
		if states, err := table.Subtable("STATE"); err == nil {
			_, _ = Strings(states, "OBS_MODE")
		}
		for _, described := range table.columns {
			if c, err := table.Column(described.Name); err == nil {
				readEnds[bool](t, c)
				readEnds[int32](t, c)
				readEnds[float64](t, c)
				readEnds[complex64](t, c)
			}
		}
	})
}

func readEnds[T Value](t *testing.T, c *Column) {
	const count = 40
	var p Piece[T]
	for _, row := range []int{0, c.table.Rows - count} {
		if p.Read(c, row, count) == nil && (p.Rows < 1 || p.Rows > count || len(p.Values) != p.Rows*p.Cell) {
			t.Errorf("column %s gave %d values for %d rows of %d", c, len(p.Values), p.Rows, p.Cell)
		}
	}
}
