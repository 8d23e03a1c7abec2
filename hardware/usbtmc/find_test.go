package usbtmc

import (
	"errors"
	"strings"
	"testing"

	"github.com/radio-holography/holo/internal/device/usb"
)

func TestAddressesChooseOneInstrument(t *testing.T) {
	lockIn := usb.Info{Vendor: 0xb506, Product: 0x2000}
	found := []Attached{
		{Address: "first", info: lockIn, serial: "001"},
		{Address: "second", info: lockIn, serial: "002"},
		{Address: "locked", info: usb.Info{Vendor: 0x0957, Product: 0x0001}, Err: errors.New("needs a rule")},
	}
	for address, want := range map[string]string{
		"usb:B506:2000:002":                "second",
		"USB0::0xB506::0x2000::001::INSTR": "first",
		"USB::46342::8192::002::0::INSTR":  "second",
		"usb":                              "3 instruments match: give one of first, second, locked",
		"usb:b506:2000":                    "2 instruments match",
		"usb:b506:2000:003":                "no such instrument; attached: first",
		"usb:957:1":                        "needs a rule",
		"usb:0957:0001:MY1":                "needs a rule",
		"usb:b506:20000":                   `"usb:b506:20000" is not`,
		"GPIB0::8::INSTR":                  `"GPIB0::8::INSTR" is not`,
		"INSTR::INSTR":                     `"INSTR::INSTR" is not`,
	} {
		var chosen Attached
		s, err := parseAddress(address)
		if err == nil {
			chosen, err = s.choose(found)
		}
		got := chosen.Address
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%s: %s, want %s", address, got, want)
		}
	}
}
