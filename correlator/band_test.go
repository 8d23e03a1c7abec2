package correlator_test

import (
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
)

// The source fills the band from +10 to +30 kHz. At the mirror frequencies is another, ten times as strong and with
// another gain, as that of the next satellite would be.
func TestABandLeavesOutWhatIsBesideIt(t *testing.T) {
	const n, integration, delay, signalNoise = 1 << 19, 2000, 7, 0.02
	hiss := noise(5)
	sources := generate(n, func(int) (_, _ complex128) { return hiss(0.05), hiss(0.16) })
	wanted, other := filtered(sources.signal, 0.3, 0), filtered(sources.reference, 0.2, 0)
	at := func(x []complex128, hz float64, i int) complex128 { return x[(i+n)%n] * carrier(1, hz, i) }
	p := generate(n, func(i int) (signal, reference complex128) {
		return gain*at(wanted, 20e3, i-delay) + 1i*at(other, -20e3, i) + hiss(signalNoise), at(wanted, 20e3, i) + at(other, -20e3, i)
	})
	settings := correlator.Settings{Mode: correlator.Wideband, Integration: span(integration), BandLow: 10e3, BandHigh: 30e3}
	all := feed(t, open(t, hardware.CS16, settings), p.block(hardware.CS16, 0, 777), p.block(hardware.CS16, 777, n))
	if want := epoch.Add(span(integration*(len(all)-1) + integration/2 - 256)); !all[len(all)-1].Time.Equal(want) {
		t.Errorf("dated %v, not half the filter's length earlier at %v", all[len(all)-1].Time, want)
	}
	all = locked(t, all, 8)
	// Both spectra are flat, and a fifth of the samples are independent.
	mean := checkNoise(t, all, signalNoise/0.05/math.Sqrt(2*integration/5))
	if cmplx.Abs(mean-gain) > 0.003 || math.Abs(all[0].Delay*rate-delay) > 0.1 || math.Abs(all[0].ReferencePower/(0.05*0.05/5)-1) > 0.2 {
		t.Errorf("mean %v, want %v; first %+v", mean, gain, all[0])
	}
}

func TestABandFlagsAllThatANaNReaches(t *testing.T) {
	p := satellite(40_000, 100, 0.01, 0.01)
	settings := correlator.Settings{Mode: correlator.Wideband, Integration: span(1024), BandLow: -40e3, BandHigh: 40e3, Delay: new(100 / rate)}
	p.reference[20*1024-5] = cmplx.NaN()
	all := feed(t, open(t, hardware.CF32, settings), p.block(hardware.CF32, 0, 40_000))
	for i, v := range all {
		if v.Flags == 0 && !(cmplx.Abs(v.Value-gain) < 0.05) || i > 22 && v.Flags != 0 {
			t.Errorf("visibility %d of %s is %v", i, pattern(all), v.Value)
		}
	}
}

func TestBandsThatCannotBeHad(t *testing.T) {
	for want, edges := range map[string][2]float64{"within ±50000 Hz": {0, 60e3}, "must rise": {10e3, -10e3}, "at least 25600 Hz": {0, 20e3}} {
		settings := correlator.Settings{Mode: correlator.Wideband, Integration: span(1000), BandLow: edges[0], BandHigh: edges[1]}
		if _, err := correlator.New(hardware.Stream{Format: hardware.CS16, Rate: rate}, settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}
