package sim_test

import (
	"context"
	"math"
	"math/cmplx"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/sim"
	"github.com/radio-holography/holo/internal/testkit/property"
)

const degree = math.Pi / 180

var epoch = time.Unix(1e9, 0)

func must(t interface{ Fatal(...any) }, err error) {
	if err != nil {
		t.Fatal(err)
	}
}

func TestMountKeepsToItsSpeedAndAccelerationAndArrives(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		clock, ctx := hardware.NewVirtualClock(epoch), context.Background()
		speed, acceleration := rapid.Float64Range(0.5, 6).Draw(t, "speed")*degree, rapid.Float64Range(0.5, 10).Draw(t, "acceleration")*degree
		mount := sim.NewMount(clock, sim.MountSettings{Limits: hardware.Limits{AzRate: speed}, Acceleration: acceleration})
		target := hardware.Pointing{Az: rapid.Float64Range(-3, 3).Draw(t, "azimuth") * degree}
		must(t, mount.Point(ctx, target))
		const dt = 0.02
		var place, rate float64
		for range 600 {
			must(t, clock.Sleep(ctx, dt*1e9))
			p, err := mount.Position(ctx)
			must(t, err)
			next := (p.Az - place) / dt
			if math.Abs(next) > 1.001*speed || math.Abs(next-rate)/dt > 1.001*acceleration || math.Abs(p.Az) > math.Abs(target.Az)+0.01*degree {
				t.Fatalf("at %g°: %g°/s after %g°/s", p.Az/degree, next/degree, rate/degree)
			}
			place, rate = p.Az, next
		}
		if math.Abs(place-target.Az) > 1e-9 {
			t.Fatalf("ended at %g°", place/degree)
		}
	})
}

func TestMountTrailsByItsLagAndBrakes(t *testing.T) {
	clock, ctx := hardware.NewVirtualClock(epoch), t.Context()
	mount := sim.NewMount(clock, sim.MountSettings{Lag: 200 * time.Millisecond, Acceleration: 4 * degree})
	const rate = 0.5 * degree
	for ms := range 4000 {
		must(t, mount.Point(ctx, hardware.Pointing{El: rate * float64(ms) / 1e3}))
		must(t, clock.Sleep(ctx, time.Millisecond))
	}
	moving := mount.At(clock.Now()).El
	if lag := 4 - moving/rate; math.Abs(lag-0.2) > 0.003 {
		t.Errorf("lag %g s, want 0.2", lag)
	}
	must(t, mount.Stop(ctx))
	must(t, clock.Sleep(ctx, time.Second))
	if run, want := mount.At(clock.Now()).El-moving, rate*rate/(8*degree); math.Abs(run/want-1) > 0.03 {
		t.Errorf("stopped in %g°, want %g°", run/degree, want/degree)
	}
	if mount.Point(ctx, hardware.Pointing{El: -6 * degree}) == nil {
		t.Error("a target below the limit was taken")
	}
}

func listen(t *testing.T, settings sim.ReceiverSettings, n int) []correlator.Visibility {
	reader, err := correlator.NewReader(sim.NewReceiver(hardware.NewVirtualClock(epoch), settings), correlator.Settings{Integration: 10 * time.Millisecond})
	must(t, err)
	all := make([]correlator.Visibility, n+10)
	for i := range all {
		all[i], err = reader.Read(t.Context())
		must(t, err)
	}
	return all[10:]
}

func TestReceiverHasItsNoise(t *testing.T) {
	all := listen(t, sim.ReceiverSettings{Response: func(time.Time) complex128 { return 1 }, SNR: 1e4}, 2000)
	var variance float64
	for i, v := range all[1:] {
		variance += math.Pow(cmplx.Abs(v.Value-all[i].Value), 2) / 4 / float64(len(all)-1)
	}
	if got := math.Sqrt(variance); math.Abs(got/1e-3-1) > 0.05 { // 1/SNR over √(10 ms)
		t.Errorf("noise %g, want 0.001", got)
	}
}

func TestReceiverAveragesTheResponseAboutTheVisibilitysTime(t *testing.T) {
	const turning = 2 * math.Pi * 10 // rad/s: a tenth of a turn in an integration
	response := func(t time.Time) complex128 { return cmplx.Rect(1, turning*t.Sub(epoch).Seconds()) }
	all := listen(t, sim.ReceiverSettings{Response: response}, 100)
	first := all[0].Value / response(all[0].Time)
	for _, v := range all {
		if got := v.Value / response(v.Time); cmplx.Abs(got-first) > 2e-3 || math.Abs(cmplx.Abs(got)-math.Sin(math.Pi/10)/(math.Pi/10)) > 2e-3 {
			t.Fatalf("gain %v at %v, and %v at first", got, v.Time, first)
		}
	}
}

func TestReceiverFaultsAreSeenByTheCorrelator(t *testing.T) {
	all := listen(t, sim.ReceiverSettings{Response: func(time.Time) complex128 { return 1 }, SNR: 1e4, FaultInterval: 2 * time.Second, Seed: 1}, 1000)
	var flags correlator.Flags
	for _, v := range all {
		if flags |= v.Flags; v.Flags == 0 && cmplx.Abs(v.Value-all[0].Value) > 0.01 {
			t.Errorf("%v is not flagged, but began as %v", v.Value, all[0].Value)
		}
	}
	if got := flags.String(); got != "clipped+overflow+unlocked+phase-jump" {
		t.Errorf("flags %s", got)
	}
}
