// Package antenna describes a reflector antenna: its optics, what blocks its aperture, and its panels and adjusters.
//
// The frame has its origin at the vertex, +z along the boresight, +y up when the antenna points at the horizon, and
// +x to the right as seen from in front, looking into the dish. Angles run from +x toward +y. The paraboloid is
// z = r²/4f. Lengths are in metres and angles in radians, except in a [Spec], whose field names carry their units.
package antenna
