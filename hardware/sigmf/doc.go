// Package sigmf plays two channels of a SigMF 1.x recording as a [hardware.Receiver].
//
// The channels may be interleaved in one recording (core:num_channels), or be recordings of their own: named one by
// one, listed in a .sigmf-collection, or packed in an uncompressed .sigmf archive. Every complex datatype is read, as
// are datasets with headers and trailers. Samples are streamed, so a dataset may be of any size; a metadata file may
// hold up to 64 MiB, and there may be up to 1000 channels.
//
// Each capture segment sets the time, from core:datetime or else by counting samples. A gap in core:global_index is
// an overflow. A step back in that index, a change of core:frequency, or a jump in core:datetime that no index
// accounts for is taken as a restart, after which the phase between the channels may differ.
package sigmf
