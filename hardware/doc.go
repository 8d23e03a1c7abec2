// Package hardware states what holo needs of a measuring rig: a two-channel coherent [Receiver], or a [Meter] that
// does its own correlating, and a [Mount]. Each driver is a subpackage.
//
// All devices of one rig stamp their data by one [Clock], so that a visibility can be matched to where the antenna
// pointed. Real devices use [SystemClock]; simulated ones share a [VirtualClock] and run as fast as they compute.
//
// Unless its driver says otherwise, a device is for one goroutine at a time. Units are SI and radians.
package hardware
