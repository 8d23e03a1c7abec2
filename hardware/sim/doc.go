// Package sim is a rig with nothing plugged in: a mount with inertia and lag, and a noisy, drifting two-channel
// receiver that hears a transmitter through any beam.
//
// Both keep time by a [hardware.Clock]. On a [hardware.VirtualClock] they run as fast as they compute and give the
// same samples every time. They are to be used from one goroutine.
package sim
