// Package usb is raw access to USB devices through libusb-1.0, which is loaded when first needed.
package usb

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
)

// A Device is an open device with one interface claimed. Transfers end with their context: a deadline that passes
// gives failure.ErrTimeout, and an unplugged device failure.ErrDisconnected.
type Device interface {
	// Control makes a control transfer in the direction that requestType gives, and returns the bytes moved.
	Control(ctx context.Context, requestType, request uint8, value, index uint16, data []byte) (int, error)
	// BulkIn reads part or all of a transfer, and never past its end. The length of data should be a multiple of
	// the endpoint's packet size.
	BulkIn(ctx context.Context, endpoint uint8, data []byte) (int, error)
	// BulkOut writes one transfer.
	BulkOut(ctx context.Context, endpoint uint8, data []byte) error
	Close() error
}

// The standard request CLEAR_FEATURE(ENDPOINT_HALT), whose index is the endpoint and whose value is 0.
const (
	ToEndpoint   = 0x02
	ClearFeature = 0x01
)

// ErrStall means that the device refused a request or has halted an endpoint.
var ErrStall = errors.New("the device refused the transfer")

// Info is what the system knows of a device without opening it.
type Info struct {
	Bus, Address    uint8
	Vendor, Product uint16
	BelowSuperSpeed bool        // known to be connected at USB 2 speed or less
	Interfaces      []Interface // of the active configuration, in their first setting
}

// Interface describes one interface. An endpoint that it lacks is 0.
type Interface struct {
	Number, Class, SubClass uint8
	BulkIn, BulkOut         uint8
}

// Names are a device's own strings. Any may be empty.
type Names struct{ Manufacturer, Product, Serial string }

// String joins the manufacturer and the product.
func (n Names) String() string { return strings.TrimSpace(n.Manufacturer + " " + n.Product) }

// ID returns the vendor and product as lsusb shows them.
func (i Info) ID() string { return fmt.Sprintf("%04x:%04x", i.Vendor, i.Product) }

// An AccessError means that the user may not open a device. Its message gives the remedy.
type AccessError struct{ Vendor, Product uint16 }

func (e AccessError) Error() string {
	remedy := "close any other program that uses it"
	switch runtime.GOOS {
	case "linux":
		remedy = "add this udev rule to /etc/udev/rules.d/60-holo.rules, run sudo udevadm control --reload, and plug the device in again:\n" + e.UdevRule()
	case "windows":
		remedy += ", and give it the WinUSB driver (with Zadig, for example)"
	}
	return "no permission to open the device: " + remedy
}

// UdevRule returns the rule that opens the device to whoever is at the computer and to the group plugdev, or "" on
// a system that has no udev.
func (e AccessError) UdevRule() string {
	if runtime.GOOS != "linux" {
		return ""
	}
	return fmt.Sprintf(`SUBSYSTEM=="usb", ATTR{idVendor}=="%04x", ATTR{idProduct}=="%04x", MODE="0660", GROUP="plugdev", TAG+="uaccess"`, e.Vendor, e.Product)
}
