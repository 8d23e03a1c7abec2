package correlator_test

import (
	"encoding/binary"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
)

const rate = 100e3

var (
	epoch = time.Date(2030, 1, 1, 22, 0, 0, 0, time.UTC)
	gain  = cmplx.Rect(0.5, -1) // of the signal over the reference, unless a test says otherwise
)

// pair is both channels, in units of full scale.
type pair struct{ signal, reference []complex128 }

func generate(n int, sample func(i int) (signal, reference complex128)) pair {
	p := pair{make([]complex128, n), make([]complex128, n)}
	for i := range n {
		p.signal[i], p.reference[i] = sample(i)
	}
	return p
}

// noise returns a source of complex Gaussian noise; its argument is the rms magnitude.
func noise(seed uint64) func(rms float64) complex128 {
	random := rand.New(rand.NewPCG(seed, 1))
	return func(rms float64) complex128 {
		return complex(random.NormFloat64()*rms/math.Sqrt2, random.NormFloat64()*rms/math.Sqrt2)
	}
}

func carrier(amplitude, hz float64, i int) complex128 {
	return cmplx.Rect(amplitude, 2*math.Pi*hz*float64(i)/rate)
}

// steadyBeacon is a strong tone at 12.3 kHz.
func steadyBeacon(n int) pair {
	hiss := noise(1)
	return generate(n, func(i int) (signal, reference complex128) {
		x := carrier(0.4, 12.3e3, i)
		return gain*x + hiss(0.01), x + hiss(0.01)
	})
}

// filtered keeps the given share of the band of x and delays it by any number of samples, around a circle.
func filtered(x []complex128, share, delay float64) []complex128 {
	transform := fourier.NewCmplxFFT(len(x))
	spectrum := transform.Coefficients(nil, x)
	for i := range spectrum {
		if f := transform.Freq(i); math.Abs(f) <= share/2 {
			spectrum[i] *= cmplx.Rect(1/float64(len(x)), -2*math.Pi*f*delay)
		} else {
			spectrum[i] = 0
		}
	}
	return transform.Sequence(nil, spectrum)
}

// satellite is white noise of rms 0.1 in the reference, which the signal gets delay samples later.
func satellite(n int, delay, signalNoise, referenceNoise float64) pair {
	hiss := noise(2)
	source := generate(n, func(int) (_, _ complex128) { return hiss(0.1), 0 }).signal
	late := filtered(source, 1, delay)
	return generate(n, func(i int) (signal, reference complex128) {
		return gain*late[i] + hiss(signalNoise), source[i] + hiss(referenceNoise)
	})
}

func encode(format hardware.Format, x []complex128) []byte {
	out := make([]byte, 0, len(x)*format.Size())
	scale := format.FullScale()
	for _, z := range x {
		for _, v := range [2]float64{real(z), imag(z)} {
			switch code := min(max(math.Round(v*scale), -scale), scale-1); format {
			case hardware.CS16:
				out = binary.LittleEndian.AppendUint16(out, uint16(int16(code)))
			case hardware.CS8:
				out = append(out, byte(int8(code)))
			case hardware.CU8:
				out = append(out, byte(min(max(math.Round(v*scale+127.5), 0), 255)))
			case hardware.CF32:
				out = binary.LittleEndian.AppendUint32(out, math.Float32bits(float32(v)))
			}
		}
	}
	return out
}

// block returns samples from to to, stamped with their true time.
func (p pair) block(format hardware.Format, from, to int) hardware.Block {
	return hardware.Block{Format: format, Signal: encode(format, p.signal[from:to]), Reference: encode(format, p.reference[from:to]),
		Time: epoch.Add(span(from))}
}

func span(samples int) time.Duration { return time.Duration(samples) * (time.Second / rate) }

// fatal is the part of testing.T that rapid.T has too.
type fatal interface {
	Helper()
	Fatal(...any)
}

func open(t fatal, format hardware.Format, settings correlator.Settings) *correlator.Correlator {
	t.Helper()
	c, err := correlator.New(hardware.Stream{Format: format, Rate: rate}, settings)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func feed(t fatal, c *correlator.Correlator, blocks ...hardware.Block) (out []correlator.Visibility) {
	t.Helper()
	for _, block := range blocks {
		var err error
		if out, err = c.Append(out, block); err != nil {
			t.Fatal(err)
		}
	}
	return out
}

// correlate runs p as cs16 in integrations of n samples.
func (p pair) correlate(t *testing.T, mode correlator.Mode, n int) []correlator.Visibility {
	t.Helper()
	return feed(t, open(t, hardware.CS16, correlator.Settings{Mode: mode, Integration: span(n)}), p.block(hardware.CS16, 0, len(p.signal)))
}

// locked drops up to limit visibilities of the first search, and fails if any after them is flagged.
func locked(t *testing.T, all []correlator.Visibility, limit int) []correlator.Visibility {
	t.Helper()
	first := 0
	for first < limit && first < len(all) && all[first].Flags != 0 {
		first++
	}
	if first == len(all) {
		t.Fatal("no good visibility")
	}
	for i, v := range all[first:] {
		if v.Flags != 0 {
			t.Fatalf("visibility %d of %d is %v", first+i, len(all), v.Flags)
		}
	}
	return all[first:]
}

// statistics returns the mean value, and the scatter and rms reported noise of one component.
func statistics(all []correlator.Visibility) (mean complex128, scatter, reported float64) {
	n := float64(len(all))
	for _, v := range all {
		mean += v.Value / complex(n, 0)
		reported += v.Noise * v.Noise / n
	}
	for _, v := range all {
		scatter += math.Pow(cmplx.Abs(v.Value-mean), 2) / (2 * (n - 1))
	}
	return mean, math.Sqrt(scatter), math.Sqrt(reported)
}

// checkNoise holds the scatter to within 10 % of the limit, and the reported noise to within 10 % of the scatter.
func checkNoise(t *testing.T, all []correlator.Visibility, limit float64) (mean complex128) {
	t.Helper()
	mean, scatter, reported := statistics(all)
	t.Logf("%d visibilities: scatter/limit %.3f, reported/scatter %.3f", len(all), scatter/limit, reported/scatter)
	if !(math.Abs(scatter/limit-1) < 0.1) {
		t.Errorf("scatter is %.3f of the radiometer limit", scatter/limit)
	}
	if !(math.Abs(reported/scatter-1) < 0.1) {
		t.Errorf("reported noise is %.3f of the scatter", reported/scatter)
	}
	return mean
}

// pattern spells the flags of a run with one letter each: '.' for none, else the first letter of the first flag.
func pattern(all []correlator.Visibility) string {
	letters := make([]byte, len(all))
	for i, v := range all {
		letters[i] = (v.Flags.String() + ".")[0]
	}
	return string(letters)
}
