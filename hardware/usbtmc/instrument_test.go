package usbtmc

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/internal/device/usb"
	"github.com/radio-holography/holo/internal/testkit/property"
)

// A transcript is a device that expects exactly these transfers, which are written out by hand from the layouts in
// USBTMC 1.0. A line is "out BYTES", "in" or "control SETUP", then perhaps " > " and the bytes or fault in reply.
type transcript struct {
	t     *testing.T
	lines []string
}

func play(t *testing.T, text string) *Instrument {
	device := &transcript{t, strings.Split(strings.TrimSpace(text), "\n")}
	t.Cleanup(func() {
		if len(device.lines) > 0 {
			t.Errorf("never happened: %q", device.lines)
		}
	})
	return &Instrument{device: device, port: usb.Interface{Number: 1, BulkIn: 0x82, BulkOut: 0x03}}
}

func (s *transcript) step(happened string, into []byte) (int, error) {
	s.t.Helper()
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), "") }
	if len(s.lines) == 0 {
		s.t.Fatalf("after the end: %s", happened)
	}
	want, reply, _ := strings.Cut(squeeze(s.lines[0]), ">")
	if s.lines = s.lines[1:]; squeeze(happened) != want {
		s.t.Fatalf("%s, want %s", happened, want)
	}
	switch reply {
	case "timeout":
		return 0, hardware.ErrTimeout
	case "stall":
		return 0, usb.ErrStall
	}
	data, err := hex.DecodeString(reply)
	return copy(into, data), err
}

func (s *transcript) Control(_ context.Context, requestType, request uint8, value, index uint16, data []byte) (int, error) {
	return s.step(fmt.Sprintf("control %02x %02x %04x %04x %04x", requestType, request, value, index, len(data)), data)
}

func (s *transcript) BulkIn(_ context.Context, endpoint uint8, data []byte) (int, error) {
	return s.step(fmt.Sprintf("in %02x", endpoint), data)
}

func (s *transcript) BulkOut(_ context.Context, endpoint uint8, data []byte) error {
	_, err := s.step(fmt.Sprintf("out %02x % x", endpoint, data), nil)
	return err
}

func (s *transcript) Close() error { return nil }

func TestQuery(t *testing.T) {
	in := play(t, `
		out 03  01 01 fe 00  06 00 00 00  01 00 00 00  2a 49 44 4e 3f 0a 00 00
		out 03  02 02 fd 00  00 08 00 00  00 00 00 00
		in 82 >
		in 82 > 02 02 fd 00  03 00 00 00  00 00 00 00  41 42 43 ff
		out 03  02 03 fc 00  00 08 00 00  00 00 00 00
		in 82 > 02 03 fc 00  06 00 00 00  01 00 00 00  2c 31 32 33
		in 82 > 34 0a`)
	if err := in.Write(t.Context(), []byte("*IDN?\n")); err != nil {
		t.Fatal(err)
	}
	if reply, err := in.Read(t.Context()); err != nil || string(reply) != "ABC,1234\n" {
		t.Errorf("reply %q, error %v", reply, err)
	}
}

func TestTagSkipsZero(t *testing.T) {
	in := play(t, `
		out 03  01 ff 00 00  04 00 00 00  01 00 00 00  2a 43 4c 53
		out 03  01 01 fe 00  04 00 00 00  01 00 00 00  2a 43 4c 53`)
	in.tag = 254
	if err := errors.Join(in.Write(t.Context(), []byte("*CLS")), in.Write(t.Context(), []byte("*CLS"))); err != nil {
		t.Error(err)
	}
	if in.Write(t.Context(), nil) == nil {
		t.Error("sent an empty message")
	}
}

func TestBadTransfersAreErrors(t *testing.T) {
	for name, reply := range map[string]string{
		"another request's tag": "02 07 f8 00  01 00 00 00  01 00 00 00  41",
		"wrong inverse":         "02 01 ff 00  01 00 00 00  01 00 00 00  41",
		"vendor's message":      "7f 01 fe 00  01 00 00 00  01 00 00 00  41",
		"more than was asked":   "02 01 fe 00  ff ff ff ff  01 00 00 00  41",
		"half a header":         "02 01 fe 00",
		"cut short":             "02 01 fe 00  09 00 00 00  01 00 00 00  41 42 43 44 \n in 82 >",
	} {
		t.Run(name, func(t *testing.T) {
			in := play(t, "out 03  02 01 fe 00  00 08 00 00  00 00 00 00 \n in 82 >"+reply)
			if reply, err := in.Read(t.Context()); err == nil || !in.dirty {
				t.Errorf("read %q", reply)
			}
		})
	}
}

