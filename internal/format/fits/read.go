package fits

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/radio-holography/holo/internal/format/limits"
)

// maxCards bounds the keywords of one header.
const maxCards = 10_000

var errCutOff = errors.New("the FITS file is cut off; copy it again")

// An HDU is one header and its data, which are decoded on request.
type HDU struct {
	Header Header
	Axes   []int // lengths, axis 1 (the fastest) first; empty if there are no data
	bitpix int
	data   []byte
}

// Is reports whether data starts as a FITS file does.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte("SIMPLE  =")) }

// Read returns the HDUs of a FITS file, which may be gzipped, the primary one first.
func Read(r io.Reader) ([]HDU, error) {
	data, err := limits.ReadExpanded(r)
	if err != nil {
		return nil, err
	}
	if !Is(data) {
		return nil, errors.New("this is not a FITS file")
	}
	var hdus []HDU
	const extension = "XTENSION"
	for len(hdus) == 0 || len(data) > 0 && strings.HasPrefix(extension, string(data[:min(len(data), len(extension))])) {
		if err := limits.Check("FITS extensions", len(hdus), limits.Maps); err != nil {
			return nil, err
		}
		var hdu HDU
		if data, err = hdu.parse(data); err != nil {
			return nil, err
		}
		hdus = append(hdus, hdu)
	}
	return hdus, nil
}

// parse takes one HDU off the front of data and returns the rest.
func (h *HDU) parse(data []byte) ([]byte, error) {
	end := 0
	for ; !bytes.HasPrefix(data[end:], []byte("END     ")); end += cardBytes {
		if end+cardBytes > len(data) {
			return nil, errCutOff
		}
		if h.Header = h.Header.with(string(data[end : end+cardBytes])); len(h.Header) > maxCards {
			return nil, &limits.Error{What: "keywords in a FITS header", Limit: maxCards}
		}
	}
	data = skipBlocks(data, end+cardBytes)
	size, err := h.measure()
	if err != nil {
		return nil, err
	}
	if size > len(data) {
		return nil, errCutOff
	}
	h.data = data[:size]
	return skipBlocks(data, size), nil
}

// skipBlocks drops the blocks that hold the first n bytes. Some writers leave the last block unpadded.
func skipBlocks(data []byte, n int) []byte {
	return data[min(len(data), (n+blockBytes-1)/blockBytes*blockBytes):]
}

// measure reads the shape of the data from the header and returns their size in bytes.
func (h *HDU) measure() (int, error) {
	h.bitpix, _ = strconv.Atoi(h.Header.Text("BITPIX"))
	if !slices.Contains([]int{8, 16, 32, 64, -32, -64}, h.bitpix) {
		return 0, fmt.Errorf("the FITS header is damaged: BITPIX is %q", h.Header.Text("BITPIX"))
	}
	axes, err := h.count("NAXIS", 999)
	if err != nil || axes == 0 {
		return 0, err
	}
	axisLimit, totalLimit, what := limits.FileBytes, limits.FileBytes, "bytes in a FITS table"
	if h.isArray() {
		axisLimit, totalLimit, what = limits.FITSAxis, limits.FITSPixels, "pixels in a FITS image"
	}
	total := 1
	for i := range axes {
		length, err := h.count("NAXIS"+strconv.Itoa(i+1), axisLimit)
		if err != nil {
			return 0, err
		}
		h.Axes, total = append(h.Axes, length), total*length
		if err := limits.Check(what, total, totalLimit); err != nil {
			return 0, err
		}
	}
	heap := 0
	if !h.isArray() {
		heap, err = h.count("PCOUNT", limits.FileBytes)
	}
	return total*width(h.bitpix) + heap, err
}

// count returns the value of a key that must be a whole number from 0 to limit.
func (h HDU) count(key string, limit int) (int, error) {
	n, err := strconv.Atoi(h.Header.Text(key))
	if err != nil || n < 0 {
		return 0, fmt.Errorf("the FITS header is damaged: %s is %q", key, h.Header.Text(key))
	}
	return n, limits.Check("for the FITS keyword "+key, n, limit)
}

func (h HDU) isArray() bool {
	kind := h.Header.Text("XTENSION")
	return kind == "" || kind == "IMAGE"
}

// Name returns the HDU's EXTNAME.
func (h HDU) Name() string { return h.Header.Text("EXTNAME") }

// IsImage reports whether the HDU is an array with pixels in it.
func (h HDU) IsImage() bool { return h.isArray() && len(h.data) > 0 }

// Pixels returns an image's values, axis 1 fastest, with BSCALE and BZERO applied and BLANK as NaN.
// It returns nil for any other HDU.
func (h HDU) Pixels() []float64 {
	if !h.IsImage() {
		return nil
	}
	size := width(h.bitpix)
	return h.decode(h.data, h.bitpix, len(h.data)/size, size, "BSCALE", "BZERO", "BLANK")
}

// decode returns n values that lie stride bytes apart, scaled by the named keys.
func (h HDU) decode(data []byte, bitpix, n, stride int, scaleKey, zeroKey, blankKey string) []float64 {
	scale, zero := h.Header.NumberOr(scaleKey, 1), h.Header.NumberOr(zeroKey, 0)
	blank, hasBlank := h.Header.Number(blankKey)
	values := make([]float64, n)
	for i := range values {
		stored := value(data[i*stride:], bitpix)
		if hasBlank && bitpix > 0 && stored == blank {
			stored = math.NaN()
		}
		values[i] = zero + scale*stored
	}
	return values
}

func value(data []byte, bitpix int) float64 {
	switch bitpix {
	case 8:
		return float64(data[0])
	case 16:
		return float64(int16(binary.BigEndian.Uint16(data)))
	case 32:
		return float64(int32(binary.BigEndian.Uint32(data)))
	case 64:
		return float64(int64(binary.BigEndian.Uint64(data)))
	case -32:
		return float64(math.Float32frombits(binary.BigEndian.Uint32(data)))
	}
	return math.Float64frombits(binary.BigEndian.Uint64(data))
}

// width returns the bytes in a value.
func width(bitpix int) int { return max(bitpix, -bitpix) / 8 }
