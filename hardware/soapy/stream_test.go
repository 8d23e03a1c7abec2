package soapy_test

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/soapy"
	"github.com/radio-holography/holo/internal/testkit/emulate"
)

// faultAt lies inside a block, which at this rate is 500 samples.
const faultAt = 1100

// openCounter opens a radio whose samples are their own numbers, and which suffers one fault. The fault waits until
// Read has been called, so that however slow the test is, no block before it is dropped from the queue.
func openCounter(t *testing.T, quirks string, fault emulate.Fault, timeoutS float64) (*soapy.Receiver, hardware.Block) {
	t.Helper()
	reading := make(chan struct{})
	radio := emulate.StartRadio(t, func(s emulate.Samples) emulate.Fault {
		if s.First >= faultAt && fault != emulate.None {
			<-reading
			defer func() { fault = emulate.None }()
			return fault
		}
		return count(s)
	})
	s := settingsFor(radio, quirks)
	s.Format, s.TimeoutS = "cf32", timeoutS
	r := open(t, s)
	defer close(reading)
	return r, read(t, r)
}

func count(s emulate.Samples) emulate.Fault {
	for i := range s.Channels[0] {
		n := float32(s.First + int64(i))
		s.Channels[0][i], s.Channels[1][i] = complex(n, 0), complex(-n, 0)
	}
	return emulate.None
}

// numbered returns the number of a block's first sample, having checked that the rest follow it in both channels.
func numbered(t *testing.T, b hardware.Block) int {
	t.Helper()
	at := func(samples []byte, i int) int {
		return int(math.Float32frombits(binary.LittleEndian.Uint32(samples[8*i:])))
	}
	first := at(b.Signal, 0)
	for i := range b.Len() {
		if at(b.Signal, i) != first+i || at(b.Reference, i) != -first-i {
			t.Fatalf("sample %d of the block from %d is %d, %d", i, first, at(b.Signal, i), at(b.Reference, i))
		}
	}
	return first
}

func TestFaultsAreMarkedOnTheFirstBlockAfterThem(t *testing.T) {
	for _, c := range []struct {
		name, quirks string
		fault        emulate.Fault
		lost         int
		restart      bool
	}{
		{"none", "", emulate.None, 0, false},
		{"frozen stamps", ",frozen=1", emulate.None, 0, false},
		{"overflow", "", emulate.Overflow, emulate.LostSamples, false},
		{"overflow without stamps", ",unstamped=1", emulate.Overflow, emulate.LostSamples, false},
		{"drop seen in the stamps", "", emulate.Drop, emulate.LostSamples, false},
		{"stall", ",timed=1", emulate.Stall, 0, true},
		{"stream error", "", emulate.Fail, 0, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			r, block := openCounter(t, c.quirks, c.fault, 0.7)
			marked := 0
			for next, last := 0, (time.Time{}); next < 5000; block = read(t, r) {
				first := numbered(t, block)
				if block.Overflow && first > 30_000 && strings.Contains(c.name, "stamps") && c.quirks != "" {
					t.Skip("the computer was late for 0.3 s, which without timestamps cannot be told from a loss")
				}
				hit := c.fault != emulate.None && next >= faultAt && marked == 0
				if hit {
					marked, next = 1, next+c.lost
				}
				if first != next || block.Overflow != hit || block.Restart != (hit && c.restart) || !block.Time.After(last) {
					t.Fatalf("block from %d, want %d: overflow %t, restart %t, %v after the last", first, next, block.Overflow, block.Restart, block.Time.Sub(last))
				}
				next, last = next+block.Len(), block.Time
			}
		})
	}
}

