package usb

import (
	"context"
	"errors"
	"os"
	"reflect"
	"testing"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/testkit/emulate"
)

func TestBindingMatchesHeader(t *testing.T) {
	t.Parallel()
	emulate.Headers{Package: "libusb-1.0", Debian: "libusb-1.0-0-dev", Files: []string{"libusb.h"}}.Check(t,
		reflect.TypeFor[library](),
		[]emulate.Struct{
			{Go: reflect.TypeFor[deviceDescriptor](), C: "libusb_device_descriptor", Members: "_ idVendor idProduct _ iManufacturer iProduct iSerialNumber"},
			{Go: reflect.TypeFor[configDescriptor](), C: "libusb_config_descriptor", Members: "_ bNumInterfaces _ interface"},
			{Go: reflect.TypeFor[alternatives](), C: "libusb_interface", Members: "altsetting num_altsetting"},
			{Go: reflect.TypeFor[interfaceDescriptor](), C: "libusb_interface_descriptor", Members: "_ bInterfaceNumber _ bNumEndpoints bInterfaceClass bInterfaceSubClass _ endpoint"},
			{Go: reflect.TypeFor[endpointDescriptor](), C: "libusb_endpoint_descriptor", Members: "_ bEndpointAddress bmAttributes"},
		},
		[]emulate.Constant{
			{C: "LIBUSB_ERROR_ACCESS", Go: codeAccess}, {C: "LIBUSB_ERROR_NO_DEVICE", Go: codeNoDevice}, {C: "LIBUSB_ERROR_BUSY", Go: codeBusy},
			{C: "LIBUSB_ERROR_TIMEOUT", Go: codeTimeout}, {C: "LIBUSB_ERROR_PIPE", Go: codePipe}, {C: "LIBUSB_ERROR_NOT_SUPPORTED", Go: codeNotSupported},
			{C: "LIBUSB_SPEED_SUPER", Go: speedSuper}, {C: "LIBUSB_TRANSFER_TYPE_BULK", Go: transferBulk}, {C: "LIBUSB_TRANSFER_TYPE_MASK", Go: transferMask},
			{C: "LIBUSB_ENDPOINT_IN", Go: endpointIn}, {C: "LIBUSB_RECIPIENT_ENDPOINT", Go: ToEndpoint}, {C: "LIBUSB_REQUEST_CLEAR_FEATURE", Go: ClearFeature},
		})
}

func TestThroughLibusb(t *testing.T) {
	t.Parallel()
	if !emulate.OnBus(t,
		emulate.USBDevice{Vendor: 0x1209, Product: 0x0001, Name: "Lock-in", Serial: "42", Instrument: func(string) string { return "" }},
		emulate.USBDevice{Vendor: 0xabcd, Product: 0xef01, Locked: true},
	) {
		return
	}
	infos, err := List()
	vendors := Interface{Class: 0xff}
	want := []Info{
		{Bus: 1, Address: 2, Vendor: 0x1209, Product: 0x0001, BelowSuperSpeed: true, Interfaces: []Interface{vendors, {Number: 1, Class: 0xfe, SubClass: 3, BulkIn: 0x82, BulkOut: 0x03}}},
		{Bus: 1, Address: 3, Vendor: 0xabcd, Product: 0xef01, BelowSuperSpeed: true, Interfaces: []Interface{vendors}},
	}
	if err != nil || !reflect.DeepEqual(infos, want) {
		t.Fatalf("listed %+v, error %v", infos, err)
	}
	if names, err := infos[0].Names(); err != nil || names != (Names{Product: "Lock-in", Serial: "42"}) {
		t.Errorf("names %+v, error %v", names, err)
	}
	if _, err := infos[1].Open(0); !errors.Is(err, AccessError{0xabcd, 0xef01}) {
		t.Errorf("opening a locked device: %v", err)
	}
	if _, err := (Info{Bus: 1, Address: 9}).Open(0); !errors.Is(err, hardware.ErrDisconnected) {
		t.Errorf("opening a device that has gone: %v", err)
	}

	device, err := infos[0].Open(1)
	if err != nil {
		t.Fatal(err)
	}
	data := make([]byte, 512)
	if n, err := device.Control(t.Context(), 0x80, 6, 0x0302, 0x0409, data); err != nil || string(data[:n]) != "\x06\x034\x002\x00" {
		t.Errorf("control gave % x, error %v", data[:n], err)
	}
	brief, cancel := context.WithTimeout(t.Context(), 30*time.Millisecond)
	defer cancel()
	if _, err := device.BulkIn(brief, 0x82, data); !errors.Is(err, hardware.ErrTimeout) {
		t.Errorf("reading past a deadline: %v", err)
	}
	endless, interrupt := context.WithCancel(t.Context())
	time.AfterFunc(30*time.Millisecond, interrupt)
	if _, err := device.BulkIn(endless, 0x82, data); !errors.Is(err, context.Canceled) {
		t.Errorf("reading through a cancellation: %v", err)
	}
	if err := errors.Join(device.Close(), device.Close()); err != nil {
		t.Error(err)
	}
	if err := device.BulkOut(t.Context(), 0x03, data); !errors.Is(err, os.ErrClosed) {
		t.Errorf("writing to a closed device: %v", err)
	}
}
