package correlator_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/testkit/property"
)

var formats = []hardware.Format{hardware.CS16, hardware.CS8, hardware.CU8, hardware.CF32}

func sources(n int) map[correlator.Mode]pair {
	return map[correlator.Mode]pair{correlator.Beacon: steadyBeacon(n), correlator.Wideband: satellite(n, 0, 0.01, 0)}
}

func TestEveryFormat(t *testing.T) {
	for mode, p := range sources(1 << 14) {
		for _, format := range formats {
			c := open(t, format, correlator.Settings{Mode: mode, Integration: span(1024)})
			all := locked(t, feed(t, c, p.block(format, 0, 1<<14)), 4)
			power := map[correlator.Mode]float64{correlator.Beacon: 0.16, correlator.Wideband: 0.01}[mode]
			if mean, _, _ := statistics(all); cmplx.Abs(mean-gain) > 0.003 || math.Abs(all[0].ReferencePower/power-1) > 0.1 {
				t.Errorf("%v in %v: mean %v, reference power %g", mode, format, mean, all[0].ReferencePower)
			}
		}
	}
}

func TestBlockBoundariesChangeNothing(t *testing.T) {
	const total = 1 << 13
	inputs := []pair{steadyBeacon(total), satellite(total, 7.4, 0.01, 0.01), satellite(total, 0, 0.01, 0.01)}
	property.Check(t, func(t *rapid.T) {
		input, format := rapid.IntRange(0, 2).Draw(t, "input"), rapid.SampledFrom(formats).Draw(t, "format")
		settings := correlator.Settings{Mode: correlator.Mode(min(input, 1)), Integration: span(rapid.IntRange(64, 1300).Draw(t, "samples"))}
		var blocks []hardware.Block
		for from := 0; from < total; {
			to := min(from+rapid.IntRange(1, 3000).Draw(t, "block"), total)
			block := inputs[input].block(format, from, to)
			if from > 0 && rapid.Bool().Draw(t, "unstamped") {
				block.Time = time.Time{}
			}
			blocks, from = append(blocks, block), to
		}
		whole := feed(t, open(t, format, settings), inputs[input].block(format, 0, total))
		if cut := feed(t, open(t, format, settings), blocks...); fmt.Sprint(cut) != fmt.Sprint(whole) {
			t.Fatalf("in blocks: %v\nwhole: %v", cut, whole)
		}
		if last := whole[len(whole)-1]; last.Flags != 0 {
			t.Fatalf("never locked: %+v", last)
		}
	})
}

func TestTimeFollowsTheStamps(t *testing.T) {
	p := steadyBeacon(4000)
	late := p.block(hardware.CS16, 1500, 4000)
	late.Time = late.Time.Add(3 * time.Microsecond) // a sample clock that runs slow
	all := feed(t, open(t, hardware.CS16, correlator.Settings{Integration: span(1000)}), p.block(hardware.CS16, 0, 1500), late)
	for i, want := range []time.Duration{5000, 15000, 25003, 35003} {
		if v := all[i]; v.Time.Sub(epoch) != want*time.Microsecond || v.Duration != 10*time.Millisecond {
			t.Errorf("visibility %d spans %v around %v", i, v.Duration, v.Time.Sub(epoch))
		}
	}
}

func TestClipping(t *testing.T) {
	for _, format := range formats {
		for _, c := range []struct {
			sample  complex128
			clipped bool
		}{{1, true}, {-1i, true}, {0.98 - 0.98i, false}, {cmplx.NaN(), true}, {cmplx.Inf(), true}, {1e30, true}} {
			if format != hardware.CF32 && !(cmplx.Abs(c.sample) < 2) {
				continue
			}
			for mode, p := range sources(1 << 13) {
				p.signal[5*1024+3], p.reference[7*1024-1] = c.sample, c.sample
				all := feed(t, open(t, format, correlator.Settings{Mode: mode, Integration: span(1024)}), p.block(format, 0, 1<<13))
				want := map[bool]string{true: ".cc.", false: "...."}[c.clipped]
				if got := pattern(all[4:]); got != want || cmplx.IsNaN(all[5].Value) != c.clipped || !(cmplx.Abs(all[7].Value-gain) < 0.02) {
					t.Errorf("%v in %v with a sample of %v: flags %s, want %s; then %v", mode, format, c.sample, got, want, all[7].Value)
				}
			}
		}
	}
}

