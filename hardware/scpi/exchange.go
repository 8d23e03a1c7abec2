package scpi

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"unicode"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/usbtmc"
	"github.com/radio-holography/holo/internal/device/textline"
	"github.com/radio-holography/holo/internal/num/unit"
)

const identify = "*IDN?"

func (m *Meter) tell(ctx context.Context, command string) error {
	if !m.inStep {
		if err := m.synchronise(ctx); err != nil {
			return err
		}
	}
	return m.send(ctx, command)
}

func (m *Meter) ask(ctx context.Context, query string) (string, error) {
	if err := m.tell(ctx, query); err != nil {
		return "", err
	}
	reply, err := m.receive(ctx, query)
	// A greeting that is the identity itself leaves one more of those to be read.
	for err == nil && reply == m.identity && strings.ContainsFunc(reply, unicode.IsLetter) && !strings.Contains(strings.ToUpper(query), identify) {
		reply, err = m.receive(ctx, query)
	}
	return reply, err
}

// synchronise reads past whatever is not an answer: the greeting that an SR860 sends on each connection, or a late
// reply on a serial port. It asks for the identity twice, and reads until the same line has come twice running. The
// first may have a prompt in front.
func (m *Meter) synchronise(ctx context.Context) error {
	const mostLines = 20
	var previous string
	for i := range mostLines {
		if i < 2 {
			if err := m.send(ctx, identify); err != nil {
				return err
			}
		}
		line, err := m.receive(ctx, identify)
		if err != nil {
			return err
		}
		if i > 0 && strings.HasSuffix(previous, line) && (m.identity == "" || line == m.identity) {
			m.identity, m.inStep = line, true
			return nil
		}
		previous = line
	}
	return m.garbled(identify, fmt.Errorf("%d lines came and no two were alike; the last was %.80q", mostLines, previous))
}

func (m *Meter) send(ctx context.Context, command string) error {
	ctx, cancel := context.WithTimeout(ctx, unit.Duration(m.s.TimeoutS))
	defer cancel()
	if err := m.link.Write(ctx, []byte(command+lineEnds[m.s.LineEnd])); err != nil {
		m.inStep = false
		return fmt.Errorf("%q: %w", command, err)
	}
	return nil
}

func (m *Meter) receive(ctx context.Context, query string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, unit.Duration(m.s.TimeoutS))
	defer cancel()
	reply, err := m.link.Read(ctx)
	if err != nil {
		m.inStep = false
		return "", fmt.Errorf("%q: %w", query, err)
	}
	return strings.Trim(string(reply), " \t\r\n\x00"), nil
}

// garbled reports a reply that made no sense, and discards whatever may follow it.
func (m *Meter) garbled(query string, err error) error {
	m.link.Reset()
	m.inStep = false
	return fmt.Errorf("%q: %w", query, err)
}

// queuedErrors empties the instrument's queue of errors, and returns the different ones.
func (m *Meter) queuedErrors(ctx context.Context) ([]string, error) {
	const longestQueue = 100
	var all []string
	for i := 0; m.s.ErrorQuery != "" && i < longestQueue; i++ {
		reply, err := m.ask(ctx, m.s.ErrorQuery)
		if err != nil {
			return all, err
		}
		switch text, err := parseError(m.s.ErrorQuery, reply); {
		case err != nil:
			return all, m.garbled(m.s.ErrorQuery, err)
		case text == "":
			return all, nil
		case !slices.Contains(all, text):
			all = append(all, text)
		}
	}
	return all, nil
}

// verify adds the instrument's own account to the outcome of a command. An instrument answers a query that it does
// not know with silence, so a time-out is worth asking about.
func (m *Meter) verify(ctx context.Context, command string, outcome error) error {
	if outcome != nil && !errors.Is(outcome, hardware.ErrTimeout) {
		return outcome
	}
	queued, err := m.queuedErrors(ctx)
	switch report := strings.Join(queued, "; "); {
	case outcome != nil && report != "":
		return fmt.Errorf("%w, and the instrument reports %s", outcome, report)
	case outcome != nil:
		return outcome
	case report != "":
		return fmt.Errorf("after %q the instrument reports %s", command, report)
	}
	return err
}

// A link carries messages. After a failure or a Reset it discards what it can of the replies to everything
// sent before.
type link interface {
	Write(ctx context.Context, message []byte) error
	Read(ctx context.Context) ([]byte, error)
	Reset()
	Close() error
}

func connect(ctx context.Context, address string) (link, error) {
	parts := strings.Split(address, "::")
	kind, _, _ := strings.Cut(strings.ToUpper(address), ":")
	switch kind = strings.TrimRight(kind, "0123456789"); {
	case kind == "USB":
		return usbtmc.Open(ctx, address)
	case kind == "TCPIP" && len(parts) == 4 && strings.EqualFold(parts[3], "SOCKET"):
		address = net.JoinHostPort(parts[1], parts[2])
	case kind == "ASRL" || strings.HasPrefix(address, "/dev/") || kind == "COM":
		return nil, errors.New("give a serial port with its speed, as in serial:/dev/ttyUSB0,9600 or serial:COM3,9600")
	case len(parts) > 1 && (kind == "TCPIP" || kind == "GPIB"):
		return nil, errors.New("VXI-11, HiSLIP and GPIB are not spoken: give the HOST:PORT of a raw socket (often port 5025, or 23 on an SR860), usb, or serial:PORT,BAUD")
	}
	return textline.New(address)
}
