package raster

import "math"

// A Recording is what calibration took out of a beam, for a fit that works on the samples as they were recorded.
type Recording struct {
	// Clock holds the time of each of the beam's samples or, if the raster had no times, its place in the raster.
	Clock []float64
	// Gain is the drift that was divided out, by that clock. It is nil if there was none.
	Gain func(clock float64) complex128
	// Boresight holds the sound samples of the sound visits, as recorded. Time is by the clock, and X and Y are u and v.
	Boresight []Sample

	checksum uint64
}

// Recording returns what calibration took out of the beam. It returns nil if the beam did not come from [Calibrate], or
// if its samples have been changed since, because the boresight samples would then no longer go with them.
func (b *Beam) Recording() *Recording {
	if b.recording == nil || b.recording.checksum != b.checksum() {
		return nil
	}
	return b.recording
}

func (b *Beam) checksum() (sum uint64) {
	add := func(x float64) { sum = 1099511628211*sum + math.Float64bits(x) + sum>>40 }
	for _, list := range [][]float64{b.U, b.V, b.Time} {
		for _, x := range list {
			add(x)
		}
	}
	for _, z := range b.Value {
		add(real(z))
		add(imag(z))
	}
	return sum
}
