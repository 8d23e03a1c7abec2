package raster

import (
	"errors"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/internal/testkit/property"
)

func versionOne() *Raster {
	return &Raster{
		Measurement: Measurement{FrequencyGHz: new(78.92), DefocusMM: new(-12.5), FlipU: new(true)},
		Frame:       AzEl, Timed: true,
		Samples: []Sample{
			{Time: 1700000000.000001, X: 211.5 * oneDegree, Y: 9 * oneDegree, Value: 1 - 2.5e-7i, Kind: Boresight},
			{Time: 1700000000.5, X: 211.0000000001 * oneDegree, Y: -0.25 * oneDegree, Value: -math.Pi},
			{Time: 1700000001, Value: cmplx.NaN()},
		},
	}
}

func sameRaster(a, b *Raster) bool {
	return a.Frame == b.Frame && a.Quantity == b.Quantity && a.Timed == b.Timed &&
		slices.Equal(headerLines(a.Measurement), headerLines(b.Measurement)) && slices.EqualFunc(a.Samples, b.Samples, sameSample)
}

func TestFrozenVersionOne(t *testing.T) {
	frozen, err := os.ReadFile("testdata/version1.csv")
	if err != nil {
		t.Fatal(err)
	}
	// Options meant for other people's files do not touch holo's own.
	if got := readOne(t, string(frozen), ReadOptions{Columns: "u,v,power"}); !sameRaster(got, versionOne()) {
		t.Errorf("read %+v", got)
	}
	var written strings.Builder
	if err := Write(&written, versionOne(), "a comment"); err != nil || written.String() != string(frozen) {
		t.Errorf("wrote\n%s%v", written.String(), err)
	}
	for n := range strings.LastIndexByte(string(frozen), ',') {
		if _, err := readText(string(frozen[:n]), ReadOptions{}); err == nil {
			t.Errorf("the first %d bytes were accepted", n)
		}
	}
}

func TestWrittenRastersReadBack(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		number := func(limit float64) float64 { return rapid.Float64Range(-limit, limit).Draw(t, "") }
		want := &Raster{
			Measurement: Measurement{DistanceM: new(number(1e9)), Conjugate: new(rapid.Bool().Draw(t, ""))},
			Frame:       Frame(rapid.IntRange(0, int(Steps)).Draw(t, "")), Timed: rapid.Bool().Draw(t, ""),
			Quantity: Quantity(rapid.IntRange(0, 1).Draw(t, "")), Samples: []Sample{{Value: 1}},
		}
		for range rapid.IntRange(0, 5).Draw(t, "") {
			s := Sample{X: number(0.7), Y: number(0.7), Value: complex(number(1e20), 0), Kind: Kind(rapid.IntRange(0, 1).Draw(t, ""))}
			if want.Timed {
				s.Time = number(2e9)
			}
			if want.Quantity == Voltage {
				s.Value += complex(0, number(1e20))
			}
			want.Samples = append(want.Samples, s)
		}
		var file strings.Builder
		err := Write(&file, want, "two\nlines")
		got, readErr := readText(file.String(), ReadOptions{})
		if err != nil || readErr != nil || !sameRaster(got[0], want) {
			t.Fatalf("%v, %v from\n%s", err, readErr, file.String())
		}
	})
}

func TestRecordingTornAnywhereOpens(t *testing.T) {
	want := versionOne()
	var file strings.Builder
	w := NewWriter(&file, want)
	err := w.Header()
	headerBytes := file.Len()
	err = errors.Join(err, w.Append(want.Samples[:1]), w.Comment("row: 1"), NewWriter(&file, want).Append(want.Samples[1:]))
	if err != nil {
		t.Fatal(err)
	}
	for n := headerBytes; n <= file.Len(); n++ {
		text := file.String()[:n]
		whole := strings.Count(text, "map\n") + strings.Count(text, "boresight\n")
		got := readOne(t, text+"\x00\x00\x00", ReadOptions{}) // as a power cut can leave it
		if !slices.EqualFunc(got.Samples, want.Samples[:whole], sameSample) || (got.Warnings == nil) != strings.HasSuffix(text, "\n") {
			t.Errorf("%d bytes: %v, %q", n, got.Samples, got.Warnings)
		}
	}
}
