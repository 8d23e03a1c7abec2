package usb

import (
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/radio-holography/holo/internal/device/dynlib"
	"github.com/radio-holography/holo/internal/device/failure"
)

// From libusb.h.
const (
	codeAccess       = -3
	codeNoDevice     = -4
	codeBusy         = -6
	codeTimeout      = -7
	codePipe         = -9
	codeNotSupported = -12

	speedSuper   = 4
	transferBulk = 2
	transferMask = 3
	endpointIn   = 0x80
)

type (
	session uintptr // libusb_context *
	device  uintptr // libusb_device *
	handle  uintptr // libusb_device_handle *

	deviceDescriptor struct {
		_                                 [8]byte
		vendor, product                   uint16
		_                                 uint16
		manufacturer, productName, serial uint8
		_                                 uint8
	}
	configDescriptor struct {
		_          [4]byte
		count      uint8
		_          [4]byte
		interfaces *alternatives
		_          extra
	}
	alternatives struct {
		settings *interfaceDescriptor
		count    int32
	}
	interfaceDescriptor struct {
		_                                 [2]byte
		number, _, count, class, subClass uint8
		_                                 [2]byte
		endpoints                         *endpointDescriptor
		_                                 extra
	}
	endpointDescriptor struct {
		_                   [2]byte
		address, attributes uint8
		_                   [5]byte
		_                   extra
	}
	extra struct {
		_ uintptr
		_ int32
	}
)

// library is the part of libusb that is used. A test checks it, and the descriptors above, against the header.
type library struct {
	Init      func(*session) int32    `c:"libusb_init"`
	Exit      func(session)           `c:"libusb_exit"`
	ErrorText func(code int32) string `c:"libusb_strerror"`

	List         func(session, **device) int            `c:"libusb_get_device_list"`
	FreeList     func(list *device, unreference int32)  `c:"libusb_free_device_list"`
	Bus          func(device) uint8                     `c:"libusb_get_bus_number"`
	Address      func(device) uint8                     `c:"libusb_get_device_address"`
	Speed        func(device) int32                     `c:"libusb_get_device_speed"`
	Descriptor   func(device, *deviceDescriptor) int32  `c:"libusb_get_device_descriptor"`
	ActiveConfig func(device, **configDescriptor) int32 `c:"libusb_get_active_config_descriptor"`
	FreeConfig   func(*configDescriptor)                `c:"libusb_free_config_descriptor"`

	Open       func(device, *handle) int32                                  `c:"libusb_open"`
	Close      func(handle)                                                 `c:"libusb_close"`
	String     func(h handle, index uint8, data []byte, length int32) int32 `c:"libusb_get_string_descriptor_ascii"`
	AutoDetach func(h handle, enable int32) int32                           `c:"libusb_set_auto_detach_kernel_driver"`
	Claim      func(h handle, number int32) int32                           `c:"libusb_claim_interface"`
	Release    func(h handle, number int32) int32                           `c:"libusb_release_interface"`
	ClearHalt  func(h handle, endpoint uint8) int32                         `c:"libusb_clear_halt"`

	Control func(h handle, requestType, request uint8, value, index uint16, data []byte, length uint16, timeoutMs uint32) int32 `c:"libusb_control_transfer"`
	Bulk    func(h handle, endpoint uint8, data []byte, length int32, moved *int32, timeoutMs uint32) int32                     `c:"libusb_bulk_transfer"`
}

var load = sync.OnceValues(func() (*library, error) {
	lib := new(library)
	return lib, dynlib.Library{
		Name: "libusb",
		Linux: dynlib.Source{
			Files:  []string{"libusb-1.0.so.0"},
			Remedy: "install libusb 1.0 (Debian and Ubuntu: apt install libusb-1.0-0)",
		},
		Darwin: dynlib.Source{
			Files:  []string{"/opt/homebrew/lib/libusb-1.0.0.dylib", "/usr/local/lib/libusb-1.0.0.dylib", "/opt/local/lib/libusb-1.0.0.dylib"},
			Remedy: "install libusb 1.0 (brew install libusb)",
		},
		Windows: dynlib.Source{
			Files:  []string{"libusb-1.0.dll"},
			Remedy: "put libusb-1.0.dll beside holo.exe or in a folder on PATH",
		},
	}.Bind(lib)
})

// checkOpening is check for the calls that open a device.
func (lib *library) checkOpening(i Info, code int32) error {
	if code == codeAccess || code == codeNotSupported && runtime.GOOS == "windows" { // the second: it has no WinUSB driver
		return AccessError{i.Vendor, i.Product}
	}
	return lib.check(code)
}

// check turns a negative result into an error.
func (lib *library) check(code int32) error {
	switch {
	case code >= 0:
		return nil
	case code == codeNoDevice:
		return failure.ErrDisconnected
	case code == codeTimeout:
		return failure.ErrTimeout
	case code == codePipe:
		return ErrStall
	case code == codeBusy:
		return errors.New("another program is using the device")
	}
	return fmt.Errorf("libusb: %s", lib.ErrorText(code))
}
