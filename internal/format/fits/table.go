package fits

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/radio-holography/holo/internal/format/limits"
)

// IsTable reports whether the HDU is a binary table.
func (h HDU) IsTable() bool {
	return h.Header.Text("XTENSION") == "BINTABLE" && len(h.Axes) == 2 && h.bitpix == 8
}

// ErrNoColumn reports that an HDU is not a binary table with the column asked for.
var ErrNoColumn = errors.New("no such FITS column")

// Column returns the values and unit of a binary table's column of real or whole numbers, with TSCAL and TZERO
// applied and TNULL as NaN. The name is matched in any case. Cells that hold several values are joined end to end.
func (h HDU) Column(name string) (values []float64, unit string, err error) {
	if !h.IsTable() {
		return nil, "", fmt.Errorf("%w: %s", ErrNoColumn, name)
	}
	fields, err := h.count("TFIELDS", 999)
	if err != nil {
		return nil, "", err
	}
	rowBytes, rows, offset := h.Axes[0], h.Axes[1], 0
	for i := range fields {
		n := strconv.Itoa(i + 1)
		repeat, size, bitpix, ok := parseForm(h.Header.Text("TFORM" + n))
		if !ok || offset+size > rowBytes {
			return nil, "", fmt.Errorf("the FITS header is damaged: TFORM%s is %q", n, h.Header.Text("TFORM"+n))
		}
		if !strings.EqualFold(h.Header.Text("TTYPE"+n), name) {
			offset += size
			continue
		}
		if bitpix == 0 || repeat == 0 || rows == 0 {
			return nil, "", fmt.Errorf("the FITS column %s holds no plain numbers", name)
		}
		if err := limits.Check("values in a FITS column", rows*repeat, limits.Samples); err != nil {
			return nil, "", err
		}
		packed := make([]byte, 0, rows*size)
		for row := range rows {
			packed = append(packed, h.data[row*rowBytes+offset:][:size]...)
		}
		return h.decode(packed, bitpix, rows*repeat, width(bitpix), "TSCAL"+n, "TZERO"+n, "TNULL"+n), h.Header.Text("TUNIT" + n), nil
	}
	return nil, "", fmt.Errorf("%w: %s", ErrNoColumn, name)
}

// parseForm reads a TFORM such as "3E". Size is the cell's in bytes; bitpix is 0 for what is not a plain number.
func parseForm(form string) (repeat, size, bitpix int, ok bool) {
	code := strings.TrimLeft(form, "0123456789")
	repeat = 1
	if digits := form[:len(form)-len(code)]; digits != "" {
		repeat, _ = strconv.Atoi(digits) // an overflow gives the largest int
	}
	if code == "" || repeat > limits.FileBytes {
		return 0, 0, 0, false
	}
	if i := strings.IndexByte("BIJKED", code[0]); i >= 0 {
		bitpix = [...]int{8, 16, 32, 64, -32, -64}[i]
		return repeat, repeat * width(bitpix), bitpix, true
	}
	if i := strings.IndexByte("LACMPQ", code[0]); i >= 0 {
		return repeat, repeat * [...]int{1, 1, 8, 16, 8, 16}[i], 0, true
	}
	return repeat, (repeat + 7) / 8, 0, code[0] == 'X'
}
