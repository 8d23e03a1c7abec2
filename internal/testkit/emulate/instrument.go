package emulate

import (
	"bufio"
	"io"
	"net"
	"sync"
	"testing"
)

// An Instrument answers one SCPI command, given without its terminator. It returns "" to say nothing.
type Instrument func(command string) string

// Listen serves the instrument on a raw socket on loopback, one command at a time, and returns HOST:PORT.
func (in Instrument) Listen(t testing.TB) string {
	t.Helper()
	var one sync.Mutex
	return Serve(t, func(conn net.Conn) {
		for commands := bufio.NewScanner(conn); commands.Scan(); {
			one.Lock()
			reply := in(commands.Text())
			one.Unlock()
			if reply != "" {
				_, _ = io.WriteString(conn, reply+"\r\n") // the next Scan notices a dead connection
			}
		}
	})
}
