// Package correlator turns the two coherent sample streams of a receiver into complex visibilities.
//
// A [Correlator] cuts a continuous stream into integrations of one length, wherever the blocks happen to end, and
// gives a [Visibility] for each: signal × conj(reference), divided by the reference's power so that the
// transmitter's wander in power and phase cancels. The time factor is e^{+jωt}, so a longer signal path gives a more
// negative phase. A [Reader] does the same for a [hardware.Receiver], one visibility at a time.
//
// [Beacon] mode is for a tone and [Wideband] mode for noise-like sources. Either must first find the source, and
// marks what it gives until then [Unlocked]. An integration that is clipped, interrupted or without its source has
// the value NaN, so it cannot be averaged in by mistake. After the stream restarts, visibilities carry [PhaseJump]
// and a new Segment, which package acquisition ties to the earlier ones on the boresight.
//
// Results do not depend on how the stream is cut into blocks, nor on whether the processor has AVX2. Once the source
// is found, nothing is allocated.
package correlator
