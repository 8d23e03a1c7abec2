// Package kernel holds the correlator's inner loops, in AVX2 where the processor has it and in plain Go elsewhere.
//
// Except in [CrossInt16], samples are float32 slices of I, Q, I, Q… in the converter's own numbers. The two
// forms of a kernel round in the same order and fuse nothing, so they agree to the last bit. None allocates.
package kernel

//go:generate go run ./gen -out kernel_amd64.s -stubs stubs_amd64.go -pkg kernel
