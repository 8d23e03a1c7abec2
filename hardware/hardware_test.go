package hardware_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/radio-holography/holo/hardware"
)

func TestFormats(t *testing.T) {
	for _, want := range []struct {
		name      string
		size      int
		fullScale float64
	}{{"CS16", 4, 32768}, {"cs8", 2, 128}, {"cu8", 2, 128}, {"cf32", 8, 1}} {
		f, err := hardware.ParseFormat(want.name)
		if err != nil || f.Size() != want.size || f.FullScale() != want.fullScale {
			t.Errorf("%s: %v has size %d and full scale %g, error %v", want.name, f, f.Size(), f.FullScale(), err)
		}
	}
	for _, name := range []string{"", "cs12"} {
		if f, err := hardware.ParseFormat(name); err == nil {
			t.Errorf("%q parsed as %v", name, f)
		}
	}
	if bad := hardware.Format(9); bad.Size() != 0 || bad.FullScale() != 0 || bad.String() != "Format(9)" {
		t.Errorf("%v passes for a format", bad)
	}
}

func TestSleepEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, clock := range []hardware.Clock{hardware.SystemClock{}, hardware.NewVirtualClock(time.Now())} {
		start := clock.Now()
		if err := clock.Sleep(ctx, time.Hour); !errors.Is(err, context.Canceled) || clock.Now().Sub(start) >= time.Hour {
			t.Errorf("%T slept through a cancellation: %v", clock, err)
		}
	}
}