func TestTwelveBitsClipAtTheirOwnFullScale(t *testing.T) {
	for code, want := range map[float64]bool{2047: true, -2048: true, 2040: false} {
		p := steadyBeacon(1000)
		for i := range p.signal {
			p.signal[i], p.reference[i] = p.signal[i]/16, p.reference[i]/16
		}
		p.signal[9] = complex(code/32768, 0)
		c, err := correlator.New(hardware.Stream{Format: hardware.CS16, Rate: rate, FullScale: 2048}, correlator.Settings{Integration: span(1000)})
		if err != nil {
			t.Fatal(err)
		}
		if v := feed(t, c, p.block(hardware.CS16, 0, 1000))[0]; (v.Flags&correlator.Clipped != 0) != want || v.SignalPeak != math.Abs(code)/2048 {
			t.Errorf("code %g: %+v", code, v)
		}
	}
}

func TestLostSamples(t *testing.T) {
	p := steadyBeacon(9000)
	for _, c := range []struct {
		name       string
		stop, goOn int
		announced  bool
		want       string
	}{
		{"announced", 4300, 4301, true, "u...o...."},
		{"between integrations", 4096, 5000, true, "u...o..."},
		{"seen only in the time stamps", 4300, 5000, false, "u...o..."},
	} {
		second := p.block(hardware.CS16, c.goOn, 9000)
		second.Overflow = c.announced
		all := feed(t, open(t, hardware.CS16, correlator.Settings{Integration: span(1024)}), p.block(hardware.CS16, 0, c.stop), second)
		if got := pattern(all); got != c.want {
			t.Fatalf("%s: flags %s, want %s", c.name, got, c.want)
		}
		if gap := all[4]; !cmplx.IsNaN(gap.Value) || gap.Duration != span(c.goOn-4096) || !gap.Time.Equal(epoch.Add(span(c.goOn+4096)/2)) {
			t.Errorf("%s: the gap is %+v", c.name, gap)
		}
		if next := all[5]; cmplx.Abs(next.Value-gain) > 0.004 || !next.Time.Equal(epoch.Add(span(c.goOn+512))) {
			t.Errorf("%s: after the gap comes %+v", c.name, next)
		}
	}
}

// playback is a receiver that delivers the blocks it holds.
type playback []hardware.Block

func (*playback) Stream() hardware.Stream { return hardware.Stream{Format: hardware.CS16, Rate: rate} }
func (*playback) Close() error            { return nil }

func (p *playback) Read(context.Context) (hardware.Block, error) {
	if len(*p) == 0 {
		return hardware.Block{}, io.EOF
	}
	block := (*p)[0]
	*p = (*p)[1:]
	return block, nil
}

func TestARestartIsFlaggedAndStartsASegment(t *testing.T) {
	p := steadyBeacon(14 * 1024)
	for i := 3500; i < len(p.signal); i++ {
		p.signal[i] *= 1.1i
	}
	blocks := playback{p.block(hardware.CS16, 0, 3500), p.block(hardware.CS16, 4096, 8192), p.block(hardware.CS16, 8192, 10240),
		p.block(hardware.CS16, 11264, 14336)}
	blocks[1].Restart, blocks[3].Restart = true, true
	reader, err := correlator.NewReader(&blocks, correlator.Settings{Integration: span(1024)})
	if err != nil {
		t.Fatal(err)
	}
	var all []correlator.Visibility
	for {
		v, err := reader.Read(t.Context())
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		all = append(all, v)
	}
	if got, want := pattern(all), "u..oppppppoppp"; got != want {
		t.Fatalf("flags %s, want %s", got, want)
	}
	for i, want := range map[int]struct {
		value   complex128
		segment int
	}{2: {gain, 0}, 5: {1.1i * gain, 1}, 9: {1.1i * gain, 1}, 11: {1.1i * gain, 2}} {
		if v := all[i]; cmplx.Abs(v.Value-want.value) > 0.005 || v.Segment != want.segment {
			t.Errorf("visibility %d is %v in segment %d, want %v", i, v.Value, v.Segment, want)
		}
	}
}

