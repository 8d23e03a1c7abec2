package usb

import (
	"cmp"
	"fmt"
	"slices"
	"unsafe"

	"github.com/radio-holography/holo/internal/device/failure"
)

// A bus is a libusb session, with the devices that were attached when it began.
type bus struct {
	lib     *library
	session session
	list    *device
	devices []device
}

func openBus() (*bus, error) {
	lib, err := load()
	if err != nil {
		return nil, err
	}
	b := &bus{lib: lib}
	if err := lib.check(lib.Init(&b.session)); err != nil {
		return nil, fmt.Errorf("this system gives no access to USB (%w): a container or virtual machine needs the bus passed in", err)
	}
	count := lib.List(b.session, &b.list)
	if count < 0 {
		lib.Exit(b.session)
		return nil, fmt.Errorf("listing USB devices: %w", lib.check(int32(count)))
	}
	b.devices = unsafe.Slice(b.list, count)
	return b, nil
}

func (b *bus) close() {
	b.lib.FreeList(b.list, 1)
	b.lib.Exit(b.session)
}

// List returns the attached devices in order of bus and address, and opens none of them.
func List() ([]Info, error) {
	b, err := openBus()
	if err != nil {
		return nil, err
	}
	defer b.close()
	infos := make([]Info, len(b.devices))
	for i, d := range b.devices {
		infos[i] = b.describe(d)
	}
	slices.SortFunc(infos, func(a, b Info) int { return cmp.Or(cmp.Compare(a.Bus, b.Bus), cmp.Compare(a.Address, b.Address)) })
	return infos, nil
}

func (b *bus) descriptor(d device) deviceDescriptor {
	var descriptor deviceDescriptor
	b.lib.Descriptor(d, &descriptor) // libusb has it cached, and cannot fail
	return descriptor
}

func (b *bus) describe(d device) Info {
	descriptor, speed := b.descriptor(d), b.lib.Speed(d)
	info := Info{
		Bus: b.lib.Bus(d), Address: b.lib.Address(d), Vendor: descriptor.vendor, Product: descriptor.product,
		BelowSuperSpeed: speed > 0 && speed < speedSuper,
	}
	var config *configDescriptor
	if b.lib.ActiveConfig(d, &config) < 0 { // an unconfigured device has no interfaces
		return info
	}
	defer b.lib.FreeConfig(config)
	for _, choices := range unsafe.Slice(config.interfaces, config.count) {
		if choices.count > 0 {
			info.Interfaces = append(info.Interfaces, choices.settings.describe())
		}
	}
	return info
}

func (d *interfaceDescriptor) describe() Interface {
	i := Interface{Number: d.number, Class: d.class, SubClass: d.subClass}
	if d.endpoints == nil {
		return i
	}
	for _, endpoint := range unsafe.Slice(d.endpoints, d.count) {
		switch {
		case endpoint.attributes&transferMask != transferBulk:
		case endpoint.address&endpointIn != 0:
			i.BulkIn = endpoint.address
		default:
			i.BulkOut = endpoint.address
		}
	}
	return i
}

// open opens the device, in a session of its own, and claims nothing.
func (i Info) open() (*opened, error) {
	b, err := openBus()
	if err != nil {
		return nil, err
	}
	err = failure.ErrDisconnected
	for _, d := range b.devices {
		if now := b.describe(d); now.Bus == i.Bus && now.Address == i.Address && now.ID() == i.ID() {
			o := &opened{bus: b, device: d}
			if err = b.lib.checkOpening(i, b.lib.Open(d, &o.handle)); err == nil {
				return o, nil
			}
		}
	}
	b.close()
	return nil, err
}

// Names opens the device for long enough to read its strings, which disturbs no program that is using it.
func (i Info) Names() (Names, error) {
	o, err := i.open()
	if err != nil {
		return Names{}, err
	}
	defer o.close()
	text := func(index uint8) string {
		data := make([]byte, 256)
		return string(data[:max(o.lib.String(o.handle, index, data, int32(len(data))), 0)]) // index 0, for none, fails
	}
	d := o.descriptor(o.device)
	return Names{text(d.manufacturer), text(d.productName), text(d.serial)}, nil
}
