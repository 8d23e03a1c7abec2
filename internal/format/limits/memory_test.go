package limits

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"
)

func TestTooManyLinesAreRefusedBeforeTheyAreHeld(t *testing.T) {
	lines := bytes.Repeat([]byte{'\n'}, Lines+1)
	path := filepath.Join(t.TempDir(), "long.csv")
	if err := os.WriteFile(path, lines, 0o666); err != nil {
		t.Fatal(err)
	}
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	if _, err := w.Write(lines); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	for limit, want := range map[int64]string{100e9: "lines, which is holo's limit", 1e9: "holo may use 1.0 GB"} {
		debug.SetMemoryLimit(limit)
		_, plain := ReadFile(path)
		_, zipped := Expand(packed.Bytes())
		for _, err := range []error{plain, zipped} {
			if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "damaged") {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
}