func TestRecovery(t *testing.T) {
	const request = "out 03  02 01 fe 00  00 08 00 00  00 00 00 00"
	for name, text := range map[string]string{
		"reply timed out": request + `
			in 82 > timeout
			control a2 03 0001 0082 0002 > 01 01
			in 82 >
			control a2 04 0000 0082 0008 > 02 01 00 00 00 00 00 00
			in 82 > 41
			control a2 04 0000 0082 0008 > 01 00 00 00 01 00 00 00
			control 02 01 0000 0082 0000
			control a1 05 0000 0001 0001 > 01
			control a1 06 0000 0001 0002 > 02 00
			control a1 06 0000 0001 0002 > 02 01
			in 82 > 41 42
			control a1 06 0000 0001 0002 > 01 00
			control 02 01 0000 0003 0000`,
		"request timed out": request + ` > timeout
			control a2 01 0001 0003 0002 > 01 01
			control a2 02 0000 0003 0008 > 01 00 00 00 00 00 00 00
			control 02 01 0000 0003 0000
			control a1 05 0000 0001 0001 > 01
			control a1 06 0000 0001 0002 > 01 00
			control 02 01 0000 0003 0000`,
		"halted, with nothing to abort and no clear": request + `
			in 82 > stall
			control a2 03 0001 0082 0002 > 80 00
			control 02 01 0000 0082 0000
			control a1 05 0000 0001 0001 > stall`,
	} {
		t.Run(name, func(t *testing.T) {
			in := play(t, text+`
				out 03  01 02 fd 00  01 00 00 00  01 00 00 00  41 00 00 00
				out 03  01 03 fc 00  01 00 00 00  01 00 00 00  42 00 00 00`)
			if _, err := in.Read(t.Context()); err == nil {
				t.Fatal("no error")
			}
			if err := errors.Join(in.Write(t.Context(), []byte("A")), in.Write(t.Context(), []byte("B"))); err != nil {
				t.Error(err)
			}
		})
	}
}

// A recorder keeps what is sent, and replies with what it is given.
type recorder struct {
	usb.Device
	sent    [][]byte
	replies []byte
}

func (r *recorder) BulkOut(_ context.Context, _ uint8, data []byte) error {
	r.sent = append(r.sent, data)
	return nil
}

func (r *recorder) BulkIn(_ context.Context, _ uint8, data []byte) (int, error) {
	if len(r.replies) == 0 {
		return 0, hardware.ErrTimeout
	}
	n := copy(data[:64], r.replies)
	r.replies = r.replies[n:]
	return n, nil
}

func TestLongMessagesAreSplitAndEndOnce(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		length := rapid.IntRange(0, 3).Draw(t, "transfers")*transferSize + rapid.IntRange(1, transferSize).Draw(t, "rest")
		message := bytes.Repeat([]byte("0123456"), length/7+1)[:length]
		device := new(recorder)
		if err := (&Instrument{device: device}).Write(context.Background(), message); err != nil {
			t.Fatal(err)
		}
		var joined []byte
		for i, transfer := range device.sent {
			size := int(transfer[4]) + 256*int(transfer[5])
			if len(transfer)%4 != 0 || len(transfer)-12-size > 3 || size == 0 || (transfer[8] == 1) != (i == len(device.sent)-1) {
				t.Fatalf("transfer %d has %d bytes and the header % x", i, len(transfer), transfer[:12])
			}
			joined = append(joined, transfer[12:12+size]...)
		}
		if !bytes.Equal(joined, message) {
			t.Fatal("the transfers do not add up to the message")
		}
	})
}

func FuzzRead(f *testing.F) {
	f.Add([]byte("\x02\x01\xfe\x00\x02\x00\x00\x00\x01\x00\x00\x001\n"))
	f.Fuzz(func(t *testing.T, replies []byte) {
		if message, err := (&Instrument{device: &recorder{replies: replies}}).Read(t.Context()); err == nil && len(message) > len(replies)-headerSize {
			t.Errorf("read %q from % x", message, replies)
		}
	})
}
