package hardware

import (
	"fmt"
	"strings"
)

// Format is the encoding of one complex sample: I, then Q, each little-endian. The sample is I + jQ, and a tone
// above the tuned frequency turns from I toward Q. The zero Format is not valid.
type Format uint8

// The sample formats, named as SoapySDR names them.
const (
	CS16 Format = iota + 1 // signed 16-bit integers
	CS8                    // signed 8-bit integers
	CU8                    // unsigned 8-bit integers, with zero at 127.5
	CF32                   // 32-bit floats
)

var formats = [...]struct {
	name      string
	size      int
	fullScale float64
}{
	CS16: {"cs16", 4, 32768},
	CS8:  {"cs8", 2, 128},
	CU8:  {"cu8", 2, 128},
	CF32: {"cf32", 8, 1},
}

// ParseFormat returns the format with the given name, in either case.
func ParseFormat(name string) (Format, error) {
	for f := CS16; f <= CF32; f++ {
		if strings.EqualFold(name, formats[f].name) {
			return f, nil
		}
	}
	return 0, fmt.Errorf("unknown sample format %q: use cs16, cs8, cu8 or cf32", name)
}

// String returns the format's name, such as "cs16".
func (f Format) String() string {
	if f.Size() == 0 {
		return fmt.Sprintf("Format(%d)", uint8(f))
	}
	return formats[f].name
}

// Size returns the bytes in one complex sample, or 0 if f is not valid.
func (f Format) Size() int {
	if int(f) >= len(formats) {
		return 0
	}
	return formats[f].size
}

// FullScale returns the largest magnitude of I or Q that the format stands for: 32768, 128 or, for floats, 1.
// It is 0 if f is not valid.
func (f Format) FullScale() float64 {
	if int(f) >= len(formats) {
		return 0
	}
	return formats[f].fullScale
}
