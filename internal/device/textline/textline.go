// Package textline exchanges lines of text with a device over TCP, a serial port or any other stream.
package textline

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"

	"github.com/radio-holography/holo/internal/device/failure"
	"github.com/radio-holography/holo/internal/device/serial"
)

const longestLine = 64 << 10

// A Conn connects when it is first written to. It hangs up after any failure and connects again at the next Write,
// so that a late reply is never taken for the answer to a later question. Every call ends with its context; a
// deadline that passes gives [failure.ErrTimeout].
type Conn struct {
	open    func(context.Context) (io.ReadWriteCloser, error)
	socket  io.ReadWriteCloser
	replies *bufio.Reader
}

// New returns an unconnected Conn to HOST:PORT, or to an address that begins with [serial.Prefix]. A serial device
// cannot be hung up on: only what it has begun to send by the next Write is discarded.
func New(address string) (*Conn, error) {
	if strings.HasPrefix(address, serial.Prefix) {
		port, err := serial.Parse(address)
		if err != nil {
			return nil, err
		}
		return Over(port.Open), nil
	}
	host, port, err := net.SplitHostPort(address)
	if number, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil || host == "" || number == 0 {
		return nil, fmt.Errorf("%q is not HOST:PORT", address)
	}
	return Over(func(ctx context.Context) (io.ReadWriteCloser, error) {
		return new(net.Dialer).DialContext(ctx, "tcp", address)
	}), nil
}

// Over returns an unconnected Conn that connects by calling open. Closing the stream must end a Read that is
// waiting on it, and closing it twice must do no harm.
func Over(open func(context.Context) (io.ReadWriteCloser, error)) *Conn { return &Conn{open: open} }

// Write sends a message, to which it adds nothing.
func (c *Conn) Write(ctx context.Context, message []byte) error {
	if c.socket == nil {
		socket, err := c.open(ctx)
		if err != nil {
			return explain(ctx, err)
		}
		c.socket, c.replies = socket, bufio.NewReader(socket)
	}
	return c.within(ctx, func() error {
		_, err := c.socket.Write(message)
		return err
	})
}

// Read returns the next line that is not empty, without its ending: CR, LF or both.
func (c *Conn) Read(ctx context.Context) ([]byte, error) {
	if c.socket == nil {
		return nil, failure.ErrDisconnected
	}
	var line []byte
	err := c.within(ctx, func() error {
		for len(line) < longestLine {
			switch b, err := c.replies.ReadByte(); {
			case err != nil:
				return err
			case b != '\r' && b != '\n':
				line = append(line, b)
			case len(line) > 0:
				return nil
			}
		}
		return fmt.Errorf("a reply ran past %d bytes with no end of line", longestLine)
	})
	return line, err
}

// Reset hangs up, and so discards any replies still to come.
func (c *Conn) Reset() { _ = c.Close() } // nothing is wanted of the old connection

// Close hangs up.
func (c *Conn) Close() error {
	socket := c.socket
	if socket == nil {
		return nil
	}
	c.socket, c.replies = nil, nil
	return socket.Close()
}

func (c *Conn) within(ctx context.Context, transfer func() error) error {
	err := ctx.Err()
	if err == nil {
		socket := c.socket
		closed := make(chan struct{})
		stop := context.AfterFunc(ctx, func() {
			defer close(closed)
			_ = socket.Close() // the context's error is the one to report
		})
		if err = transfer(); !stop() {
			<-closed        // a serial port cannot be opened again before this
			err = ctx.Err() // even after a success
		}
	}
	if err != nil {
		c.Reset()
		return explain(ctx, err)
	}
	return nil
}

func explain(ctx context.Context, err error) error {
	network, ok := errors.AsType[net.Error](err)
	switch {
	case errors.Is(ctx.Err(), context.Canceled):
		return ctx.Err()
	case ctx.Err() != nil, ok && network.Timeout():
		return failure.ErrTimeout
	}
	return fmt.Errorf("%w (%w)", failure.ErrDisconnected, err)
}
