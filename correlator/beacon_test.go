package correlator_test

import (
	"math"
	"math/cmplx"
	"regexp"
	"testing"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
)

// For a tone of amplitude A in noise of rms σ, no estimate from n samples has less than σ/(A√2n) in each component.
func TestBeaconReachesTheRadiometerLimit(t *testing.T) {
	for _, c := range []struct {
		name                  string
		n                     int
		amplitude, hiss, jerk float64 // jerk is the rms step in the transmitter's phase per sample
	}{
		{"shortest integration", 64, 0.4, 0.02, 0},
		{"uneven bins", 333, 0.4, 0.02, 0},
		{"several chunks", 2500, 0.4, 0.02, 0},
		{"phase wandering 2.5 rad an integration", 2500, 0.4, 0.02, 0.05},
		{"reference 8 dB below the noise", 1000, 0.04, 0.1, 0},
		{"reference 13 dB below the noise", 1200, 0.022, 0.1, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			const count = 600
			hiss, phase := noise(3), 0.0
			all := generate(count*c.n, func(i int) (signal, reference complex128) {
				if c.jerk > 0 {
					phase += math.Sqrt2 * real(hiss(c.jerk))
				}
				x := carrier(c.amplitude, -21.7e3, i) * cmplx.Rect(1, phase)
				return gain*x + hiss(c.hiss) + 0.1, x + hiss(c.hiss) - 0.1i
			}).correlate(t, correlator.Beacon, c.n)
			limit := c.hiss * math.Hypot(1, cmplx.Abs(gain)) / (c.amplitude * math.Sqrt(2*float64(c.n)))
			// Wander within a bin passes for noise in the reference, which scales every value alike by a trifle.
			ratio, tolerance := checkNoise(t, locked(t, all, 5), limit)/gain, 4*limit/cmplx.Abs(gain)/math.Sqrt(count)
			if math.Abs(cmplx.Phase(ratio)) > tolerance || math.Abs(cmplx.Abs(ratio)-1) > tolerance+c.jerk*c.jerk/6 {
				t.Errorf("the mean is %v of the truth", ratio)
			}
		})
	}
}

// The tone is 1.6 counts in the signal channel. The DC spike is 60 dB above it, and at the image frequency is a leak
// of the reference 30 dB above it. The transmitter drifts and wanders in power and phase.
func TestBeaconHoldsPhase80dBDown(t *testing.T) {
	const n, count, peak, hissRMS = 10000, 100, 0.5, 1e-4
	faint := cmplx.Rect(1e-4, 2)
	hiss := noise(4)
	all := locked(t, generate(count*n, func(i int) (signal, reference complex128) {
		s := float64(i) / rate
		x := cmplx.Rect(peak*(1+0.2*math.Sin(3*s)), 2*math.Pi*(7003.3*s+15*s*s)+2*math.Sin(40*s))
		return faint*x + 0.05*cmplx.Conj(faint*x) + 0.003*cmplx.Conj(x) + (0.04 + 0.03i) + hiss(hissRMS),
			x + 0.05*cmplx.Conj(x) - 0.05 + hiss(hissRMS)
	}).correlate(t, correlator.Beacon, n), 2)
	mean, scatter, _ := statistics(all)
	bias, perIntegration := cmplx.Phase(mean/faint)*180/math.Pi, scatter/cmplx.Abs(faint)*180/math.Pi
	limit := hissRMS / (peak * cmplx.Abs(faint) * math.Sqrt(2*n)) * 180 / math.Pi
	t.Logf("phase bias %.3f°, scatter %.2f° (noise alone: %.2f°), amplitude error %.2f %%", bias, perIntegration, limit, 100*(cmplx.Abs(mean/faint)-1))
	if math.Abs(bias) > 0.25 || perIntegration > 1.2*limit || math.Abs(cmplx.Abs(mean/faint)-1) > 0.005 {
		t.Error("the phase or amplitude is not held")
	}
}

