// Package spectrum looks at a receiver's two channels on their way to the correlator.
package spectrum

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/mjibson/go-dsp/window"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/num/fft"
	"github.com/radio-holography/holo/internal/num/phasor"
	"github.com/radio-holography/holo/internal/num/robust"
)

// A Spectrum is the power in each line, from the bottom of the band to the top, without the DC offset. A tone whose
// amplitude is the full scale has a power of 1.
type Spectrum struct {
	Signal, Reference []float64
	Step              float64 // Hz between lines
}

// Offset returns the frequency of a line, in Hz from the centre of the band.
func (s Spectrum) Offset(line int) float64 { return float64(line-len(s.Signal)/2) * s.Step }

// line returns the line nearest to a frequency.
func (s Spectrum) line(offset float64) int {
	return min(max(int(math.Round(offset/s.Step))+len(s.Signal)/2, 0), len(s.Signal)-1)
}

// around returns the lines within some distance of one.
func around(power []float64, line, distance int) []float64 {
	return power[max(line-distance, 0):min(line+distance+1, len(power))]
}

// isTone reports whether a line stands clear of its own part of the spectrum.
func isTone(power []float64, line int) bool {
	const reach, leastRatio = 32, 50 // noise alone reaches that ratio to its median once in 10¹⁵ lines
	near := slices.Clone(around(power, line, reach))
	return power[line] > leastRatio*robust.Select(near, len(near)/2)
}

// periodogram returns the spectrum of one channel under a Hann window.
func periodogram(stream hardware.Stream, samples []byte) []float64 {
	x := decode(stream.Format, samples)
	n := len(x)
	cmplxs.AddConst(-phasor.Scale(cmplxs.Sum(x), 1/float64(n)), x)
	taper := window.Hann(n)
	scale := 1 / (floats.Sum(taper) * stream.FullScale)
	for i, w := range taper {
		x[i] = phasor.Scale(x[i], w*scale)
	}
	fft.NewPlan2D(n, 1).Forward(x)
	power := make([]float64, n)
	for i, z := range x {
		power[(i+n/2)%n] = phasor.Norm(z)
	}
	return power
}

// decode returns samples in the converter's own numbers. Unsigned ones keep their offset.
func decode(format hardware.Format, samples []byte) []complex128 {
	size := format.Size()
	number := func(b []byte) float64 {
		switch format {
		case hardware.CS16:
			return float64(int16(binary.LittleEndian.Uint16(b)))
		case hardware.CS8:
			return float64(int8(b[0]))
		case hardware.CU8:
			return float64(b[0])
		}
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(b)))
	}
	x := make([]complex128, len(samples)/size)
	for i := range x {
		x[i] = complex(number(samples[i*size:]), number(samples[i*size+size/2:]))
	}
	return x
}
