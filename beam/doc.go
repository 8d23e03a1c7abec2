// Package beam says what a surface means for the antenna: its far-field pattern, gain and efficiencies. It also
// reduces the radiometric measurements that check a map: efficiency on a source, and power against focus.
//
// The theory is scalar, and holds for dishes of many wavelengths near their axis. An rms here is always of the
// half-path error, ε cos(ψ/2). Lengths are in metres, angles in radians, and efficiencies and levels are ratios of
// power unless their names say dB.
package beam
