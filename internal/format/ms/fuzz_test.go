package ms

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

// FuzzDamage overwrites some bytes in one of the sample's files. Reading may fail, but must not panic or hang.
func FuzzDamage(f *testing.F) {
	stored, err := os.ReadFile(sample)
	if err != nil {
		f.Fatal(err)
	}
	unzipped, err := gzip.NewReader(bytes.NewReader(stored))
	if err != nil {
		f.Fatal(err)
	}
	archive, _ := io.ReadAll(unzipped)
	var places [][]int // of the bytes that are not padding, in each file
	source := bytes.NewReader(archive)
	for entries := tar.NewReader(source); ; {
		entry, err := entries.Next()
		if err != nil {
			break
		}
		var used []int
		for start, i := len(archive)-source.Len(), 0; i < int(entry.Size); i++ {
			if len(bytes.Trim(archive[start+i:][:4], "\x00")) > 0 {
				used = append(used, start+i)
			}
		}
		if len(used) > 0 {
			places = append(places, used)
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		f.Add(random.Uint(), random.Uint(), []byte{byte(random.Uint())})
	}
	path := filepath.Join(f.TempDir(), "damaged.tar")
	f.Fuzz(func(t *testing.T, file, place uint, patch []byte) {
		used := places[file%uint(len(places))]
		damaged := bytes.Clone(archive)
		copy(damaged[used[place%uint(len(used))]:], patch)
		if err := os.WriteFile(path, damaged, 0o600); err != nil {
			t.Fatal(err)
		}
		beams, err := Read(t.Context(), path, Selection{}, nil)
		if err == nil && len(beams) == 0 {
			t.Error("neither beams nor an error")
		}
		for _, b := range beams {
			if b.Err == nil && len(b.Bands()) == 0 {
				t.Error("a beam has neither bands nor an error")
			}
		}
	})
}
