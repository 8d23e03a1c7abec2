// Package serial opens serial ports, which are named as serial:PORT,BAUD or serial:PORT,BAUD,FRAMING. Examples are
// serial:/dev/ttyUSB0,9600 and serial:COM3,19200,7E1. The default framing is 8N1. There is no flow control.
package serial

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"go.bug.st/serial"
)

// Prefix begins the address of a serial port.
const Prefix = "serial:"

// quiet is the silence after which a device is taken to have finished talking: six characters at 600 baud.
const quiet = 100 * time.Millisecond

var (
	syntax   = regexp.MustCompile(`^` + Prefix + `\s*([^,]+?)\s*,\s*([1-9]\d{1,6})\s*(?:,\s*([5-8])([NEOneo])([12]))?$`)
	parities = map[string]serial.Parity{"E": serial.EvenParity, "O": serial.OddParity}
)

// A Port is a serial port and its settings.
type Port struct {
	name string
	mode serial.Mode
}

// Parse reads an address. It does not touch the port.
func Parse(address string) (Port, error) {
	parts := syntax.FindStringSubmatch(address)
	if parts == nil {
		return Port{}, fmt.Errorf("%q is not serial:PORT,BAUD, such as serial:/dev/ttyUSB0,9600 or serial:COM3,9600,7E1", address)
	}
	p := Port{name: parts[1]}
	p.mode.BaudRate, _ = strconv.Atoi(parts[2]) // the syntax admits only digits
	p.mode.DataBits, _ = strconv.Atoi(parts[3]) // 0, if left out, stands for 8
	p.mode.Parity = parities[strings.ToUpper(parts[4])]
	if parts[5] == "2" {
		p.mode.StopBits = serial.TwoStopBits
	}
	return p, nil
}

// Open opens the port and discards what the device is still sending. Closing the port ends a Read that is waiting.
func (p Port) Open(ctx context.Context) (io.ReadWriteCloser, error) {
	port, err := serial.Open(p.name, &p.mode)
	if refusal, ok := errors.AsType[*serial.PortError](err); ok && refusal.Code() == serial.PermissionDenied {
		return nil, fmt.Errorf("%s: %w: on Linux, join the group dialout and log in again", p.name, err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.name, err)
	}
	if err := discard(ctx, port); err != nil {
		return nil, fmt.Errorf("%s: %w", p.name, errors.Join(err, port.Close()))
	}
	return port, nil
}

func discard(ctx context.Context, port serial.Port) error {
	err := port.SetReadTimeout(quiet)
	stale := make([]byte, 256)
	for n := 1; n > 0 && err == nil; {
		if err = ctx.Err(); err == nil {
			n, err = port.Read(stale)
		}
	}
	if err != nil {
		return err
	}
	return port.SetReadTimeout(serial.NoTimeout)
}