// With few cycles in an integration, a plain average would let in the DC spike at 40 times the signal.
func TestBeaconRejectsDCAndImageExactly(t *testing.T) {
	faint := cmplx.Rect(1e-4, 2)
	for _, hz := range []float64{1711, -3333, 24000, 48100} {
		p := generate(256*20, func(i int) (signal, reference complex128) {
			x := carrier(0.5, hz, i)
			return faint*x + 0.003*cmplx.Conj(x) + 0.03i, x + 0.05*cmplx.Conj(x) + 0.05
		})
		c := open(t, hardware.CF32, correlator.Settings{Integration: span(256)})
		for _, v := range locked(t, feed(t, c, p.block(hardware.CF32, 0, 256*20)), 2)[3:] {
			if miss := cmplx.Abs(v.Value/faint - 1); miss > 1e-3 || math.Abs(v.Offset-hz) > 0.1 {
				t.Fatalf("at %g Hz: off by %.2g, found at %g Hz", hz, miss, v.Offset)
			}
		}
	}
}

func TestLongerPathGivesMoreNegativePhase(t *testing.T) {
	// A quarter of a radian of extra path is the same wave, earlier in its history.
	all := generate(2000, func(i int) (signal, reference complex128) {
		at := 2 * math.Pi * 10e3 * float64(i) / rate
		return complex(0.2*math.Cos(at-0.25), 0.2*math.Sin(at-0.25)), complex(0.4*math.Cos(at), 0.4*math.Sin(at))
	}).correlate(t, correlator.Beacon, 500)
	v := all[3]
	if cmplx.Abs(v.Value-cmplx.Rect(0.5, -0.25)) > 1e-4 || math.Abs(v.Offset-10e3) > 0.01 ||
		math.Abs(v.SignalPower-0.04) > 1e-5 || math.Abs(v.ReferencePower-0.16) > 1e-5 || math.Abs(v.ReferencePeak-0.4) > 1e-4 {
		t.Errorf("%+v", v)
	}
}

func TestBeaconIsFollowedAsItDrifts(t *testing.T) {
	const n, drift = 1000, 20e3 // Hz/s: 200 Hz, two whole cycles, from each integration to the next
	hiss := noise(5)
	all := generate(150*n, func(i int) (signal, reference complex128) {
		s := float64(i) / rate
		x := cmplx.Rect(0.4, 2*math.Pi*(5e3*s+drift*s*s/2))
		return gain*x + hiss(0.01), x + hiss(0.01)
	}).correlate(t, correlator.Beacon, n)
	for _, v := range locked(t, all, 2) {
		if want := 5e3 + drift*v.Time.Sub(epoch).Seconds(); math.Abs(v.Offset-want) > 2 || cmplx.Abs(v.Value-gain) > 0.004 {
			t.Fatalf("%v at %.1f Hz, want %v at %.1f Hz", v.Value, v.Offset, gain, want)
		}
	}
}

// A free-running transmitter with a line 1 kHz wide, in a band widened to suit it.
func TestBroadBeacon(t *testing.T) {
	const n, count, hissRMS = 4000, 150, 0.02
	hiss, phase := noise(12), 0.0
	p := generate(count*n, func(i int) (signal, reference complex128) {
		phase += math.Sqrt2 * real(hiss(math.Sqrt(2*math.Pi*1e3/rate)))
		x := carrier(0.4, 25e3, i) * cmplx.Rect(1, phase)
		return gain*x + hiss(hissRMS), x + hiss(hissRMS)
	})
	c := open(t, hardware.CS16, correlator.Settings{Integration: span(n), Bandwidth: 12e3})
	all := locked(t, feed(t, c, p.block(hardware.CS16, 0, count*n)), 2)
	// Noise alone scatters by 6.3e-4. The scale may be off by the whole of the correction for reference noise, 1 %.
	mean, scatter, _ := statistics(all)
	if math.Abs(cmplx.Phase(mean/gain)) > 5e-4 || math.Abs(cmplx.Abs(mean/gain)-1) > 0.01 || scatter > 8e-4 {
		t.Errorf("mean %v, scatter %g", mean, scatter)
	}
}

