// Package rotctld drives a mount through Hamlib's rotator daemon, in the daemon's extended protocol.
//
// The daemon takes position commands only, and reports angles to 0.01° whatever the encoders can do. That suits
// small dishes at centimetre wavelengths; compare [Mount.Resolution] with the beam.
//
// The package is tested against the real daemon with its dummy rotator and an emulated SPID controller, and
// against no real mount.
package rotctld
