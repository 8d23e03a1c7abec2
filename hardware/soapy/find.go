package soapy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unsafe"
)

// Inventory is what SoapySDR has and can see.
type Inventory struct {
	Version string
	Modules []string // paths of the installed modules
	Radios  []Radio
}

// Radio is a device that a module found.
type Radio struct {
	Label  string // for people
	Device string // selects it, as [Settings.Device]
}

// Find lists the modules, and the radios that match device, which is as in [Settings] and may be empty. It opens
// no radio. With no driver named, every installed module searches, and some search the network.
func Find(device string) (Inventory, error) {
	lib, err := load()
	if err != nil {
		return Inventory{}, err
	}
	radios, err := lib.find(device)
	return Inventory{Version: lib.Version(), Modules: lib.takeStrings(lib.ListModules), Radios: radios}, err
}

func (lib *library) find(device string) ([]Radio, error) {
	var list *kwargs
	var length uint
	if err := lib.try(func() { list = lib.Enumerate(device, &length) }); err != nil {
		return nil, fmt.Errorf("searching for radios: %w", err)
	}
	if list == nil {
		return nil, nil
	}
	defer lib.ClearList(list, length)
	var radios []Radio
	for _, found := range unsafe.Slice(list, length) {
		keys, values := copyStrings(found.keys, found.size), copyStrings(found.vals, found.size)
		value := func(key string) string {
			if i := slices.Index(keys, key); i >= 0 {
				return values[i]
			}
			return ""
		}
		radio := Radio{Label: cmp.Or(value("label"), value("driver")), Device: "driver=" + value("driver")}
		if serial := value("serial"); serial != "" {
			radio.Device += ",serial=" + serial
		}
		radios = append(radios, radio)
	}
	return radios, nil
}

// only returns an error unless exactly one radio matches device: SoapySDR itself would take the first.
func (lib *library) only(device string) error {
	radios, err := lib.find(device)
	switch {
	case err != nil || len(radios) == 1:
		return err
	case len(radios) == 0 && device == "":
		return fmt.Errorf("no radio found: %s", seeDevices)
	case len(radios) == 0:
		return fmt.Errorf("no radio matches device = %q: %s", device, seeDevices)
	}
	choices := make([]string, len(radios))
	for i, radio := range radios {
		choices[i] = fmt.Sprintf("%q", radio.Device)
	}
	return fmt.Errorf("%d radios found: set device to one of %s", len(radios), strings.Join(choices, ", "))
}

const seeDevices = "holo devices lists what is attached and what is missing"
