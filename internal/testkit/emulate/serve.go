package emulate

import (
	"context"
	"net"
	"sync"
	"testing"
)

// Serve listens on a free loopback port until the test ends, calls handle for each connection and then hangs up.
// It returns HOST:PORT.
func Serve(t testing.TB, handle func(net.Conn)) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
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
