package rotctld

import (
	"context"
	"fmt"
	"math"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A reply is what lies between the echo of a command and its closing "RPRT 0".
type reply struct {
	values []string // each line, less any label
	labels []string
	time   time.Time
}

// mostLines is several times the longest reply, which lists a model's capabilities.
const mostLines = 500

// ask sends a command by its long name. The leading + asks for the extended protocol, in which every reply ends
// with a status line.
func (m *Mount) ask(ctx context.Context, command, arguments string) (reply, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return reply{}, m.wrap(command, net.ErrClosed)
	}
	ctx, cancel := context.WithTimeout(ctx, m.timeout)
	defer cancel()
	asked := time.Now()
	if err := m.conn.Write(ctx, []byte(`+\`+command+arguments+"\n")); err != nil {
		return reply{}, m.wrap(command, err)
	}
	var r reply
	for echoed := false; ; echoed = true {
		text, err := m.conn.Read(ctx)
		if err != nil {
			return reply{}, m.wrap(command, err)
		}
		line := string(text)
		status, last := strings.CutPrefix(line, "RPRT ")
		switch {
		case last && status == "0":
			r.time = asked.Add(time.Since(asked) / 2)
			return r, nil
		case last:
			return reply{}, m.wrap(command+arguments, fmt.Errorf("Hamlib error %s%s", status, meaning(status))) //nolint:staticcheck // a proper name
		case echoed && len(r.values) < mostLines:
			cut := strings.LastIndexAny(line, ":=") + 1
			r.labels, r.values = append(r.labels, line[:cut]), append(r.values, strings.TrimSpace(line[cut:]))
		case !strings.HasPrefix(line, command+":"):
			m.conn.Reset()
			return reply{}, m.wrap(command, fmt.Errorf("the reply %.60q is not rotctld's: check the port", line))
		}
	}
}

func (m *Mount) wrap(command string, err error) error {
	return fmt.Errorf("rotctld at %s: %s: %w", m.address, command, err)
}

// meaning explains the codes of Hamlib's rig_errcode_e that a rotator gives.
func meaning(status string) string {
	const offsetAdvice = ": if rotctld was started with offsets, give them as az_offset_deg and el_offset_deg)"
	switch status {
	case "-1":
		return " (invalid parameter, such as a position beyond the limits" + offsetAdvice
	case "-21":
		return " (the position is beyond the limits" + offsetAdvice
	case "-4", "-11":
		return " (this rotator cannot do that)"
	case "-5":
		return " (the rotator did not answer: check its power and cable)"
	case "-6":
		return " (input or output failed: check the rotator's cable and serial port)"
	case "-8":
		return " (protocol error: check the model and serial speed given to rotctld)"
	case "-9":
		return " (the rotator rejected the command)"
	}
	return ""
}

// numbers returns the first n values, which must be finite numbers.
func (r reply) numbers(n int) ([]float64, error) {
	if len(r.values) < n {
		return nil, fmt.Errorf("the reply has %d values, not %d", len(r.values), n)
	}
	numbers := make([]float64, n)
	for i, value := range r.values[:n] {
		x, err := strconv.ParseFloat(value, 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return nil, fmt.Errorf("%.60q is not a number with a decimal point: start rotctld with LC_ALL=C", value)
		}
		numbers[i] = x
	}
	return numbers, nil
}

// span returns an axis's travel from a list of capabilities, or NaN where that does not give it.
func (r reply) span(axis string) span {
	number := func(label string) float64 {
		if i := slices.Index(r.labels, label); i >= 0 {
			if x, err := strconv.ParseFloat(r.values[i], 64); err == nil {
				return x
			}
		}
		return math.NaN()
	}
	return span{number("Min " + axis + ":"), number("Max " + axis + ":")}
}

// lastDigit returns the worth of the last digit of a decimal number.
func lastDigit(number string) float64 {
	_, fraction, _ := strings.Cut(number, ".")
	return math.Pow10(-len(fraction))
}
