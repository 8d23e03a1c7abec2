// Package holo is the root of a radio-holography system; the program is in cmd/holo. The example shows the packages
// that take a raster to adjuster moves.
package holo
