package emulate

import (
	"bufio"
	"context"
	"io"
	"net"
	"sync"
	"testing"

	"github.com/radio-holography/holo/internal/testkit/need"
)

// Serve listens on a free loopback port until the test ends, calls handle for each connection and then hangs up.
// It returns HOST:PORT.
func Serve(t testing.TB, handle func(net.Conn)) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	need.NoError(t, err)
	serve(t, listener, handle)
	return listener.Addr().String()
}

func serve(t testing.TB, listener net.Listener, handle func(net.Conn)) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			hangUp := func() { _ = conn.Close() } // the second time fails
			context.AfterFunc(ctx, hangUp)
			running.Go(func() {
				defer hangUp()
				handle(conn)
			})
		}
	})
	t.Cleanup(func() {
		cancel()
		if err := listener.Close(); err != nil {
			t.Error(err)
		}
		running.Wait()
	})
}

// An Instrument answers one SCPI command, given without its terminator. It returns "" to say nothing.
type Instrument func(command string) string

// Listen serves the instrument on a raw socket on loopback, one command at a time, and returns HOST:PORT.
func (in Instrument) Listen(t testing.TB) string {
	t.Helper()
	return in.Greet(t, "")
}

// Greet is like Listen, but begins each connection with a greeting, as an SR860 does.
func (in Instrument) Greet(t testing.TB, greeting string) string {
	t.Helper()
	var one sync.Mutex
	return Serve(t, func(conn net.Conn) {
		_, _ = io.WriteString(conn, greeting) // reading notices a dead connection
		Instrument(func(command string) string {
			one.Lock()
			defer one.Unlock()
			return in(command)
		}).Answer(conn)
	})
}

// Answer serves the instrument on a stream, such as a [SerialPort], until reading fails.
func (in Instrument) Answer(wire io.ReadWriter) {
	for commands := bufio.NewScanner(wire); commands.Scan(); {
		if reply := in(commands.Text()); reply != "" {
			_, _ = io.WriteString(wire, reply+"\r\n") // the next Scan notices a dead connection
		}
	}
}
