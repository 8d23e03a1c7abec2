package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/radio-holography/holo/internal/site/devices"
	"github.com/radio-holography/holo/internal/testkit/emulate"
)

// listDevices runs holo devices through the real libraries, which see only the emulated radio and the bus.
func listDevices(t *testing.T, bus emulate.Bus, args ...string) string {
	t.Helper()
	holo := bus.Command("holo", append([]string{"devices"}, args...)...)
	holo.Env = append(holo.Env, emulate.StartRadio(t, nil).Env...)
	output, err := holo.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return string(output)
}

func TestDevicesListsWhatIsAttachedAndWhatIsMissing(t *testing.T) {
	mute := func(string) string { return "" }
	bus := emulate.StartBus(t,
		emulate.USBDevice{Vendor: 0x1209, Product: 1, Name: "Lock-in\x1b[2J", Serial: "42", Instrument: mute},
		emulate.USBDevice{Vendor: 0x1209, Product: 2, Instrument: mute, Locked: true},
		emulate.USBDevice{Vendor: 0x2cf0, Product: 0x5250, Locked: true},
	)
	text := listDevices(t, bus)
	t.Log(text)
	const rule = `SUBSYSTEM=="usb", ATTR{idVendor}=="2cf0", ATTR{idProduct}=="5250", MODE="0660", GROUP="plugdev", TAG+="uaccess"`
	for _, want := range []string{
		"SoapySDR  0.8", `Emulated radio  device = "driver=emulated,serial=E1"`, "Lock-in\ufffd[2J", `address = "usb:1209:0001:42"`,
		`cannot be opened  address = "usb:1209:0002"`, "bladeRF 2.0 (2cf0:5250): no permission", "\n    " + rule + "\n",
		"apt install soapysdr-module-bladerf", "USB 2 speed",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q", want)
		}
	}

	var s devices.Survey
	if err := json.Unmarshal([]byte(listDevices(t, bus, "--json")), &s); err != nil {
		t.Fatal(err)
	}
	if len(s.Radios) != 1 || len(s.Instruments) != 2 || !s.Instruments[0].Usable || s.Instruments[1].Usable ||
		len(s.Problems) != 4 || s.Problems[0].UdevRule != rule || !strings.Contains(s.Problems[3].UdevRule, `"0002"`) {
		t.Errorf("%+v", s)
	}
}

func TestDevicesWithNothingAttached(t *testing.T) {
	text := listDevices(t, emulate.StartBus(t), "--device", "driver=absent")
	if !strings.Contains(text, "Radios: none\nUSB instruments: none\n") || !strings.Contains(text, "The simulated rig") {
		t.Error(text)
	}
}
