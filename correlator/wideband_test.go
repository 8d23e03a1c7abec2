package correlator_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"testing"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
)

// The radiometer equation for the ratio: each component has the variance Ps(1−ρ²)/(2·Pr·Bτ). It is compared in
// proportion to the value, so that correlation lost to a delay error counts as noise.
func TestWidebandReachesTheRadiometerLimit(t *testing.T) {
	const total, n, signalNoise, referenceNoise = 1 << 19, 700, 0.12, 0.05
	const signalPower, referencePower = 0.25*0.01 + signalNoise*signalNoise, 0.01 + referenceNoise*referenceNoise
	want := gain * 0.01 / referencePower
	for _, c := range []struct{ delay, share float64 }{{0, 1}, {0.5, 1}, {-37.3, 0.8}, {612.08, 1}, {-999, 1}, {2.6, 0.4}} {
		t.Run(fmt.Sprintf("delay %g in %g of the band", c.delay, c.share), func(t *testing.T) {
			p := satellite(total, c.delay, signalNoise, referenceNoise)
			if c.share < 1 {
				p = pair{filtered(p.signal, c.share, 0), filtered(p.reference, c.share, 0)}
			}
			for i := range total {
				p.signal[i] += 0.1
				p.reference[i] += 0.1i
			}
			all := locked(t, p.correlate(t, correlator.Wideband, n), 20)
			mean, _, _ := statistics(all)
			limit := math.Sqrt((signalPower/referencePower - math.Pow(cmplx.Abs(want), 2)) / (2 * n * c.share))
			checkNoise(t, all, limit*cmplx.Abs(mean/want))
			if math.Abs(cmplx.Phase(mean/want)) > 0.025 || math.Abs(cmplx.Abs(mean/want)-1) > 0.06 {
				t.Errorf("mean %v, want %v", mean, want)
			}
			if got := all[0].Delay * rate; math.Abs(got-c.delay) > 0.15 {
				t.Errorf("found a delay of %.3f samples", got)
			}
		})
	}
}

func TestWidebandFindsAWeakSourceBesideASpur(t *testing.T) {
	p := satellite(1<<18, 20.4, 0.15, 0.15)
	hiss := noise(10)
	for i := range p.signal {
		spur := carrier(0.005, 9e3, i)
		p.signal[i], p.reference[i] = 0.2*p.signal[i]+hiss(0.1)+spur, p.reference[i]+spur // correlation coefficient 0.05
	}
	all := locked(t, p.correlate(t, correlator.Wideband, 8192), 16)
	if got := all[0].Delay * rate; math.Abs(got-20.4) > 0.15 {
		t.Errorf("found a delay of %.3f samples", got)
	}
}

func TestWidebandWithAGivenDelay(t *testing.T) {
	p := satellite(8192, -300, 0, 0)
	delay := -300 / rate
	c := open(t, hardware.CF32, correlator.Settings{Mode: correlator.Wideband, Integration: span(200), Delay: &delay})
	all := feed(t, c, p.block(hardware.CF32, 0, 1000))
	if got := pattern(all); got != "uu..." {
		t.Fatalf("flags %s: the first 300 samples have no partner", got)
	}
	// The third integration takes the dish's samples 100 to 300.
	if v := all[2]; cmplx.Abs(v.Value-gain) > 1e-6 || !v.Time.Equal(epoch.Add(span(200))) {
		t.Errorf("%+v", v)
	}
}

func TestWidebandReferenceFades(t *testing.T) {
	for _, c := range []struct {
		want   string
		factor complex128
		end    int
	}{{`^u{5}\.{5}u{10}\.+$`, 0, 20000}, {`^u{5}\.{5}u{1,7}\.+$`, 0.1, 1 << 15}} {
		p := satellite(1<<15, 0, 0.01, 0.01)
		for i := 10000; i < c.end; i++ {
			p.reference[i] *= c.factor
		}
		if got := pattern(p.correlate(t, correlator.Wideband, 1000)); !regexp.MustCompile(c.want).MatchString(got) {
			t.Errorf("reference × %v: flags %s, want %s", c.factor, got, c.want)
		}
	}
}

func TestWidebandFindsTheDelayAgainAfterARestart(t *testing.T) {
	c := open(t, hardware.CS16, correlator.Settings{Mode: correlator.Wideband, Integration: span(2048)})
	second := satellite(1<<15, -11, 0.01, 0).block(hardware.CS16, 1<<14, 1<<15)
	second.Restart = true
	all := feed(t, c, satellite(1<<14, 3, 0.01, 0).block(hardware.CS16, 0, 1<<14), second)
	if got, want := pattern(all), "uuu.....ouuuppppp"; got != want {
		t.Errorf("flags %s, want %s", got, want)
	}
	if v := all[len(all)-1]; math.Round(v.Delay*rate) != -11 || !(cmplx.Abs(v.Value-gain) < 0.01) {
		t.Errorf("%+v", v)
	}
}

func TestClippedSampleInTheDelayLine(t *testing.T) {
	p := satellite(1<<14, 50, 0.01, 0.01)
	p.reference[4*2048-10] = 1 // it meets the signal in the next integration
	if got, want := pattern(p.correlate(t, correlator.Wideband, 2048)), "uuucc..."; got != want {
		t.Errorf("flags %s, want %s", got, want)
	}
}
