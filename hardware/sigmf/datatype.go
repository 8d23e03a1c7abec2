package sigmf

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/radio-holography/holo/hardware"
)

// A datatype says how a dataset stores samples, and as which format they are delivered.
type datatype struct {
	number    string // such as "i16"
	size      int    // bytes in a stored complex sample
	bigEndian bool
	format    hardware.Format
	scale     float64 // what a stored number is divided by
}

// unordered is what GNU Radio calls 16-bit samples in the computer's own byte order, which is taken to be little-endian.
const unordered = "ci16"

func parseDatatype(name string) (datatype, error) {
	stem, order, _ := strings.Cut(name, "_")
	d := datatype{number: strings.TrimPrefix(stem, "c"), bigEndian: order == "be", scale: 1}
	switch stem {
	case "ci8":
		d.size, d.format = 2, hardware.CS8
	case "cu8":
		d.size, d.format = 2, hardware.CU8
	case "ci16", "cu16":
		d.size, d.format = 4, hardware.CS16
	case "ci32", "cu32":
		d.size, d.format, d.scale = 8, hardware.CF32, 1<<31
	case "cf32":
		d.size, d.format = 8, hardware.CF32
	case "cf64":
		d.size, d.format = 16, hardware.CF32
	}
	switch {
	case strings.HasPrefix(name, "r"):
		return d, fmt.Errorf("core:datatype %.40q has real samples, and holo needs complex (IQ) ones", name)
	case d.size > 2 && order == "" && name != unordered:
		return d, fmt.Errorf("core:datatype %q does not give its byte order: add _le or _be", name)
	case d.size == 0 || order != "" && order != "le" && order != "be":
		return d, fmt.Errorf("core:datatype %.40q is not one of SigMF's, such as ci16_le, cf32_le, ci8 or cu8", name)
	}
	return d, nil
}

// extract takes one channel of frames, each of which holds a sample of every channel, and returns it in d.format.
// It works in scratch, which must hold as many stored samples.
func (d datatype) extract(scratch, frames []byte, channel, channels int) []byte {
	stride, le := channels*d.size, binary.LittleEndian
	n := len(frames) / stride
	out, frames := scratch[:n*d.size], frames[channel*d.size:]
	switch {
	case channels == 1:
		copy(out, frames)
	case d.size == 2:
		for i := range n {
			le.PutUint16(out[2*i:], le.Uint16(frames[i*stride:]))
		}
	case d.size == 4:
		for i := range n {
			le.PutUint32(out[4*i:], le.Uint32(frames[i*stride:]))
		}
	default:
		for i := range n {
			copy(out[i*d.size:(i+1)*d.size], frames[i*stride:])
		}
	}

	width := d.size / 2
	if d.bigEndian {
		for i := 0; i < len(out); i += width {
			slices.Reverse(out[i : i+width])
		}
	}
	if d.number == "u16" || d.number == "u32" { // zero is at half the range
		for i := width - 1; i < len(out); i += width {
			out[i] ^= 0x80
		}
	}
	switch d.number {
	case "i32", "u32":
		for i := 0; i < len(out); i += 4 {
			le.PutUint32(out[i:], math.Float32bits(float32(float64(int32(le.Uint32(out[i:])))/d.scale)))
		}
	case "f64":
		for i := range 2 * n {
			le.PutUint32(out[4*i:], math.Float32bits(float32(math.Float64frombits(le.Uint64(out[8*i:])))))
		}
	}
	return out[:n*d.format.Size()]
}
