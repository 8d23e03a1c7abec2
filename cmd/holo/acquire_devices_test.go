package main

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/rotctld"
	"github.com/radio-holography/holo/internal/site/monitor"
	"github.com/radio-holography/holo/internal/testkit/emulate"
	"github.com/radio-holography/holo/raster"
)

// A turntable is the site's dish on Hamlib's dummy rotator, behind the real rotctld.
type turntable struct {
	*site
	rotator  emulate.Rotator
	mount    *rotctld.Mount    // a second connection, by which the emulated receivers learn where the dish points
	received func() complex128 // by the dish, now; for one goroutine
}

// newTurntable sets up a small stepped scan, which runs in real time and whose result a busy computer cannot change.
func newTurntable(t *testing.T) *turntable {
	t.Parallel()
	r := &turntable{rotator: emulate.StartRotator(t)}
	r.site = newSite(t, "mount.address="+r.rotator.Address, "measurement.frequency_ghz=20", "measurement.source_az_deg=0.3", "measurement.source_el_deg=2",
		"antenna.panels.per_ring=4,8", "scan.resolution_m=0.42", "scan.step_beamwidths=0.9",
		"scan.pattern=stepped", "scan.dwell_ms=20", "scan.visit_dwell_s=0.1", "mount.settle_s=0.05", "mount.tolerance_beamwidths=0.02", "mount.patience_s=60", "mount.timeout_s=60")
	cfg, dish := r.truth()
	beam := dish.Beam(0.03)
	var err error
	r.mount, err = rotctld.Open(t.Context(), rotctld.Settings{Address: r.rotator.Address, TimeoutS: 60})
	r.must(err)
	t.Cleanup(func() { _ = r.mount.Close() })
	var asked time.Time
	var response complex128
	r.received = func() complex128 {
		const degree = math.Pi / 180
		if time.Since(asked) > 7*time.Millisecond { // the dummy does not move if it is asked much more often
			if p, err := r.mount.Position(t.Context()); err == nil {
				asked = p.Time
				response = cmplx.Rect(1, 2) * beam.At(raster.Direction(p.Az, p.El, *cfg.Measurement.SourceAzDeg*degree, *cfg.Measurement.SourceElDeg*degree))
			}
		}
		return response
	}
	return r
}

func (r *turntable) useLockIn() {
	random := rand.New(rand.NewPCG(1, 2))
	address := emulate.Instrument(func(command string) string {
		switch command {
		case "*IDN?":
			return "Example,Lock-in,1,1.0"
		case "SNAP? X,Y":
			value := 0.05 * r.received()
			return fmt.Sprintf("%.6e,%.6e", real(value)+1e-5*random.NormFloat64(), imag(value)+1e-5*random.NormFloat64())
		}
		return "0"
	}).Listen(r.T)
	r.keys = append(r.keys, "receiver.scpi.address="+address, "receiver.scpi.query=SNAP? X,Y", "receiver.scpi.timeout_s=60")
}

func (r *turntable) scan(receiver string) {
	var result acquired
	stderr := r.run(&result, "acquire", "--out", "raster.csv")
	if result.Simulated || !strings.Contains(string(r.read("raster.csv")), "# receiver: "+receiver) || !strings.Contains(stderr, "steps of 0.01°") {
		r.Errorf("result %+v:\n%s", result, stderr)
	}
	// So small a map has a floor of its own, which the simulated rig shows.
	r.run(&result, "acquire", "--out", "ideal.csv", "--set", "receiver.driver=simulated", "--set", "rig.snr_db=100", "--set", "mount.settle_s=0.3")
	if got, floor := r.reduce("raster.csv"), r.reduce("ideal.csv"); got.missed > min(floor.missed+2*got.noise, got.planted/5) {
		r.Errorf("moves of %.0f µm were missed by %.1f µm; the floor is %.1f µm", got.planted*1e6, got.missed*1e6, floor.missed*1e6)
	}
}

