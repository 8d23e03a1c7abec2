package main

import (
	"context"
	"encoding/json"
	"math"
	"math/cmplx"
	"strings"
	"testing"
	"time"

	"github.com/radio-holography/holo/internal/site/monitor"
	"github.com/radio-holography/holo/internal/testkit/emulate"
)

// A readingCatcher keeps the first reading that is wholly good, and then presses Ctrl-C.
type readingCatcher struct {
	reading   monitor.Signal
	lastType  string
	interrupt func()
}

func (c *readingCatcher) Write(line []byte) (int, error) {
	var r monitor.Signal
	err := json.Unmarshal(line, &r)
	if c.lastType = r.Type; c.reading.Total == 0 && r.Good == r.Total {
		c.reading = r
		c.interrupt()
	}
	return len(line), err
}

// monitorUntilGood runs holo monitor with the given keys, and checks that Ctrl-C ends it well.
func monitorUntilGood(t *testing.T, keys ...string) monitor.Signal {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	args := []string{"monitor", "--json", "--interval-s", "0.05"}
	for _, key := range keys {
		args = append(args, "--set", key)
	}
	catcher, stderr := readingCatcher{interrupt: cancel}, new(strings.Builder)
	if status := run(ctx, args, &console{stdout: &catcher, stderr: stderr}); status != 0 || catcher.lastType != "summary" || strings.Contains(stderr.String(), "SIMULATED") {
		t.Fatalf("status %d after a %q line\n%s", status, catcher.lastType, stderr)
	}
	return catcher.reading
}

func TestMonitorThroughSoapySDR(t *testing.T) {
	radio := emulate.StartRadio(t, func(s emulate.Samples) emulate.Fault {
		for i := range s.Channels[0] {
			phase := 2 * math.Pi * 0.123 * float64(s.First+int64(i))
			s.Channels[0][i], s.Channels[1][i] = complex64(cmplx.Rect(0.05, phase-math.Pi/6)), complex64(cmplx.Rect(0.5, phase))
		}
		return emulate.None
	})
	r := monitorUntilGood(t, "receiver.soapy.device="+radio.Device, "receiver.soapy.rate_mhz=0.1", "receiver.soapy.tune_mhz=1000")
	if math.Abs(float64(r.AmplitudeDB)+20) > 0.05 || math.Abs(float64(r.PhaseDeg)+30) > 0.1 || math.Abs(r.OffsetHz-12300) > 1 ||
		math.Abs(float64(r.SignalPeakDBFS)+26) > 0.2 || math.Abs(float64(r.ReferencePeakDBFS)+6) > 0.2 {
		t.Errorf("%+v", r)
	}
}

// A lock-in states no noise, so it is taken from the steps between readings: 0.002 each, which stands for 0.001.
func TestMonitorThroughALockIn(t *testing.T) {
	odd := false
	lockIn := emulate.Instrument(func(command string) string {
		if command != "SNAP? X,Y" {
			return "0" // its name, and no errors
		}
		odd = !odd
		return map[bool]string{true: "0,1.001", false: "0,0.999"}[odd]
	})
	r := monitorUntilGood(t, "receiver.scpi.address="+lockIn.Listen(t), "receiver.scpi.query=SNAP? X,Y")
	if math.Abs(float64(r.PhaseDeg)-90) > 1e-6 || r.Total > 1 && !(math.Abs(float64(r.SNRdB)-60) < 0.02) || !math.IsNaN(float64(r.SignalPeakDBFS)) {
		t.Errorf("%+v", r)
	}
}
