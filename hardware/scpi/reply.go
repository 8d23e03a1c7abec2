package scpi

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// numbers parses a reply of exactly n numbers. More are refused, not ignored: they may be a decimal comma, or not
// the quantities that the user thinks.
func numbers(reply string, n int) ([]float64, error) {
	fields := strings.FieldsFunc(reply, func(r rune) bool { return strings.ContainsRune(",; \t", r) })
	values := make([]float64, len(fields))
	for i, field := range fields {
		var err error
		if values[i], err = strconv.ParseFloat(field, 64); err != nil {
			return nil, fmt.Errorf("the reply %.80q is not made of numbers: set the instrument to send plain text, with no headers or units", reply)
		}
	}
	if len(values) > n && len(values) > 2 {
		return nil, fmt.Errorf("the reply %.80q holds %d numbers, not %d: if it is a trace, set points", reply, len(values), n)
	}
	if len(values) != n {
		return nil, fmt.Errorf("the reply %.80q holds %d numbers, not %d", reply, len(values), n)
	}
	return values, nil
}

// register parses a status word.
func register(reply string) (uint32, error) {
	values, err := numbers(reply, 1)
	if err != nil {
		return 0, err
	}
	if v := values[0]; v < 0 || v > math.MaxUint32 || v != math.Trunc(v) {
		return 0, fmt.Errorf("the reply %.80q is not a status word", reply)
	}
	return uint32(values[0]), nil
}

// outOfRange reports whether x is one of SCPI's stand-ins for infinity (±9.9e37) and not-a-number (9.91e37), with
// which instruments report an overload.
func outOfRange(x float64) bool { return !(math.Abs(x) < 9e37) }

// parseError returns what the reply to an error query finds wrong, or "" if nothing.
func parseError(query, reply string) (string, error) {
	if strings.EqualFold(query, eventStatus) {
		status, err := register(reply)
		var faults []string
		for i, fault := range []string{"query error", "device error", "execution error", "command error"} { // IEEE 488.2: bits 2 to 5
			if status&(4<<i) != 0 {
				faults = append(faults, fault)
			}
		}
		return strings.Join(faults, ", "), err
	}
	code, _, _ := strings.Cut(reply, ",")
	values, err := numbers(code, 1)
	if err != nil || values[0] == 0 {
		return "", err
	}
	return fmt.Sprintf("error %.200s", reply), nil
}
