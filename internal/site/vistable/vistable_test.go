package vistable

import (
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/radio-holography/holo/correlator"
)

const frozen = "testdata/version1.csv"

func sample() []correlator.Visibility {
	start, step := time.Date(2030, 1, 31, 22, 0, 0, 0, time.UTC), 10*time.Millisecond
	return []correlator.Visibility{
		{Time: start.Add(step / 2), Duration: step, Value: cmplx.NaN(), Noise: math.NaN(), Flags: correlator.Clipped | correlator.Unlocked},
		{Time: start.Add(15001 * time.Microsecond), Duration: step, Value: 0.25 - 1.234567891e-5i, Noise: 3.1e-4, SignalPower: 0.01, ReferencePower: 0.16, Offset: 12500.25},
		{Time: start.Add(time.Second), Duration: step, Value: -0.5 + 1i, Noise: 1e-3, SignalPower: 0.2, ReferencePower: 0.16, Delay: -37.5e-9, Segment: 1, Flags: correlator.PhaseJump},
	}
}

func frozenText(t testing.TB) string {
	text, err := os.ReadFile(frozen)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestVersion1(t *testing.T) {
	var text strings.Builder
	w, err := NewWriter(&text, "mode: beacon")
	if err == nil {
		err = w.Append(sample()...)
	}
	if err != nil || text.String() != frozenText(t) {
		t.Errorf("%v; wrote:\n%s", err, &text)
	}
	got, err := ReadFile(frozen)
	if err != nil || len(got.Warnings) > 0 {
		t.Fatal(err, got.Warnings)
	}
	if last := &got.Visibilities[2]; math.Abs(last.Delay+37.5e-9) < 1e-20 {
		last.Delay = -37.5e-9
	}
	if fmt.Sprint(got.Visibilities) != fmt.Sprint(sample()) {
		t.Errorf("read %v", got.Visibilities)
	}
}

func TestCutAnywhereGivesOnlyWholeRows(t *testing.T) {
	text := frozenText(t)
	for end := strings.Index(text, "1896"); end <= len(text); end++ {
		cut := text[:end]
		got, err := Parse([]byte(cut))
		rows, whole := strings.Count(cut, "\n")-3, strings.HasSuffix(cut, "\n")
		if strings.HasSuffix(cut, ",ok") {
			rows++
		} else if whole == (len(got.Warnings) > 0) {
			t.Errorf("cut at %d: warnings %q", end, got.Warnings)
		}
		if err != nil || len(got.Visibilities) != rows {
			t.Fatalf("cut at %d: %d rows, want %d; %v", end, len(got.Visibilities), rows, err)
		}
	}
}

func TestAnotherCorrelatorsLog(t *testing.T) {
	got, err := Parse([]byte("UTC;Real;Imag;Flags\n2030-01-31T22:00:00.5Z;0,5;-1;\n2030-01-31T22:00:01Z;;;\n2030-01-31T22:00:02Z;1;1;Clipped\n"))
	if err != nil {
		t.Fatal(err)
	}
	if v := got.Visibilities; v[0].Value != 0.5-1i || v[0].Flags != 0 || v[0].Time.UnixMilli() != 1896127200500 ||
		v[1].Flags != correlator.Unlocked || v[2].Flags != correlator.Clipped || !cmplx.IsNaN(v[2].Value) {
		t.Errorf("read %v", v)
	}
}

func TestBadTables(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{"version: 1", "version: 2", "reads only version 1"},
		{",ok", ",wet", `line 5`},
		{",1,phase", ",1.5,phase", "count of restarts"},
		{",im,", ",imm,", "im"},
	} {
		if _, err := Parse([]byte(strings.Replace(frozenText(t), c.from, c.to, 1))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: got %v, want %q", c.to, err, c.want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(frozenText(f))
	f.Fuzz(func(t *testing.T, text string) {
		got, _ := Parse([]byte(text))
		for _, v := range got.Visibilities {
			if cmplx.IsNaN(v.Value) != (v.Flags&^correlator.PhaseJump != 0) {
				t.Fatalf("value and flags disagree: %+v", v)
			}
		}
	})
}
