package scpi

import (
	"context"
	"errors"
	"net"
	"strings"

	"github.com/radio-holography/holo/hardware/usbtmc"
	"github.com/radio-holography/holo/internal/device/textline"
)

// A link carries messages. After a failure or a Reset it discards the replies to everything sent before.
type link interface {
	Write(ctx context.Context, message []byte) error
	Read(ctx context.Context) ([]byte, error)
	Reset()
	Close() error
}

func connect(ctx context.Context, address string) (link, error) {
	parts := strings.Split(address, "::")
	kind, _, _ := strings.Cut(strings.ToUpper(address), ":")
	switch kind = strings.TrimRight(kind, "0123456789"); {
	case kind == "USB":
		return usbtmc.Open(ctx, address)
	case kind == "TCPIP" && len(parts) == 4 && strings.EqualFold(parts[3], "SOCKET"):
		address = net.JoinHostPort(parts[1], parts[2])
	case len(parts) > 1 && (kind == "TCPIP" || kind == "GPIB" || kind == "ASRL"):
		return nil, errors.New("VXI-11, HiSLIP, GPIB and serial ports are not spoken: give the HOST:PORT of a raw socket (often port 5025), or usb")
	}
	return textline.New(address)
}
