package usbtmc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/radio-holography/holo/internal/device/usb"
)

// rigol is the vendor of the instruments that are known to hang at INITIATE_CLEAR.
const rigol = 0x1ab1

// Attached is an instrument on the bus.
type Attached struct {
	Address string // selects it in [Open]
	Name    string // manufacturer and product, if they could be read
	Err     error  // why it cannot be opened, with the remedy; nil if it can

	info   usb.Info
	port   usb.Interface
	serial string
}

// Find lists the attached instruments. If libusb is not installed the error wraps hardware.ErrNoLibrary.
func Find() ([]Attached, error) {
	infos, err := usb.List()
	var found []Attached
	for _, info := range infos {
		i := slices.IndexFunc(info.Interfaces, func(i usb.Interface) bool {
			return i.Class == 0xfe && i.SubClass == 0x03 && i.BulkIn != 0 && i.BulkOut != 0
		})
		if i < 0 {
			continue
		}
		names, err := info.Names()
		found = append(found, Attached{
			Address: strings.TrimSuffix("usb:"+info.ID()+":"+names.Serial, ":"), Name: names.String(), Err: err,
			info: info, port: info.Interfaces[i], serial: names.Serial,
		})
	}
	return found, err
}

// Open opens the instrument at an address. The address is "usb"
// for the only one attached, "usb:VENDOR:PRODUCT" in hexadecimal with an optional ":SERIAL", or a VISA resource such
// as "USB0::0xB506::0x2000::002765::INSTR".
//
// It does not clear the instrument, because that hangs some. IEEE 488.2 has the first command discard a reply that an
// earlier program left unread; call [Instrument.Reset] to clear it all the same.
func Open(ctx context.Context, address string) (*Instrument, error) {
	wanted, err := parseAddress(address)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	found, err := Find()
	if err != nil {
		return nil, err
	}
	a, err := wanted.choose(found)
	if err != nil {
		return nil, err
	}
	device, err := a.info.Open(a.port.Number)
	if err != nil {
		return nil, err
	}
	return &Instrument{device: device, port: a.port, clearHangs: a.info.Vendor == rigol}, nil
}

// A selector is a parsed address. What is empty matches anything.
type selector struct{ id, serial string }

func parseAddress(address string) (selector, error) {
	bad := fmt.Errorf("%q is not usb, usb:VENDOR:PRODUCT[:SERIAL] or USB::VENDOR::PRODUCT::SERIAL::INSTR", address)
	parts, base := strings.SplitN(address, ":", 4), 16
	if strings.Contains(address, "::") { // VISA's numbers are decimal unless they begin 0x
		parts, base = strings.Split(address, "::"), 0
		parts[0] = strings.TrimRight(parts[0], "0123456789")
		parts = slices.DeleteFunc(parts, func(part string) bool { return strings.EqualFold(part, "INSTR") })
	}
	switch {
	case len(parts) == 0 || len(parts) == 2 || !strings.EqualFold(parts[0], "usb"):
		return selector{}, bad
	case len(parts) == 1:
		return selector{}, nil
	}
	vendor, vendorErr := strconv.ParseUint(parts[1], base, 16)
	product, productErr := strconv.ParseUint(parts[2], base, 16)
	if vendorErr != nil || productErr != nil {
		return selector{}, bad
	}
	s := selector{id: usb.Info{Vendor: uint16(vendor), Product: uint16(product)}.ID()}
	if len(parts) > 3 {
		s.serial = parts[3]
	}
	return s, nil
}

func (s selector) choose(found []Attached) (Attached, error) {
	var matches []Attached
	var locked error // of one that may be the instrument, but whose serial number cannot be read
	for _, a := range found {
		switch {
		case s.id != "" && s.id != a.info.ID():
		case s.serial == "" || s.serial == a.serial:
			matches = append(matches, a)
		case a.Err != nil:
			locked = a.Err
		}
	}
	addresses := make([]string, len(found))
	for i, a := range found {
		addresses[i] = a.Address
	}
	switch {
	case len(matches) == 1:
		return matches[0], matches[0].Err
	case len(matches) > 1:
		return Attached{}, fmt.Errorf("%d instruments match: give one of %s", len(matches), strings.Join(addresses, ", "))
	case locked != nil:
		return Attached{}, locked
	case len(found) > 0:
		return Attached{}, fmt.Errorf("no such instrument; attached: %s", strings.Join(addresses, ", "))
	}
	return Attached{}, errors.New("no USBTMC instrument is attached: check its cable and power, and that its USB port is enabled")
}
