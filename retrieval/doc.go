// Package retrieval finds the field in an antenna's aperture from maps of its beam's power at two or more focus
// settings, for sites that have no reference receiver.
//
// # Model
//
// One aperture field serves every map. Each map sees it through the known path of its own defocus and range, by the
// same integral as package nearfield's exact method, and records
//
//	power = gain · |beam|², averaged over the source's disc, + a plane baseline
//
// with its own gain, baseline and pointing. The fit minimises the noise-weighted misfit of that power, so noise may
// make samples negative. The noise is learnt from the residuals.
//
// [Zernike] gives the field a tapered illumination and a polynomial phase. [Misell] goes on from there to the
// antenna's panels, with sharp edges, and to a free remainder in both amplitude and phase, of which it keeps as much
// at each scale as the maps support.
//
// # The twin
//
// The field A(x, y) and its twin conj A(−x, −y) give the same maps if every defocus changes sign. A wrong sign
// convention for the defocus therefore yields a surface that is turned through 180° and inside out, and that fits the
// maps just as well. Nothing here can detect it.
//
// Lengths are in metres and angles in radians. Results do not depend on the number of cores.
package retrieval
