package limits

import (
	"bytes"
	"compress/gzip"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func zipped(t *testing.T, data []byte) []byte {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	_, err := w.Write(data)
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return buffer.Bytes()
}

// refuses checks that read gives a limit's error, and allocates less than a megabyte on the way.
func refuses(t *testing.T, read func() ([]byte, error)) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := read()
	runtime.ReadMemStats(&after)
	if _, ok := errors.AsType[*Error](err); !ok || after.TotalAlloc-before.TotalAlloc > 1<<20 {
		t.Errorf("error %v after allocating %d bytes", err, after.TotalAlloc-before.TotalAlloc)
	}
}

func TestLargeFileIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "sparse")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Truncate(path, FileBytes+1)); err != nil {
		t.Fatal(err)
	}
	refuses(t, func() ([]byte, error) { return ReadFile(path) })
}

func TestGzipBombs(t *testing.T) {
	const limit = 8 << 20
	honest := zipped(t, make([]byte, limit+1))
	understated := slices.Concat(honest, zipped(t, []byte("x")))
	for _, bomb := range [][]byte{honest, understated} {
		refuses(t, func() ([]byte, error) { return expand(bomb, limit) })
	}
	if data, err := expand(honest, limit+1); len(data) != limit+1 || err != nil {
		t.Errorf("at the limit: %d bytes, %v", len(data), err)
	}
}

func TestCutOffGzip(t *testing.T) {
	whole := zipped(t, []byte(strings.Repeat("0.5,1.25\n", 100)))
	for n := 2; n < len(whole); n++ {
		if _, err := Expand(whole[:n]); err == nil || !strings.Contains(err.Error(), "cut off") {
			t.Errorf("%d of %d bytes: %v", n, len(whole), err)
		}
	}
}