// Whatever a bladeRF's stream says, a loss must be marked, and nothing after it dated as if there had been none.
func TestABladeRFsLossesAreMarked(t *testing.T) {
	for _, c := range []struct {
		name, quirks, stream string
		options              []string
	}{
		{"with metadata", "", "stream CF32 meta=meta", nil},
		{"whose metadata is faulty", ",oldfpga=1", "stream CF32 ", nil},
		{"told to do without", "", "stream CF32 meta=normal", []string{"meta=normal"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			const from, to = 30_000, 60_000 // the lost samples: far more than a busy computer's delays
			radio := emulate.StartRadio(t, func(s emulate.Samples) emulate.Fault {
				if s.First >= from && s.First < to {
					return emulate.Overflow
				}
				return count(s)
			})
			s := settingsFor(radio, ",bladerf=1"+c.quirks)
			s.Format, s.StreamOptions = "cf32", c.options
			r := open(t, s)
			before := read(t, r)
			for first := numbered(t, before); first < to; {
				block := read(t, r)
				skipped := time.Duration(numbered(t, block)-first-before.Len()) * 10 * time.Microsecond
				if step := block.Time.Sub(before.Time); skipped > 0 && (!block.Overflow || step < skipped/2) {
					t.Fatalf("%v is missing, but the dates step by %v and overflow is %t", skipped, step, block.Overflow)
				}
				before, first = block, numbered(t, block)
			}
			if log := radio.Log(); !slices.Contains(log, c.stream) {
				t.Errorf("the module was told %q", log)
			}
		})
	}
}

func TestUnplugging(t *testing.T) {
	for want, fault := range map[string]emulate.Fault{"LIBUSB_ERROR_NO_DEVICE": emulate.Unplug, "no samples for 300ms": emulate.Vanish} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			r, block := openCounter(t, "", fault, 0.3)
			var err error
			samples := 0
			for ; err == nil; block, err = r.Read(t.Context()) {
				samples += block.Len()
			}
			if !errors.Is(err, hardware.ErrDisconnected) || !strings.Contains(err.Error(), want) || samples != 1200 {
				t.Errorf("after %d samples of 1200: %v", samples, err)
			}
		})
	}
}

func TestASlowReaderLosesTheOldestBlocksAndIsTold(t *testing.T) {
	t.Parallel()
	began, full := make(chan struct{}), make(chan struct{})
	filled := sync.OnceFunc(func() { close(full) })
	radio := emulate.StartRadio(t, func(s emulate.Samples) emulate.Fault {
		if s.First >= faultAt {
			<-began
		}
		if s.First > 210_000 {
			filled()
		}
		return count(s)
	})
	s := settingsFor(radio, "")
	s.Format = "cf32"
	r := open(t, s)
	held := read(t, r)
	close(began)
	<-full
	if first := numbered(t, held); first != 0 {
		t.Errorf("the block in hand was overwritten from sample %d", first)
	}
	if block := read(t, r); !block.Overflow || block.Restart || numbered(t, block) < 10_000 {
		t.Errorf("block from %d: overflow %t, restart %t", numbered(t, block), block.Overflow, block.Restart)
	}
}

func TestBlocksAreDatedByTheComputersClock(t *testing.T) {
	t.Parallel()
	start := make(chan time.Time, 1)
	radio := emulate.StartRadio(t, func(s emulate.Samples) emulate.Fault {
		if s.First == 0 {
			start <- s.Time
		}
		return count(s)
	})
	s := settingsFor(radio, ",timed=1")
	s.Format = "cf32"
	r := open(t, s)
	began := <-start
	for giveUp := time.Now().Add(time.Minute); ; {
		block := read(t, r)
		late := block.Time.Sub(began.Add(time.Duration(numbered(t, block)) * 10 * time.Microsecond))
		if late.Abs() < 2*time.Millisecond {
			return
		}
		if time.Now().After(giveUp) {
			t.Fatalf("blocks are still dated %v late", late)
		}
	}
}

func TestReadEndsWithItsContext(t *testing.T) {
	t.Parallel()
	r := open(t, settingsFor(emulate.StartRadio(t, func(emulate.Samples) emulate.Fault { return emulate.Vanish }), ""))
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := r.Read(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("error %v", err)
	}
}

// BenchmarkRead shows what the driver itself costs, with a module that does no work and gives a USB packet a call.
func BenchmarkRead(b *testing.B) {
	s := settingsFor(emulate.StartRadio(b, nil), ",idle=1")
	s.RateMHz = 61.44
	r, pairs := open(b, s), 0
	for b.Loop() {
		pairs += read(b, r).Len()
	}
	b.ReportMetric(float64(pairs)/b.Elapsed().Seconds()/1e6, "Mpairs/s")
}
