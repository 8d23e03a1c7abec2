package usbtmc

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/device/usb"
)

// The class's control requests (USBTMC 1.0, section 4.2.1). Each of these is followed by the request numbered one
// higher, which asks whether it has finished.
const (
	initiateAbortOut = 1
	initiateAbortIn  = 3
	initiateClear    = 5

	fromInterface = 0xa1
	fromEndpoint  = 0xa2

	statusSuccess = 1
	statusPending = 2
	dataQueued    = 1 // in the second byte of a pending status: bulk-in must be read before it can finish
)

// resynchronise brings both ends back to the start of a message.
func (in *Instrument) resynchronise(ctx context.Context) error {
	for _, step := range []func(context.Context) error{in.abort, in.clear} {
		if err := step(ctx); err != nil && !errors.Is(err, usb.ErrStall) { // an instrument may lack either, though the specification requires both
			return fmt.Errorf("clearing the instrument: %w", err)
		}
		in.broken = 0
	}
	in.dirty = false
	return nil
}

// abort ends the transfer that did not finish, if the instrument still has it in hand.
func (in *Instrument) abort(ctx context.Context) error {
	if in.broken == 0 {
		return nil
	}
	request, endpoint := uint8(initiateAbortOut), uint16(in.broken)
	if in.broken == in.port.BulkIn {
		request = initiateAbortIn
	}
	reply, err := in.control(ctx, fromEndpoint, request, uint16(in.tag), endpoint, 2)
	if err == nil && reply[0] == statusSuccess {
		if request == initiateAbortIn {
			err = in.drain(ctx)
		}
		if err == nil {
			err = in.await(ctx, fromEndpoint, request+1, endpoint, 8)
		}
	}
	if err != nil && !errors.Is(err, usb.ErrStall) {
		return err
	}
	return in.clearHalt(ctx, in.broken)
}

// clear empties the instrument's input and output buffers.
func (in *Instrument) clear(ctx context.Context) error {
	if in.clearHangs {
		return nil
	}
	number := uint16(in.port.Number)
	reply, err := in.control(ctx, fromInterface, initiateClear, 0, number, 1)
	if err != nil {
		return err
	}
	if reply[0] != statusSuccess {
		return fmt.Errorf("%w: INITIATE_CLEAR gave status %#02x", usb.ErrStall, reply[0])
	}
	if err := in.await(ctx, fromInterface, initiateClear+1, number, 2); err != nil {
		return err
	}
	return in.clearHalt(ctx, in.port.BulkOut)
}

// await repeats a status request for as long as the answer is that it is pending.
func (in *Instrument) await(ctx context.Context, requestType, request uint8, index uint16, length int) error {
	for {
		reply, err := in.control(ctx, requestType, request, 0, index, length)
		switch {
		case err != nil || reply[0] != statusPending:
			return err
		case reply[1]&dataQueued != 0:
			if err := in.drain(ctx); err != nil {
				return err
			}
		default:
			time.Sleep(10 * time.Millisecond)
		}
	}
}

// drain reads up to the short packet that ends a transfer, or until the instrument has evidently nothing to send.
func (in *Instrument) drain(ctx context.Context) error {
	brief, cancel := context.WithTimeout(ctx, 500*time.Millisecond)
	defer cancel()
	buffer := make([]byte, bufferSize)
	for {
		n, err := in.device.BulkIn(brief, in.port.BulkIn, buffer)
		if errors.Is(err, hardware.ErrTimeout) && ctx.Err() == nil {
			return nil
		}
		if err != nil || n < len(buffer) {
			return err
		}
	}
}

func (in *Instrument) control(ctx context.Context, requestType, request uint8, value, index uint16, length int) ([]byte, error) {
	reply := make([]byte, length) // a reply that falls short reads as status 0, which is neither success nor pending
	_, err := in.device.Control(ctx, requestType, request, value, index, reply)
	return reply, err
}

func (in *Instrument) clearHalt(ctx context.Context, endpoint uint8) error {
	_, err := in.device.Control(ctx, usb.ToEndpoint, usb.ClearFeature, 0, uint16(endpoint), nil)
	return err
}
