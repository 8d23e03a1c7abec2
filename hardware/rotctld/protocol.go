package rotctld

import (
	"context"
	"fmt"
	"math"
	"net"
	"strconv"
	"strings"
	"time"
)

// A reply is what lies between the echo of a command and its closing "RPRT 0".
type reply struct {
	values []string // each line, less any label
	time   time.Time
}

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
		case echoed && len(r.values) < 100:
			r.values = append(r.values, strings.TrimSpace(line[strings.LastIndexAny(line, ":=")+1:]))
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
	switch status {
	case "-1":
		return " (invalid parameter, such as a position beyond the limits)"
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

// lastDigit returns the worth of the last digit of a decimal number.
func lastDigit(number string) float64 {
	_, fraction, _ := strings.Cut(number, ".")
	return math.Pow10(-len(fraction))
}
