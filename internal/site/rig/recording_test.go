package rig

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/radio-holography/holo/acquisition"
	"github.com/radio-holography/holo/raster"
)

var simulated = []string{SimulatedComment}

func must(t *testing.T, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

func planOf(t *testing.T, keys ...string) *acquisition.Plan {
	request, err := Request(configure(t, keys...))
	must(t, err)
	p, err := acquisition.NewPlan(request)
	must(t, err)
	return p
}

// frozen is a file of version 1, of a scan that was killed in its third row.
func frozen(t *testing.T) []byte {
	data, err := os.ReadFile("testdata/killed-v1.csv")
	must(t, err)
	return data
}

func place(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "raster.csv")
	must(t, os.WriteFile(path, data, 0o666))
	return path
}

func TestAFileCutAtAnyByteOpensAndResumesFromItsLastWholeRow(t *testing.T) {
	data, plan := frozen(t), planOf(t)
	start := bytes.Index(data, []byte("kind\n")) + len("kind\n")
	for cut := start; cut <= len(data); cut++ {
		if _, err := raster.Read(bytes.NewReader(data[:cut]), raster.ReadOptions{}); err != nil {
			t.Fatalf("cut at %d: %v", cut, err)
		}
		r := Recording{total: plan.Rows}
		kept, err := r.recall(data[:cut], plan, true)
		must(t, err)
		rows := bytes.Count(data[:cut], []byte("done 1 of 24\n")) + bytes.Count(data[:cut], []byte("done 2 of 24\n"))
		if samples := bytes.Count(kept, []byte(",map\n")) + bytes.Count(kept, []byte(",boresight\n")); r.Rows != rows || len(r.Earlier) != samples ||
			bytes.Contains(data[len(kept)-1:cut], []byte(" of 24\n")) || len(kept) != start && !bytes.HasSuffix(kept, []byte(" of 24\n")) {
			t.Fatalf("cut at %d: %d rows and %d samples in %d bytes, want %d and %d", cut, r.Rows, len(r.Earlier), len(kept), rows, samples)
		}
	}
}

func TestResumingReplacesTheTornWriteAndLocksTheFile(t *testing.T) {
	data, plan := frozen(t), planOf(t)
	path := place(t, data)
	r, err := Resume(path, plan, simulated)
	must(t, err)
	if _, err := Resume(path, plan, simulated); err == nil || !strings.Contains(err.Error(), "another holo") {
		t.Errorf("a second writer got %v", err)
	}
	must(t, r.Record([]raster.Sample{{Time: 2e9, Value: 1}}, 3))
	must(t, r.Close())
	got, _ := os.ReadFile(path)
	whole := bytes.Index(data, []byte("2 of 24\n")) + len("2 of 24\n")
	if want := string(data[:whole]) + "2000000000.000000,0.0000000000,0.0000000000,1.000000000e+00,0.000000000e+00,map\n# rows done 3 of 24\n"; string(got) != want {
		t.Errorf("the file is\n%s", got)
	}
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestOnlyTheSameScanIsResumed(t *testing.T) {
	data := string(frozen(t))
	for _, c := range []struct {
		want, content string
		keys          []string
	}{
		{"now asks for", data, []string{"scan.resolution_m", "0.1"}},
		{"now asks for", data, []string{"scan.power", "true"}},
		{"measurement.defocus_mm differs", data, []string{"measurement.defocus_mm", "17"}},
		{"measurement.conjugate differs", data, []string{"measurement.conjugate", "true"}},
		{"is simulated and the other is real", strings.Replace(data, SimulatedComment, "receiver: radio", 1), nil},
		{"use a newer holo", strings.Replace(data, "holo_scan: version 1", "holo_scan: version 2", 1), nil},
		{"not a raster as holo acquire left it", "u,v,re,im\n0,0,1,0\n", nil},
		{"not a raster as holo acquire left it", strings.ReplaceAll(data, "\n", "\r\n"), nil},
		{"not a raster as holo acquire left it", "", nil},
		{"is not a count of rows", strings.Replace(data, "done 2 of", "done 99 of", 1), nil},
		{"have been taken out", strings.ReplaceAll(data, "# rows done", "# was"), nil},
	} {
		path := place(t, []byte(c.content))
		_, err := Resume(path, planOf(t, c.keys...), simulated)
		if after, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), c.want) || string(after) != c.content {
			t.Errorf("error %v, want %s and no change", err, c.want)
		}
	}
	r, err := Resume(place(t, []byte(data)), planOf(t, "scan.rate_deg_s", "0.2", "scan.visit_interval_s", "5"), simulated)
	must(t, err) // a scan may be slowed down
	must(t, r.Close())
}

func TestCreateReplacesNothingAndLeavesNoEmptyFile(t *testing.T) {
	path := place(t, []byte("precious"))
	_, err := Create(path, planOf(t), nil)
	if after, _ := os.ReadFile(path); !errors.Is(err, fs.ErrExist) || string(after) != "precious" {
		t.Errorf("error %v; the file holds %q", err, after)
	}
	r, err := Create(path+"2", planOf(t), nil)
	must(t, err)
	must(t, r.Close())
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}
