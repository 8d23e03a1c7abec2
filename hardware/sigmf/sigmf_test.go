package sigmf_test

import (
	"archive/tar"
	"bytes"
	"context"
	"crypto/sha512"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/sigmf"
	"github.com/radio-holography/holo/internal/testkit/need"
)

var night = time.Date(2030, 1, 31, 22, 0, 0, 0, time.UTC)

const dated = `{"core:sample_start": 0, "core:datetime": "2030-01-31T22:00:00Z"}`

// meta is two channels of ci8 at 1 kHz, unless the further global keys say otherwise.
func meta(global, captures string) string {
	return `{"global": {"core:version": "1.2.0", "core:datatype": "ci8", "core:sample_rate": 1000, "core:num_channels": 2` +
		global + `}, "captures": [` + captures + `], "annotations": []}`
}

// write makes a scratch folder of the given names and contents the working folder.
func write(t *testing.T, files ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for file := range slices.Chunk(files, 2) {
		if err := errors.Join(os.MkdirAll(filepath.Dir(file[0]), 0o777), os.WriteFile(file[0], []byte(file[1]), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
}

// play returns every block of a recording.
func play(options sigmf.Options, paths ...string) (r *sigmf.Recording, blocks []hardware.Block, err error) {
	if r, err = sigmf.Open(options, paths...); err != nil {
		return nil, nil, err
	}
	for {
		block, err := r.Read(context.Background())
		if errors.Is(err, io.EOF) {
			return r, blocks, r.Close()
		} else if err != nil {
			return r, blocks, errors.Join(err, r.Close())
		}
		block.Signal, block.Reference = bytes.Clone(block.Signal), bytes.Clone(block.Reference)
		blocks = append(blocks, block)
	}
}

// transcript spells out blocks whose samples are letters.
func transcript(blocks []hardware.Block) string {
	var parts []string
	for _, b := range blocks {
		part := fmt.Sprintf("%v %s/%s", b.Time.Sub(night), b.Signal, b.Reference)
		if b.Overflow {
			part += " overflow"
		}
		if b.Restart {
			part += " restart"
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ", ")
}

func TestEveryComplexDatatype(t *testing.T) {
	const half, quarter = 0.5, 0.25 // the signal is ½ − ¼j of full scale, and the reference −1 + 0j
	floats := []float32{half, -quarter, -1, 0}
	for name, c := range map[string]struct{ stored, want any }{
		"ci8":  {[]int8{64, -32, -128, 0}, []int8{64, -32, -128, 0}},
		"cu8":  {[]uint8{192, 96, 0, 128}, []uint8{192, 96, 0, 128}},
		"ci16": {[]int16{16384, -8192, -32768, 0}, []int16{16384, -8192, -32768, 0}},
		"cu16": {[]uint16{49152, 24576, 0, 32768}, []int16{16384, -8192, -32768, 0}},
		"ci32": {[]int32{1 << 30, -1 << 29, -1 << 31, 0}, floats},
		"cu32": {[]uint32{3 << 30, 3 << 29, 0, 1 << 31}, floats},
		"cf32": {floats, floats},
		"cf64": {[]float64{half, -quarter, -1, 0}, floats},
	} {
		for suffix, order := range map[string]binary.ByteOrder{"_le": binary.LittleEndian, "_be": binary.BigEndian} {
			if strings.HasSuffix(name, "8") {
				suffix = ""
			}
			frame, _ := binary.Append(nil, order, c.stored)
			want, _ := binary.Append(nil, binary.LittleEndian, c.want)
			write(t, "a.sigmf-meta", meta(`, "core:datatype": "`+name+suffix+`"`, dated), "a.sigmf-data", strings.Repeat(string(frame), 3))
			_, blocks, err := play(sigmf.Options{}, "a")
			if err != nil || len(blocks) != 1 || blocks[0].Len() != 3 || (blocks[0].Format == hardware.CU8) != (name == "cu8") ||
				!bytes.Equal(blocks[0].Signal, bytes.Repeat(want[:len(want)/2], 3)) || !bytes.Equal(blocks[0].Reference, bytes.Repeat(want[len(want)/2:], 3)) {
				t.Errorf("%s%s: %v, %v", name, suffix, blocks, err)
			}
		}
	}
}

func TestCaptures(t *testing.T) {
	const data = "aaAAbbBBccCCddDD"
	for _, c := range []struct{ name, global, captures, data, want, warning string }{
		{"one", "", dated, data, "0s aabbccdd/AABBCCDD", ""},
		{"a time as Python prints it", "", `{"core:sample_start": 0, "core:datetime": "2030-01-31 22:00:00.5+0000"}`, data, "500ms aabbccdd/AABBCCDD", ""},
		{"lost samples", "", dated + `, {"core:sample_start": 2, "core:global_index": 502}, {"core:sample_start": 3}`, data,
			"0s aabb/AABB, 502ms cc/CC overflow, 503ms dd/DD", ""},
		{"an index beyond a float's precision", "", `{"core:sample_start": 0, "core:global_index": 100000000000000000, "core:datetime": "2030-01-31T22:00:00Z"},
			{"core:sample_start": 2.0, "core:global_index": 100000000000000003}`, data, "0s aabb/AABB, 3ms ccdd/CCDD overflow", ""},
		{"the index starts again", "", dated + `, {"core:sample_start": 2, "core:global_index": 0, "core:datetime": "2030-01-31T22:01:00Z"}`, data,
			"0s aabb/AABB, 1m0s ccdd/CCDD restart", ""},
		{"a jump in time", "", dated + `, {"core:sample_start": 2, "core:datetime": "2030-01-31T22:00:00.250Z"}`, data, "0s aabb/AABB, 250ms ccdd/CCDD restart", ""},
		{"a rounded time", "", dated + `, {"core:sample_start": 2, "core:datetime": "2030-01-31T22:00:00Z"}`, data, "0s aabb/AABB, 2ms ccdd/CCDD", ""},
		{"retuned", "", `{"core:sample_start": 0, "core:frequency": 1e9}, {"core:sample_start": 2, "core:frequency": 2e9, "core:datetime": "2030-01-31T23:00:00+01:00"}`, data,
			"-2ms aabb/AABB, 0s ccdd/CCDD restart", ""},
		{"an empty capture keeps its break", "", dated + `, {"core:sample_start": 2, "core:global_index": 9}, {"core:sample_start": 2}`, data,
			"0s aabb/AABB, 9ms ccdd/CCDD overflow", ""},
		{"absolute indices", `, "core:offset": 1000`, `{"core:sample_start": 1001, "core:datetime": "2030-01-31T22:00:00Z"}`, data, "0s bbccdd/BBCCDD", ""},
		{"relative indices", `, "core:offset": 1000`, dated, data, "0s aabbccdd/AABBCCDD", ""},
		{"headers and a trailer", `, "core:dataset": "a.sigmf-data", "core:trailing_bytes": 5`,
			`{"core:sample_start": 0, "core:header_bytes": 3, "core:datetime": "2030-01-31T22:00:00Z"}, {"core:sample_start": 1, "core:header_bytes": 1}`,
			"###aaAA#bbBBccCC#####", "0s aa/AA, 1ms bbcc/BBCC", ""},
		{"cut in a sample", "", dated, data[:11], "0s aabb/AABB", "middle of a sample"},
		{"cut before a capture", "", dated + `, {"core:sample_start": 100}`, data, "0s aabbccdd/AABBCCDD", "ends in capture 1 of 2"},
		{"no captures", "", "", data, time.Unix(0, 0).Sub(night).String() + " aabbccdd/AABBCCDD", "no core:datetime"},
		{"a right hash", fmt.Sprintf(`, "core:trailing_bytes": 4, "core:sha512": "%X"`, sha512.Sum512([]byte(data))), dated, data, "0s aabbcc/AABBCC", ""},
	} {
		write(t, "a.sigmf-meta", meta(c.global, c.captures), "a.sigmf-data", c.data)
		r, blocks, err := play(sigmf.Options{}, "a.sigmf-meta")
		if got := transcript(blocks); err != nil || got != c.want {
			t.Errorf("%s: got %s, %v; want %s", c.name, got, err, c.want)
		} else if warnings := strings.Join(r.Warnings(), "\n"); !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: warnings %q, want %q", c.name, warnings, c.warning)
		}
	}
}

func TestWaysToHoldTwoChannels(t *testing.T) {
	single := meta(`, "core:num_channels": 1`, dated)
	const collection = `{"collection": {"core:version": "1.2.0", "core:streams": [{"name": "dish", "hash": "0"}, ["horn", "0"]]}}`
	write(t, "dish.sigmf-meta", single, "dish.sigmf-data", "aabb", "horn.sigmf-meta", "\ufeff"+single, "horn.sigmf-data", "AABBCC",
		"pair.sigmf-collection", collection,
		"three/three.sigmf-meta", meta(`, "core:num_channels": 3`, dated), "three/three.sigmf-data", "AA..aaBB..bb",
		"nested/pair.sigmf-collection", collection, "nested/dish/dish.sigmf-meta", single, "nested/dish/dish.sigmf-data", "aabb",
		"nested/horn/horn.sigmf-meta", single, "nested/horn/horn.sigmf-data", "AABB")
	for _, args := range []string{"three.sigmf three", "nested.sigmf -C nested .", "unordered.sigmf -C nested dish horn"} {
		if out, err := exec.Command(need.Program(t, "tar", "tar"), strings.Fields("--format=posix -cf "+args)...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
	}
	for paths, options := range map[string]sigmf.Options{
		"dish.sigmf-data horn.sigmf-meta": {}, "horn dish": {Signal: 1}, "pair.sigmf-collection": {},
		"three/three": {Signal: 2}, "three.sigmf": {Signal: 2}, "nested.sigmf": {}, "dish three.sigmf": {},
	} {
		if r, blocks, err := play(options, strings.Fields(paths)...); err != nil || transcript(blocks) != "0s aabb/AABB" || r.Len() != 2 {
			t.Errorf("%s: %s, %v", paths, transcript(blocks), err)
		}
	}
	if _, _, err := play(sigmf.Options{}, "unordered.sigmf"); err == nil || !strings.Contains(err.Error(), "no one collection") {
		t.Errorf("guessed which recording of an archive is the signal: %v", err)
	}
}

func TestLongRecordingComesInTimedBlocks(t *testing.T) {
	const n = 200_000
	write(t, "a.sigmf-meta", meta("", dated), "a.sigmf-data", strings.Repeat("aaAA", n))
	_, blocks, err := play(sigmf.Options{}, "a")
	seen := 0
	for _, b := range blocks {
		if b.Time.Sub(night) != time.Duration(seen)*time.Millisecond || b.Overflow || b.Restart || bytes.Contains(b.Signal, []byte("A")) {
			t.Errorf("the block at sample %d is wrong", seen)
		}
		seen += b.Len()
	}
	if err != nil || seen != n || len(blocks) < 2 {
		t.Errorf("%d samples in %d blocks, %v", seen, len(blocks), err)
	}
}

func TestBadMetadata(t *testing.T) {
	for want, text := range map[string]string{
		"line 2 is not valid JSON":        "{\n,}",
		"line 1 is not valid JSON":        "",
		"the file must be an object":      "[]",
		`no "global" object`:              "{}",
		`SigMF version "2.0.0"`:           meta(`, "core:version": "2.0.0"`, dated),
		"core:version is missing":         meta(`, "core:version": ""`, dated),
		"core:sample_rate is missing":     meta(`, "core:sample_rate": null`, dated),
		"core:sample_rate is 0":           meta(`, "core:sample_rate": 0`, dated),
		"core:sample_rate must be a num":  meta(`, "core:sample_rate": "2 MHz"`, dated),
		"core:num_channels must be a who": meta(`, "core:num_channels": -2`, dated),
		"from 1 to 1000":                  meta(`, "core:num_channels": 1e9`, dated),
		"has one channel":                 meta(`, "core:num_channels": 1`, dated),
		"real samples":                    meta(`, "core:datatype": "ri16_le"`, dated),
		"add _le or _be":                  meta(`, "core:datatype": "cf32"`, dated),
		"not one of SigMF's":              meta(`, "core:datatype": "cs16"`, dated),
		"without samples":                 meta(`, "core:metadata_only": true`, dated),
		"in the same folder":              meta(`, "core:dataset": "../a.dat"`, dated),
		"b.dat: file does not exist":      meta(`, "core:dataset": "b.dat"`, dated),
		`extension "packing"`:             meta(`, "core:extensions": [{"name": "packing", "version": "1.0.0", "optional": false}]`, dated),
		"does not match its core:sha512":  meta(`, "core:sha512": "00"`, dated),
		"8 bytes holds no samples":        meta(`, "core:trailing_bytes": 99`, dated),
		"dataset holds no samples":        meta("", `{"core:sample_start": 0, "core:header_bytes": 4000000000000000000}`),
		"has no core:sample_start":        meta("", "{}"),
		"sort them":                       meta("", `{"core:sample_start": 1}, {"core:sample_start": 0}`),
		"is not a UTC time":               meta("", `{"core:sample_start": 0, "core:datetime": "2030-01-31T22:00:00"}`),
		"more than ten years":             meta("", dated+`, {"core:sample_start": 1, "core:global_index": 4000000000000000000}`),
	} {
		write(t, "a.sigmf-meta", text, "a.sigmf-data", "aaAAbbBB")
		if _, _, err := play(sigmf.Options{}, "a.sigmf-meta"); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "a.sigmf-meta") {
			t.Errorf("got %v, want the file's name and %q", err, want)
		}
	}
}

func TestRecordingsThatDoNotBelongTogether(t *testing.T) {
	const one, split = `, "core:num_channels": 1`, `, {"core:sample_start": 1}`
	for want, horn := range map[string]string{
		"ci8 in one and cu8":        meta(one+`, "core:datatype": "cu8"`, dated+split),
		"1000 in one and 2000":      meta(one+`, "core:sample_rate": 2000`, dated+split),
		"2 captures and the other":  meta(one, dated),
		"1 samples in one and 2":    meta(one, dated+`, {"core:sample_start": 2}`),
		"capture 1 begins 5s apart": meta(one, strings.Replace(dated, ":00Z", ":05Z", 1)+split),
		"named as both":             meta(one+`, "core:dataset": "dish.sigmf-data"`, dated+split),
	} {
		write(t, "dish.sigmf-meta", meta(one, dated+split), "dish.sigmf-data", "aabbcc", "horn.sigmf-meta", horn, "horn.sigmf-data", "AABBCC")
		if _, _, err := play(sigmf.Options{}, "dish", "horn"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAPairMustShareItsTuningAndStart(t *testing.T) {
	const one = `, "core:num_channels": 1, "core:sample_rate": 1e6`
	const dish = `{"core:sample_start": 0, "core:frequency": 1e9, "core:global_index": 7, "core:datetime": "2030-01-31T22:00:00Z"}`
	for want, horn := range map[string]string{
		"core:frequency 1000000000 in one and 1000020000": strings.Replace(dish, "1e9", "1000020000", 1),
		"begins 400µs apart":                              strings.Replace(dish, ":00Z", ":00.0004Z", 1),
		"core:global_index 7 in one and 8":                strings.Replace(dish, "7", "8", 1),
		"core:sample_start 0 in one and 1":                `{"core:sample_start": 1}`,
	} {
		write(t, "dish.sigmf-meta", meta(one, dish), "dish.sigmf-data", "aabbcc", "horn.sigmf-meta", meta(one, horn), "horn.sigmf-data", "AABBCC")
		if _, _, err := play(sigmf.Options{}, "dish", "horn"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAPairFromGNURadio(t *testing.T) {
	text := meta(`, "core:num_channels": 1, "core:datatype": "ci16", "core:version": "1.0.0"`, `{"core:sample_start": 0, "core:frequency": 1e9}`)
	write(t, "dish.sigmf-meta", text, "dish.sigmf-data", "abcd", "horn.sigmf-meta", text, "horn.sigmf-data", "ABCD")
	r, blocks, err := play(sigmf.Options{Start: night.Add(time.Second)}, "dish", "horn")
	if err != nil || transcript(blocks) != "1s abcd/ABCD" {
		t.Fatalf("%s, %v", transcript(blocks), err)
	}
	if got := strings.Join(r.Warnings(), "\n"); !strings.Contains(got, "read as ci16_le") || !strings.Contains(got, "began together") || strings.Contains(got, "count from 0") {
		t.Errorf("warnings %q", got)
	}
}

// FuzzOpen takes the input as metadata, as a collection and as an archive. What opens must play to its stated length.
func FuzzOpen(f *testing.F) {
	f.Add(meta("", dated))
	f.Add(meta(`, "core:datatype": "cf64_be", "core:offset": 1, "core:trailing_bytes": 3`,
		`{"core:sample_start": 2, "core:header_bytes": 4, "core:frequency": 1}, {"core:sample_start": 3, "core:global_index": 9, "core:datetime": "2030-01-31T22:00:00.5Z"}`))
	f.Add(`{"collection": {"core:version": "1.0.0", "core:streams": [["b", ""], {"name": "a"}]}}`)
	f.Add(tarOf("x.sigmf-meta", meta("", dated), "x.sigmf-data", "aaAA"))
	dir := f.TempDir()
	put := func(t testing.TB, name, content string) string {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(dir, name)
	}
	put(f, "a.sigmf-data", strings.Repeat("aaAA", 64))
	put(f, "b.sigmf-data", "aaAA")
	put(f, "b.sigmf-meta", meta("", dated))
	f.Fuzz(func(t *testing.T, text string) {
		for _, name := range []string{"a.sigmf-meta", "a.sigmf-collection", "a.sigmf"} {
			r, blocks, err := play(sigmf.Options{}, put(t, name, text))
			if r == nil {
				continue
			}
			var samples int64
			for _, b := range blocks {
				if samples += int64(b.Len()); b.Len() == 0 || len(b.Signal) != len(b.Reference) {
					t.Fatalf("bad block %+v", b)
				}
			}
			if samples != r.Len() || err != nil && !strings.Contains(err.Error(), "core:sha512") {
				t.Fatalf("played %d of %d samples: %v", samples, r.Len(), err)
			}
		}
	})
}

func tarOf(files ...string) string {
	var out strings.Builder
	archive := tar.NewWriter(&out)
	for file := range slices.Chunk(files, 2) {
		_ = archive.WriteHeader(&tar.Header{Name: file[0], Size: int64(len(file[1]))})
		_, _ = io.WriteString(archive, file[1])
	}
	_ = archive.Close()
	return out.String()
}
