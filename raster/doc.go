// Package raster holds the samples of an antenna's beam, reads and writes their file formats, and calibrates them.
//
// A [Raster] is what was recorded. [Calibrate] turns it into a [Beam]: direction cosines in holo's frame, with
// receiver drift divided out and unusable samples dropped.
//
// A sample is signal × conj(reference) with time factor e^{+jωt}, so a longer path gives a more negative phase.
// (u, v, w) is the unit vector to the source in the antenna's frame.
package raster