// On the fly the value is the beam's mean over the integration, and the beam's slope is not counted as noise.
func TestScannedBeam(t *testing.T) {
	const n, hissRMS, sweep = 512, 0.004, 1.5 // radians per integration
	hiss := noise(6)
	all := locked(t, generate(400*n, func(i int) (signal, reference complex128) {
		x := carrier(0.4, 12.3e3, i)
		return complex(math.Sin(sweep*float64(i)/n), 0)*x + hiss(hissRMS), x
	}).correlate(t, correlator.Beacon, n), 2)
	for i := range all {
		middle := all[i].Time.Sub(epoch).Seconds()*rate - 0.5 // a sample stands for the period that it begins
		all[i].Value -= complex(math.Sin(sweep*middle/n)*math.Sin(sweep/2)/(sweep/2), 0)
	}
	checkNoise(t, all, hissRMS/(0.4*math.Sqrt(2*n)))
}

func TestLostBeacon(t *testing.T) {
	const n = 1000
	for _, c := range []struct {
		name, want string
		after      func(i int) complex128 // the transmitter from the middle of the sixth integration
	}{
		{"switched off beside a spur", `^uu\.{3}u{25}$`, func(int) complex128 { return 0 }},
		{"off and on", `^uu\.{3}u{6}\.{19}$`, func(i int) complex128 { return carrier(0.4*float64(min(i/10500, 1)), 12.3e3, i) }},
		{"jumps in frequency", `^uu\.{3}u{1,4}\.+$`, func(i int) complex128 { return carrier(0.4, -31e3, i) }},
		{"turned down 30 dB", `^uu\.{3}u{1,4}\.+$`, func(i int) complex128 { return carrier(0.0126, 12.3e3, i) }},
		{"moves onto DC", `^uu\.{3}u{25}$`, func(i int) complex128 { return carrier(0.4, 20, i) }},
	} {
		hiss := noise(7)
		all := generate(30*n, func(i int) (signal, reference complex128) {
			x, spur := carrier(0.4, 12.3e3, i), carrier(0.02, 40e3, i)
			if i >= 5500 {
				x = c.after(i)
			}
			return gain*x + spur + hiss(0.003), x + spur + hiss(0.003)
		}).correlate(t, correlator.Beacon, n)
		if got := pattern(all); !regexp.MustCompile(c.want).MatchString(got) {
			t.Errorf("%s: flags %s, want %s", c.name, got, c.want)
		}
		for i, v := range all {
			if v.Flags != 0 != cmplx.IsNaN(v.Value) || cmplx.Abs(v.Value-gain) > 0.05 {
				t.Errorf("%s: visibility %d is %v with flags %q", c.name, i, v.Value, v.Flags)
			}
		}
	}
}

func TestNoiseIsNeverTakenForTheSource(t *testing.T) {
	const n = 1 << 18
	hiss := noise(8)
	p := generate(n, func(int) (signal, reference complex128) { return hiss(0.1) + 0.1, hiss(0.1) + 0.1 })
	transponder := pair{p.signal, filtered(p.reference, 0.3, 0)}
	silence := pair{make([]complex128, n/16), make([]complex128, n/16)}
	for name, input := range map[string]pair{"white noise": p, "a transponder": transponder, "zeros": silence} {
		for _, mode := range []correlator.Mode{correlator.Beacon, correlator.Wideband} {
			for _, v := range input.correlate(t, mode, 1000) {
				if v.Flags != correlator.Unlocked {
					t.Fatalf("%v mode locked on %s: %+v", mode, name, v)
				}
			}
		}
	}
}

func TestSearchSpanPassesOverAStrongerTone(t *testing.T) {
	hiss := noise(9)
	p := generate(20000, func(i int) (signal, reference complex128) {
		x, other := carrier(0.05, -8e3, i), carrier(0.5, 30e3, i)
		return gain*x + other + hiss(0.003), x + other + hiss(0.003)
	})
	for _, c := range []struct{ span, hz float64 }{{0, 30e3}, {4e3, -8e3}} {
		settings := correlator.Settings{Integration: span(2000), Offset: -7e3, Span: c.span}
		for _, v := range locked(t, feed(t, open(t, hardware.CS16, settings), p.block(hardware.CS16, 0, 20000)), 2) {
			if math.Abs(v.Offset-c.hz) > 5 {
				t.Fatalf("span %g Hz: locked at %g Hz", c.span, v.Offset)
			}
		}
	}
}
