package casa

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/radio-holography/holo/internal/testkit/need"
)

func command(t testing.TB, program string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, args, err, &stderr)
	}
	return string(out)
}

func openTable(t testing.TB, path string) *Table {
	t.Helper()
	files, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(files.Close)
	table, err := files.Table()
	if err != nil {
		t.Fatal(err)
	}
	return table
}

// digest writes a column as dump.py does, reading it in pieces of random length.
func digest[T Value](w io.Writer, table *Table, name string) error {
	c, err := table.Column(name)
	if err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(1, 2))
	var p Piece[T]
	for row := 0; row < table.Rows; row += p.Rows {
		if err := p.Read(c, row, min(1+random.IntN(60), table.Rows-row)); err != nil {
			return err
		}
		for cell := range slices.Chunk(p.Values, max(p.Cell, 1)) {
			for _, length := range p.Shape {
				_ = binary.Write(w, binary.LittleEndian, int32(length))
			}
			_ = binary.Write(w, binary.LittleEndian, cell)
		}
	}
	return nil
}

var digests = map[string]func(io.Writer, *Table, string) error{
	"boolean": digest[bool], "int": digest[int32], "float": digest[float64], "double": digest[float64],
	"complex": digest[complex64], "dcomplex": digest[complex64],
	"string": func(w io.Writer, table *Table, name string) error {
		texts, err := Strings(table, name)
		for _, text := range texts {
			fmt.Fprintln(w, text)
		}
		return err
	},
}

// compare checks every column of the folders against casacore's reading. Each is read from the given sources.
func compare(t *testing.T, sources map[string][]string, leastColumns int) {
	args := []string{"testdata/dump.py"}
	tables := map[string][]*Table{}
	for folder, paths := range sources {
		args = append(args, folder)
		for _, path := range paths {
			tables[folder] = append(tables[folder], openTable(t, path))
		}
	}
	columns := 0
	for line := range strings.Lines(command(t, need.Python(t, "casacore"), args...)) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		folder, subtable, name, kind, want := fields[0], fields[1], fields[2], fields[3], fields[4]+" "+fields[5]
		columns++
		for _, table := range tables[folder] {
			var err error
			if subtable != "" {
				if table, err = table.Subtable(subtable); err != nil {
					t.Fatal(err)
				}
			}
			sum := sha256.New()
			err = digests[kind](sum, table, name)
			if got := fmt.Sprintf("%d %x", table.Rows, sum.Sum(nil)); err != nil || got != want {
				t.Errorf("%s %s/%s differs from casacore's reading (error %v)", filepath.Base(folder), subtable, name, err)
			}
		}
	}
	if t.Logf("%d columns compared", columns); columns < leastColumns {
		t.Errorf("only %d columns were compared", columns)
	}
}

func TestRealFilesEqualCasacore(t *testing.T) {
	t.Parallel()
	archives, _ := filepath.Glob(filepath.Join(need.Shared(t, "data/measurement-sets"), "*.tar.gz"))
	dir, sources := t.TempDir(), map[string][]string{}
	for _, archive := range archives {
		command(t, "tar", "-xzf", archive, "-C", dir)
		sources[filepath.Join(dir, strings.TrimSuffix(filepath.Base(archive), ".tar.gz"))] = []string{archive}
	}
	compare(t, sources, 450)
}

func TestLayouts(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	command(t, need.Python(t, "casacore"), "testdata/layouts.py", dir)
	in := func(name string) string { return filepath.Join(dir, name) }

	t.Run("equal casacore", func(t *testing.T) {
		folders, _ := filepath.Glob(in("[^r]*"))
		sources := map[string][]string{}
		for _, folder := range folders {
			command(t, "tar", "--sparse", "-cf", folder+".tar", "-C", dir, filepath.Base(folder))
			sources[folder] = []string{folder, folder + ".tar"}
		}
		compare(t, sources, 180)
	})
	t.Run("keywords", func(t *testing.T) {
		c, err := openTable(t, in("StandardStMan-big")).Column("text")
		if err != nil {
			t.Fatal(err)
		}
		info := c.Keywords.Get("MEASINFO").Fields
		if info.Get("Ref").Text() != "AZEL" || !slices.Equal(info.Get("TabRefCodes").Integers, []int{3, 4}) {
			t.Errorf("MEASINFO is %+v", info)
		}
	})
	t.Run("refusals", func(t *testing.T) {
		command(t, "tar", "-czf", in("two.tgz"), "-C", dir, "tiled-big", "tiled-little")
		command(t, "tar", "-czf", in("cut.tgz"), "-C", dir, "tiled-big")
		for _, err := range []error{
			os.Truncate(in("cut.tgz"), 5000), os.Truncate(in("tiled-big/table.f6_TSM0"), 500), os.Remove(in("tiled-little/table.f6")),
			os.Truncate(in("StandardStMan-big/table.dat"), 900), os.Remove(in("grown-little/table.lock")),
		} {
			if err != nil {
				t.Fatal(err)
			}
		}
		for _, c := range [][3]string{
			{"refused-little", "old", `column old is kept by the storage manager "StManAipsIO"`},
			{"refused-little", "absent", "column absent is missing"},
			{"refused-little", "new", "does not hold values of type float64"},
			{"refused-selection", "new", `"RefTable"`},
			{"two.tgz", "uvw", "holds 2 tables"},
			{"cut.tgz", "uvw", "archive is cut off"},
			{"tiled-big", "uvw", "column uvw, in table.f6*, is damaged"},
			{"tiled-little", "uvw", "table.f6 is missing"},
			{"StandardStMan-big", "double", "table.dat is damaged"},
			{"grown-little", "gaps", "table.lock is lost"},
		} {
			if err := readColumn(in(c[0]), c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
				t.Errorf("%s, column %s: got %v, want %q", c[0], c[1], err, c[2])
			}
		}
	})
}

func readColumn(path, name string) error {
	files, err := Open(path)
	if err != nil {
		return err
	}
	defer files.Close()
	table, err := files.Table()
	if err == nil {
		_, err = Cells[float64](table, name)
	}
	return err
}
