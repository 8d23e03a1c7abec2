package correlator_test

import (
	"testing"
	"time"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
)

const (
	topRate      = 61.44e6 // of the fastest USB radios
	benchSamples = 8192    // in a block; bench/volk uses the same
)

// throughput feeds one block over and over, and reports sample pairs a second and the share of a core that the
// stream would take. Unless want is 0 it measures a correlator that cannot find its source.
func throughput(b *testing.B, p pair, stream hardware.Stream, settings correlator.Settings, want correlator.Flags) {
	c, err := correlator.New(stream, settings)
	if err != nil {
		b.Fatal(err)
	}
	block := p.block(stream.Format, 0, benchSamples)
	block.Time = time.Time{}
	var out []correlator.Visibility
	for len(out) < 40 {
		out = append(out, feed(b, c, block)...)
	}
	b.ReportAllocs()
	for b.Loop() {
		out, _ = c.Append(out[:0], block)
		for i := range out {
			if out[i].Flags != want {
				b.Fatalf("flagged %q", out[i].Flags)
			}
		}
	}
	perSecond := float64(b.N) * benchSamples / b.Elapsed().Seconds()
	b.ReportMetric(perSecond/1e6, "Mpairs/s")
	b.ReportMetric(100*stream.Rate/perSecond, "%core")
}

func BenchmarkWideband(b *testing.B) {
	settings := correlator.Settings{Mode: correlator.Wideband, Integration: 10 * time.Millisecond}
	for _, c := range []struct {
		name   string
		format hardware.Format
		delay  float64
	}{
		{"cs16", hardware.CS16, 0}, {"cs8", hardware.CS8, 0}, {"cf32", hardware.CF32, 0},
		{"whole-delay", hardware.CS16, 17}, {"fractional-delay", hardware.CS16, 17.5},
	} {
		b.Run(c.name, func(b *testing.B) {
			throughput(b, satellite(benchSamples, c.delay, 0.05, 0.05), hardware.Stream{Format: c.format, Rate: topRate}, settings, 0)
		})
	}
	settings.BandHigh = topRate / 4
	b.Run("band", func(b *testing.B) {
		throughput(b, satellite(benchSamples, 0, 0.05, 0.05), hardware.Stream{Format: hardware.CS16, Rate: topRate}, settings, 0)
	})
}

func BenchmarkBeacon(b *testing.B) {
	hiss := noise(11)
	on := generate(benchSamples, func(i int) (signal, reference complex128) {
		x := carrier(0.4, rate*777/benchSamples, i) // whole cycles in a block
		return gain*x + hiss(0.01), x + hiss(0.01)
	})
	fast, settings := hardware.Stream{Format: hardware.CS16, Rate: topRate}, correlator.Settings{Integration: 10 * time.Millisecond}
	b.Run("61.44MS", func(b *testing.B) { throughput(b, on, fast, settings, 0) })
	elsewhere := correlator.Settings{Integration: settings.Integration, Offset: topRate * 100.5 / benchSamples, Span: 1}
	b.Run("searching", func(b *testing.B) { throughput(b, on, fast, elsewhere, correlator.Unlocked) })
	b.Run("256-samples", func(b *testing.B) {
		throughput(b, on, hardware.Stream{Format: hardware.CS16, Rate: 25600}, settings, 0)
	})
}
