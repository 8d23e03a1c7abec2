package emulate

import (
	"net"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/radio-holography/holo/internal/testkit/need"
)

// A Rotator is Hamlib's dummy rotator behind the real rotctld. It starts at azimuth 0, elevation 0, and turns each
// axis at 6°/s. It works out its motion when asked its position, in whole milliseconds since it was last asked or
// commanded: so ask before each new command, and not more often than every few milliseconds.
type Rotator struct {
	Address string // HOST:PORT on loopback
	Kill    func() // ends the daemon before the test does
}

// StartRotator starts the daemon on a free port. Each setting is one of Hamlib's, such as "min_el=-5", or a flag
// of the daemon; the travel is otherwise -180° to 450° and 0° to 90°.
func StartRotator(t testing.TB, settings ...string) Rotator {
	t.Helper()
	program := need.Program(t, "rotctld", "libhamlib-utils")
	for range 5 { // another process may take the port before the daemon does
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		need.NoError(t, err)
		address := listener.Addr().String()
		need.NoError(t, listener.Close())
		host, port, err := net.SplitHostPort(address)
		need.NoError(t, err)

		daemon := exec.Command(program, "--model=1", "--listen-addr="+host, "--port="+port)
		for _, setting := range settings {
			if !strings.HasPrefix(setting, "--") {
				setting = "--set-conf=" + setting
			}
			daemon.Args = append(daemon.Args, setting)
		}
		daemon.Env = append(os.Environ(), "LC_ALL=C")
		need.NoError(t, daemon.Start())
		ended := make(chan struct{})
		go func() {
			defer close(ended)
			_ = daemon.Wait() // it ends by being killed
		}()
		kill := sync.OnceFunc(func() {
			_ = daemon.Process.Kill() // it may have ended already
			<-ended
		})
		t.Cleanup(kill)
		if listening(address, ended) {
			return Rotator{address, kill}
		}
	}
	t.Fatal("rotctld did not start")
	return Rotator{}
}

func listening(address string, ended <-chan struct{}) bool {
	for giveUp := time.After(time.Minute); ; {
		select {
		case <-ended:
			return false
		case <-giveUp:
			return false
		case <-time.After(10 * time.Millisecond):
		}
		if conn, err := net.Dial("tcp", address); err == nil {
			return conn.Close() == nil
		}
	}
}
