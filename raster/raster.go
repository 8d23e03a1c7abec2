package raster

import "github.com/radio-holography/holo/internal/finding"

// A Raster is a set of beam samples as they were recorded, in any order.
type Raster struct {
	Label       string      // tells it from others in the same file; may be empty
	Measurement Measurement // what the file's header says
	Frame       Frame
	Quantity    Quantity
	Timed       bool // whether the samples carry times
	Moving      bool // whether they carry the source's position, which only the frames of azimuth and elevation use
	Samples     []Sample
	Warnings    []string // what the reader had to ignore or assume, in words for the user

	findings finding.List // the same, typed
}

// A Sample is one reading of the beam.
type Sample struct {
	Time  float64    // seconds from any origin; 0 unless the raster is Timed
	X, Y  float64    // position, as the raster's Frame defines it
	Value complex128 // as the raster's Quantity defines it; NaN where the reading was lost
	Kind  Kind

	Weight float64 // in proportion to 1/variance; 0 if not stated, which counts as the raster's mean weight

	SourceAz, SourceEl float64 // what the encoders would have read on the source; 0 unless the raster is Moving
}

// Frame says what a sample's X and Y are.
type Frame int

const (
	// Cosines are u and v, the direction of the source in the antenna's frame.
	Cosines Frame = iota
	// AzEl are the antenna's azimuth (clockwise from above) and elevation, in radians.
	AzEl
	// AzElOffsets are the antenna's azimuth and elevation less the source's, in radians. The azimuth offset is
	// the encoder's: it is not multiplied by the cosine of the elevation.
	AzElOffsets
	// SkyOffsets are AzElOffsets with the azimuth offset measured on the sky (cross-elevation).
	SkyOffsets
	// Steps count grid steps along u and v from the boresight. Measurement.StepArcsec gives their size.
	Steps
)

// Quantity says what a sample's Value is.
type Quantity int

const (
	// Voltage is the complex product signal × conj(reference).
	Voltage Quantity = iota
	// Power is detected power, held in the real part. Noise can make it negative.
	Power
)

// Kind says why a sample was taken.
type Kind int

const (
	// Map samples make up the beam map.
	Map Kind = iota
	// Boresight samples are taken on the source between rows, to follow the receiver's drift.
	Boresight
	// Slew samples were taken on the way between rows and visits. They are not used.
	Slew
	// Flagged samples are those that the file marks as bad, or gives no weight. They are not used.
	Flagged
)
