package correlator

import (
	"fmt"
	"math"

	"github.com/mjibson/go-dsp/window"

	"github.com/radio-holography/holo/internal/num/fft"
)

const (
	// bandHistory is one less than the taps of the filter. Under a Blackman window, each edge of the band then falls
	// to −74 dB over 1.1 % of the sample rate.
	bandHistory = 512
	bandSegment = bandHistory + chunk
	// narrowestBand, as a fraction of the sample rate, is the width of those two edges.
	narrowestBand = 0.02
	// leastIndependent is the least width of the band times the integration: eight independent samples in each bin.
	leastIndependent = 8 * minBins
	// cellSize is the numbers in a cell of the transform. The signal takes the first two, and the reference the next.
	cellSize = fft.CellBytes / 4
)

// hasBand reports whether only a part of the band is to be correlated.
func (s Settings) hasBand() bool { return s.Mode == Wideband && (s.BandLow != 0 || s.BandHigh != 0) }

func (s Settings) checkBand(rate float64) error {
	least := max(narrowestBand*rate, leastIndependent/s.Integration.Seconds())
	switch {
	case !s.hasBand():
	case !(-rate/2 <= s.BandLow && s.BandLow < s.BandHigh && s.BandHigh <= rate/2):
		return fmt.Errorf("the band from %.9g to %.9g Hz must rise, and lie within ±%.9g Hz", s.BandLow, s.BandHigh, rate/2)
	case s.BandHigh-s.BandLow < least:
		return fmt.Errorf("a band of %.9g Hz is too narrow for this sample rate and integration: make it at least %.9g Hz", s.BandHigh-s.BandLow, least)
	}
	return nil
}

// bandFilter passes one part of the band of both channels, by overlap-save convolution. Both get the same filter, so
// their ratio is unchanged.
type bandFilter struct {
	line           *fft.Line[float32]
	response       []complex64  // divided by the length of the transform
	input          [2][]float32 // the last bandHistory samples, and then the chunk
	output         [2][]float32
	spectra, cells []float32
}

// newBandFilter takes the edges in cycles per sample.
func newBandFilter(low, high float64) *bandFilter {
	f := &bandFilter{line: fft.LineOf[float32](bandSegment), response: make([]complex64, bandSegment),
		spectra: make([]float32, cellSize*bandSegment), cells: make([]float32, cellSize*bandSegment)}
	for c := range f.input {
		f.input[c], f.output[c] = make([]float32, 2*bandSegment), make([]float32, 2*chunk)
	}
	for i, taper := range window.Blackman(bandHistory + 1) {
		tap := complex(high-low, 0) // the ideal filter's, by the inverse transform of its band
		if t := float64(i - bandHistory/2); t != 0 {
			tap = (turns(high*t) - turns(low*t)) / complex(0, 2*math.Pi*t)
		}
		f.input[0][2*i], f.input[0][2*i+1] = float32(real(tap)*taper/bandSegment), float32(imag(tap)*taper/bandSegment)
	}
	f.transformInput()
	for k := range f.response {
		f.response[k] = complex(f.spectra[cellSize*k], f.spectra[cellSize*k+1])
	}
	clear(f.input[0])
	return f
}

func (f *bandFilter) transformInput() {
	for i := range bandSegment {
		cell := f.spectra[cellSize*int(f.line.Slot(i)):][:4]
		cell[0], cell[1] = f.input[0][2*i], f.input[0][2*i+1]
		cell[2], cell[3] = f.input[1][2*i], f.input[1][2*i+1]
	}
	f.line.Transform(f.spectra)
}

// pass returns a chunk filtered, and so delayed by half of bandHistory. It is valid until the next call.
func (f *bandFilter) pass(signal, reference []float32) (filteredSignal, filteredReference []float32) {
	size := len(signal)
	for c, x := range [2][]float32{signal, reference} {
		copy(f.input[c][2*bandHistory:], x)
		clear(f.input[c][2*bandHistory+size:])
	}
	f.transformInput()
	// Transforming the product in reverse order inverts the transform.
	for k, gain := range f.response {
		from, to := f.spectra[cellSize*k:][:4], f.cells[cellSize*int(f.line.Slot((bandSegment-k)%bandSegment)):][:4]
		s, r := gain*complex(from[0], from[1]), gain*complex(from[2], from[3])
		to[0], to[1] = real(s), imag(s)
		to[2], to[3] = real(r), imag(r)
	}
	f.line.Transform(f.cells)
	for c, out := range f.output {
		for i := range size / 2 {
			cell := f.cells[cellSize*(bandHistory+i)+2*c:]
			out[2*i], out[2*i+1] = cell[0], cell[1]
		}
		copy(f.input[c][:2*bandHistory], f.input[c][size:])
	}
	return f.output[0][:size], f.output[1][:size]
}