func TestAWholeScanThroughSoapySDRAndRotctld(t *testing.T) {
	r := newTurntable(t)
	random := rand.New(rand.NewPCG(1, 2))
	noise := func() complex128 { return complex(random.NormFloat64(), random.NormFloat64()) / 500 }
	var prompt int // runs of samples in succession that were not late
	radio := emulate.StartRadio(t, func(s emulate.Samples) emulate.Fault {
		response := r.received()
		// The first arrivals date the stream. A real radio has no room for a long backlog that would make them late.
		if prompt < 5 && time.Since(s.Time) > 25*time.Millisecond {
			prompt = 0
			return emulate.Overflow
		}
		prompt++
		for i := range s.Channels[0] {
			tone := cmplx.Rect(0.5, 2*math.Pi*0.137*float64(s.First+int64(i)))
			s.Channels[0][i], s.Channels[1][i] = complex64(tone*response+noise()), complex64(tone+noise())
		}
		return emulate.None
	})
	r.env, r.keys = radio.Env, append(r.keys, "receiver.soapy.device="+radio.Device, "receiver.soapy.rate_mhz=0.05", "receiver.soapy.tune_mhz=1000", "receiver.soapy.timeout_s=60")
	r.scan("SoapySDR")
}

func TestAWholeScanThroughALockInAndRotctld(t *testing.T) {
	r := newTurntable(t)
	r.useLockIn()
	r.scan("Example,Lock-in")
}

func TestPeakingUpThroughRotctld(t *testing.T) {
	r := newTurntable(t)
	r.useLockIn()
	var top monitor.Peak
	r.run(&top, "monitor", "--peak", "--reach-beams", "1", "--interval-s", "0.02", "--set", "measurement.source_az_deg=0.42", "--set", "measurement.source_el_deg=1.92")
	// The beam is 0.29° wide, and its mis-set panels turn it by less than the daemon's step.
	if math.Hypot(top.AzDeg-0.3, top.ElDeg-2) > 0.015 {
		t.Errorf("%+v", top)
	}
}

// The manual's own rotator takes over a second to be read and steered.
func TestASlowRotatorIsSteppedOrRefused(t *testing.T) {
	t.Parallel()
	const degree = math.Pi / 180
	source := hardware.Pointing{Az: 100 * degree, El: 20 * degree}
	spid := emulate.StartSPID(t, source)
	r := &turntable{received: func() complex128 { return 1 }}
	r.site = newSite(t, "mount.address="+spid.Address, "mount.resolution_deg=0.1", "mount.timeout_s=60", "scan.resolution_m=0.42",
		"measurement.frequency_ghz=5", "measurement.source_az_deg=100", "measurement.source_el_deg=20")
	r.useLockIn()

	cmd, stderr := r.command("acquire", "--out", "rows.csv", "--pattern", "rows")
	if err := cmd.Run(); err == nil || !strings.Contains(stderr.String(), "in hops of") || spid.Targets() > 0 || r.read("rows.csv") != nil {
		t.Errorf("error %v after %d targets:\n%s", err, spid.Targets(), stderr)
	}
	if _, said := r.startAndSignal(os.Interrupt, "chosen.csv", "version 1 stepped", "acquire", "--out", "chosen.csv"); !strings.Contains(said, "The scan is stepped") {
		t.Error(said)
	}
}

func TestASignalStopsTheRealDaemonsRotator(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		signal os.Signal
		args   []string
	}{
		"Ctrl-C":               {os.Interrupt, []string{"acquire", "--out", "raster.csv"}},
		"a closed terminal":    {syscall.SIGHUP, []string{"acquire", "--out", "raster.csv"}},
		"Ctrl-C in peaking up": {os.Interrupt, []string{"monitor", "--peak"}},
	} {
		t.Run(name, func(t *testing.T) {
			if c.signal == syscall.SIGHUP && signal.Ignored(c.signal) {
				t.Skip("under nohup, holo ignores it too")
			}
			newTurntable(t).stopBy(c.signal, c.args)
		})
	}
}

// stopBy signals a command in the midst of a long slew.
func (r *turntable) stopBy(signal os.Signal, args []string) {
	r.useLockIn()
	cmd, stderr := r.command(append(args, "--set", "measurement.source_az_deg=170")...)
	r.must(cmd.Start())
	azimuth := func() float64 {
		r.must(hardware.SystemClock{}.Sleep(context.Background(), 100*time.Millisecond))
		p, err := r.mount.Position(r.Context())
		r.must(err)
		return p.Az
	}
	for deadline := time.Now().Add(time.Minute); azimuth() == 0; {
		if time.Now().After(deadline) {
			r.Fatal("the rotator did not start")
		}
	}
	if cmd.Process.Signal(signal) != nil {
		r.Skip("this system cannot interrupt another process")
	}
	_ = cmd.Wait() // its status is checked
	if first, second := azimuth(), azimuth(); first != second || cmd.ProcessState.ExitCode() != exitInterrupted || r.read("raster.csv") != nil {
		r.Errorf("azimuth %g, then %g; status %d:\n%s", first, second, cmd.ProcessState.ExitCode(), stderr)
	}
}
