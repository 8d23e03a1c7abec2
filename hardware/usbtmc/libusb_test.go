package usbtmc_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/usbtmc"
	"github.com/radio-holography/holo/internal/testkit/emulate"
)

func TestThroughLibusb(t *testing.T) {
	echo := func(command string) string {
		if command == "unplug" {
			return emulate.Unplugged
		}
		return strings.TrimPrefix(command, "silence")
	}
	if !emulate.OnBus(t, emulate.USBDevice{Vendor: 0x1209, Product: 2}, emulate.USBDevice{Vendor: 0x1209, Product: 1, Name: "Echo", Serial: "7", Instrument: echo}) {
		return
	}
	if found, err := usbtmc.Find(); err != nil || len(found) != 1 || found[0].Address != "usb:1209:0001:7" || found[0].Name != "Echo" || found[0].Err != nil {
		t.Fatalf("found %+v, error %v", found, err)
	}
	in, err := usbtmc.Open(t.Context(), "usb:1209:0001:7")
	if err != nil {
		t.Fatal(err)
	}
	ask := func(message string, patience time.Duration) (string, error) {
		if err := in.Write(t.Context(), []byte(message)); err != nil {
			return "", err
		}
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		defer cancel()
		reply, err := in.Read(ctx)
		return string(reply), err
	}
	for _, length := range []int{1, 2, 3, 4, 499, 2047, 2048, 5000} {
		if _, err := ask("silence", 20*time.Millisecond); !errors.Is(err, hardware.ErrTimeout) {
			t.Fatalf("error %v", err)
		}
		message := strings.Repeat("0123456", 800)[:length]
		if reply, err := ask(message, time.Minute); err != nil || reply != message+"\n" {
			t.Fatalf("%d bytes came back as %d, error %v", length, len(reply), err)
		}
	}
	if _, err := ask("unplug", time.Minute); !errors.Is(err, hardware.ErrDisconnected) {
		t.Errorf("error %v", err)
	}
	if err := in.Close(); err != nil {
		t.Error(err)
	}
}

func TestInstrumentsThatHangWhenCleared(t *testing.T) {
	echo := func(command string) string { return command }
	if !emulate.OnBus(t, emulate.USBDevice{Vendor: 0x1209, Product: 1, Instrument: echo, ClearHangs: true}, emulate.USBDevice{Vendor: 0x1ab1, Product: 0x4ce, Instrument: echo, ClearHangs: true}) {
		return
	}
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	for address, knownToHang := range map[string]bool{"usb:1209:0001": false, "usb:1ab1:04ce": true} {
		in, err := usbtmc.Open(ctx, address)
		if err != nil {
			t.Fatal(err)
		}
		if knownToHang {
			in.Reset()
		}
		err = in.Write(ctx, []byte("A"))
		if reply, readErr := in.Read(ctx); errors.Join(err, readErr, in.Close()) != nil || string(reply) != "A\n" {
			t.Errorf("%s: reply %q, errors %v, %v", address, reply, err, readErr)
		}
	}
}
