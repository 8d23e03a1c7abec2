package usb

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"time"

	"github.com/radio-holography/holo/internal/device/failure"
)

// An opened device is a [Device] once it has claimed an interface.
type opened struct {
	*bus
	device  device
	handle  handle // 0 once closed
	claimed int32
}

// Open opens the device and claims an interface, which the kernel's driver gives up until Close.
func (i Info) Open(number uint8) (Device, error) {
	o, err := i.open()
	if err != nil {
		return nil, err
	}
	o.claimed = int32(number)
	o.lib.AutoDetach(o.handle, 1) // not every system can; Claim then reports a driver that is in the way
	if err := o.lib.checkOpening(i, o.lib.Claim(o.handle, o.claimed)); err != nil {
		o.close()
		return nil, err
	}
	return o, nil
}

func (o *opened) close() {
	o.lib.Close(o.handle)
	o.bus.close()
	o.handle = 0
}

func (o *opened) Close() error {
	if o.handle == 0 {
		return nil
	}
	defer o.close()
	if code := o.lib.Release(o.handle, o.claimed); code != codeNoDevice {
		return o.lib.check(code)
	}
	return nil
}

// wait returns how many milliseconds libusb may block for: at most longest, and never 0, which is for ever.
func (o *opened) wait(ctx context.Context, longest time.Duration) (uint32, error) {
	switch err := ctx.Err(); {
	case o.handle == 0:
		return 0, os.ErrClosed
	case errors.Is(err, context.DeadlineExceeded):
		return 0, failure.ErrTimeout
	case err != nil:
		return 0, err
	}
	if deadline, ok := ctx.Deadline(); ok {
		longest = min(longest, time.Until(deadline))
	}
	return uint32(max(longest.Milliseconds(), 1)), nil
}

// longestRequest is what the USB specification allows a device for a control transfer.
const longestRequest = 5 * time.Second

func (o *opened) Control(ctx context.Context, requestType, request uint8, value, index uint16, data []byte) (int, error) {
	ms, err := o.wait(ctx, longestRequest)
	switch {
	case err != nil:
		return 0, err
	case len(data) > math.MaxUint16:
		return 0, fmt.Errorf("a control transfer cannot hold %d bytes", len(data))
	case requestType == ToEndpoint && request == ClearFeature && value == 0:
		// Sent raw, this would reset the device's data toggle and not the host's.
		return 0, o.lib.check(o.lib.ClearHalt(o.handle, uint8(index)))
	}
	code := o.lib.Control(o.handle, requestType, request, value, index, data, uint16(len(data)), ms)
	return int(max(code, 0)), o.lib.check(code)
}

func (o *opened) BulkIn(ctx context.Context, endpoint uint8, data []byte) (int, error) {
	return o.bulk(ctx, endpoint, data)
}

func (o *opened) BulkOut(ctx context.Context, endpoint uint8, data []byte) error {
	for len(data) > 0 {
		n, err := o.bulk(ctx, endpoint, data)
		if err != nil {
			return err
		}
		data = data[n:]
	}
	return nil
}

// bulk returns once anything has moved. It waits in short spells, as libusb's blocking call cannot be interrupted
// and a Ctrl-C must not wait for it before the mount is stopped.
func (o *opened) bulk(ctx context.Context, endpoint uint8, data []byte) (int, error) {
	for {
		ms, err := o.wait(ctx, 200*time.Millisecond)
		if err != nil {
			return 0, err
		}
		var moved int32
		if code := o.lib.Bulk(o.handle, endpoint, data, int32(len(data)), &moved, ms); code != codeTimeout {
			return int(moved), o.lib.check(code)
		} else if moved > 0 {
			return int(moved), nil
		}
	}
}
