// Package nearfield transforms a calibrated beam to the field in the aperture, correcting for a nearby transmitter.
//
// The mount's axes cross at (0, 0, −a) and the transmitter is R from there, in direction n = (u, v, w). For a surface
// point s and a reference horn h, both measured from the crossing, the beam is
//
//	V(n) = ∬ amplitude · exp(−ik [ |Rn − s| + path(s → feed) − |Rn − h| ]) dx dy
//
// which in the far field becomes ∬ A(x, y) e^{+ik(ux+vy)} dx dy. Each [Method] inverts this to a different order.
package nearfield
