package usbtmc

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/radio-holography/holo/internal/device/usb"
)

// Every bulk transfer begins with a header (USBTMC 1.0, section 3): message ID, tag, the tag's inverse, 0, the size
// as four bytes with the least first, attributes, and three bytes that are 0 here.
const (
	headerSize   = 12
	messageOut   = 1 // DEV_DEP_MSG_OUT
	messageIn    = 2 // REQUEST_DEV_DEP_MSG_IN, and DEV_DEP_MSG_IN in reply
	endOfMessage = 1 // the attribute EOM

	// A transfer's buffer is a multiple of every packet size. Its data leaves room for a packet of padding and for
	// the short packet that ends the transfer.
	bufferSize     = 4096
	transferSize   = bufferSize / 2
	longestMessage = 16 << 20
)

// Instrument is an open instrument. Every call ends with its context. After a call fails, the next Write first
// aborts the transfer and clears the instrument, so that a late reply is never taken for the answer to a later query.
type Instrument struct {
	device usb.Device
	port   usb.Interface
	tag    uint8 // of the last header sent
	dirty  bool
	broken uint8 // the endpoint of a transfer that did not finish, or 0

	clearHangs bool // so that transfers are only aborted
}

// Write sends one message, to which it adds no terminator.
func (in *Instrument) Write(ctx context.Context, message []byte) error {
	if len(message) == 0 {
		return errors.New("a USBTMC message cannot be empty")
	}
	if in.dirty {
		if err := in.resynchronise(ctx); err != nil {
			return err
		}
	}
	for len(message) > 0 {
		n, attributes := min(len(message), transferSize), byte(0)
		if n == len(message) {
			attributes = endOfMessage
		}
		if err := in.send(ctx, messageOut, n, attributes, message[:n]); err != nil {
			return err
		}
		message = message[n:]
	}
	return nil
}

// Read returns the instrument's next whole message, with any terminator that it has.
func (in *Instrument) Read(ctx context.Context) ([]byte, error) {
	var message []byte
	for len(message) <= longestMessage {
		if err := in.send(ctx, messageIn, transferSize, 0, nil); err != nil {
			return nil, err
		}
		data, last, err := in.receive(ctx)
		if err != nil {
			in.dirty, in.broken = true, in.port.BulkIn
			return nil, err
		}
		if message = append(message, data...); last {
			return message, nil
		}
	}
	in.Reset()
	return nil, fmt.Errorf("the instrument's reply ran past %d MiB", longestMessage>>20)
}

// Reset makes the next Write clear the instrument, which discards any reply that is unread.
func (in *Instrument) Reset() { in.dirty = true }

// Close releases the instrument.
func (in *Instrument) Close() error { return in.device.Close() }

func (in *Instrument) send(ctx context.Context, id byte, size int, attributes byte, data []byte) error {
	in.tag = in.tag%255 + 1 // 1 to 255
	transfer := make([]byte, headerSize+(len(data)+3)&^3)
	transfer[0], transfer[1], transfer[2], transfer[8] = id, in.tag, ^in.tag, attributes
	binary.LittleEndian.PutUint32(transfer[4:], uint32(size))
	copy(transfer[headerSize:], data)
	err := in.device.BulkOut(ctx, in.port.BulkOut, transfer)
	if err != nil {
		in.dirty, in.broken = true, in.port.BulkOut
	}
	return err
}

// receive reads the one transfer that answers the last request.
func (in *Instrument) receive(ctx context.Context) (data []byte, last bool, err error) {
	var transfer []byte
	buffer := make([]byte, bufferSize)
	for wanted := headerSize; len(transfer) < wanted; {
		n, err := in.device.BulkIn(ctx, in.port.BulkIn, buffer)
		switch transfer = append(transfer, buffer[:n]...); {
		case err != nil:
			return nil, false, err
		case len(transfer) == 0: // the empty packet that ended the transfer before
			continue
		case n == 0 || len(transfer) < headerSize:
			return nil, false, fmt.Errorf("the instrument's transfer ended after %d bytes of %d", len(transfer), wanted)
		}
		size := binary.LittleEndian.Uint32(transfer[4:])
		if transfer[0] != messageIn || transfer[1] != in.tag || transfer[2] != ^in.tag || size > transferSize {
			return nil, false, fmt.Errorf("the instrument's header % x does not answer request %#02x", transfer[:headerSize], in.tag)
		}
		wanted = headerSize + int(size)
		data = transfer[headerSize:min(wanted, len(transfer))]
	}
	return data, transfer[8]&endOfMessage != 0, nil
}
