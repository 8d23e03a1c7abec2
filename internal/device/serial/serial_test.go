package serial

import (
	"testing"

	"go.bug.st/serial"
)

func TestParse(t *testing.T) {
	for address, want := range map[string]Port{
		"serial:/dev/ttyUSB0,9600":             {"/dev/ttyUSB0", serial.Mode{BaudRate: 9600}},
		"serial:COM3, 600, 7e2":                {"COM3", serial.Mode{BaudRate: 600, DataBits: 7, Parity: serial.EvenParity, StopBits: serial.TwoStopBits}},
		"serial:/dev/pci-0:1:1.0,115200,8N1":   {"/dev/pci-0:1:1.0", serial.Mode{BaudRate: 115200, DataBits: 8}},
		"serial:/dev/ttyUSB0":                  {},
		"serial:/dev/ttyUSB0,0":                {},
		"serial:/dev/ttyUSB0,9600,9N1":         {},
		"serial:/dev/ttyUSB0,9600,8N1,rts/cts": {},
	} {
		if got, err := Parse(address); got != want || (err == nil) != (want != Port{}) {
			t.Errorf("%s: got %+v, %v", address, got, err)
		}
	}
}
