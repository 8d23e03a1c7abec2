// Package textline exchanges lines of text with a device over TCP.
package textline

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"
	"time"

	"github.com/radio-holography/holo/internal/device/failure"
)

const longestLine = 64 << 10

// A Conn connects when it is first written to. It hangs up after any failure and connects again at the next Write,
// so that a late reply is never taken for the answer to a later question. Every call ends with its context; a
// deadline that passes gives [failure.ErrTimeout].
type Conn struct {
	address string
	socket  net.Conn
	replies *bufio.Reader
}

// New returns an unconnected Conn to HOST:PORT.
func New(address string) (*Conn, error) {
	host, port, err := net.SplitHostPort(address)
	if number, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil || host == "" || number == 0 {
		return nil, fmt.Errorf("%q is not HOST:PORT", address)
	}
	return &Conn{address: address}, nil
}

// Write sends a message, to which it adds nothing.
func (c *Conn) Write(ctx context.Context, message []byte) error {
	if c.socket == nil {
		socket, err := new(net.Dialer).DialContext(ctx, "tcp", c.address)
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
		stop := context.AfterFunc(ctx, func() { _ = socket.SetDeadline(time.Unix(1, 0)) }) // fails only if closed
		if err = transfer(); !stop() {
			err = ctx.Err() // even after a success: the socket's deadline is spoilt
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
