// Package holo takes a radio-holography measurement to a surface map, adjuster moves and a verdict on whether to make
// them. Load a [Config], call [Reduce], [Retrieve] or [Survey], and read the [Result]. The program in cmd/holo does
// the same, so the two cannot disagree. Lengths are in metres, and a positive move raises a panel toward the focus.
package holo
