// Package surface turns an aperture field, or the targets of a survey, into the best-fit paraboloid and a map of the surface error.
//
// The surface error ε is along the normal and positive toward the focus. It shortens the path by 2ε cos(ψ/2), so it
// makes the aperture phase more positive. The half-path error ε cos(ψ/2) is what Ruze's formula takes.
// Lengths are in metres and angles in radians.
package surface