func TestNoAllocationOnceLocked(t *testing.T) {
	for i, p := range []pair{steadyBeacon(1 << 13), satellite(1<<13, 5.5, 0.01, 0), satellite(1<<13, 0, 0.01, 0)} {
		mode := correlator.Mode(min(i, 1))
		for _, format := range formats {
			c, block := open(t, format, correlator.Settings{Mode: mode, Integration: span(2048)}), p.block(format, 0, 1<<13)
			out := feed(t, c, block)
			block.Time = time.Time{}
			if allocations := testing.AllocsPerRun(5, func() { out, _ = c.Append(out[:0], block) }); allocations != 0 || pattern(out) != "...." {
				t.Errorf("%v in %v: %g allocations, flags %s", mode, format, allocations, pattern(out))
			}
		}
	}
}

func TestBadSettingsAndBlocks(t *testing.T) {
	good, second, far := hardware.Stream{Format: hardware.CS16, Rate: rate}, time.Second, 1.0
	for want, c := range map[string]struct {
		stream   hardware.Stream
		settings correlator.Settings
	}{
		"unknown sample format": {hardware.Stream{Rate: rate}, correlator.Settings{Integration: second}},
		"sample rate is NaN":    {hardware.Stream{Format: hardware.CS8, Rate: math.NaN()}, correlator.Settings{Integration: second}},
		"full scale is -1":      {hardware.Stream{Format: hardware.CF32, Rate: rate, FullScale: -1}, correlator.Settings{Integration: second}},
		"from 2 to 128":         {hardware.Stream{Format: hardware.CS8, Rate: rate, FullScale: 2048}, correlator.Settings{Integration: second}},
		"Mode(7)":               {good, correlator.Settings{Mode: 7, Integration: second}},
		"at least 640µs":        {good, correlator.Settings{}},
		"too long":              {good, correlator.Settings{Integration: 100 * time.Hour}},
		"must not be negative":  {good, correlator.Settings{Integration: second, Span: -1}},
		"outside the band":      {good, correlator.Settings{Integration: second, Offset: 60e3}},
		"1000 samples":          {good, correlator.Settings{Integration: second, Delay: &far}},
	} {
		if _, err := correlator.New(c.stream, c.settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	c := open(t, hardware.CS16, correlator.Settings{Integration: second})
	for _, block := range []hardware.Block{
		{Format: hardware.CS8, Signal: make([]byte, 8), Reference: make([]byte, 8)},
		{Format: hardware.CS16, Signal: make([]byte, 8), Reference: make([]byte, 4)},
		{Format: hardware.CS16, Signal: make([]byte, 6), Reference: make([]byte, 6)},
	} {
		if _, err := c.Append(nil, block); err == nil {
			t.Errorf("took %+v", block)
		}
	}
}

func TestNames(t *testing.T) {
	for flags := range correlator.PhaseJump << 1 {
		if got, err := correlator.ParseFlags(flags.String()); got != flags || err != nil {
			t.Errorf("%q parsed as %q, %v", flags, got, err)
		}
	}
	if _, err := correlator.ParseFlags("clipped+wet"); err == nil {
		t.Error("parsed an unknown flag")
	}
	if mode, err := correlator.ParseMode("Wideband"); mode != correlator.Wideband || err != nil {
		t.Errorf("Wideband parsed as %v, %v", mode, err)
	}
	if _, err := correlator.ParseMode("tone"); err == nil {
		t.Error("parsed an unknown mode")
	}
}
