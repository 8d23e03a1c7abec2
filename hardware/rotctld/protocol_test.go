package rotctld_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/rotctld"
	"github.com/radio-holography/holo/internal/testkit/emulate"
)

// scripted stands in for a daemon whose rotator has faults that the dummy lacks. It answers the three questions of
// Open with unlabelled limits and six decimals, and gives later commands to answer, which returns "" to hang up.
func scripted(t *testing.T, answer func(command string) string) string {
	var asked atomic.Int32
	return emulate.Serve(t, func(conn net.Conn) {
		for commands := bufio.NewScanner(conn); commands.Scan(); {
			var reply string
			switch asked.Add(1) {
			case 1:
				reply = "dump_state:\n0\n1\n-180.000000\n180.000000\n0.000000\n90.000000\nRPRT 0\n"
			case 2:
				reply = "dump_caps:\nRPRT -11\n"
			case 3:
				reply = "get_pos:\nAzimuth: 1.000000\nElevation: 2.000000\nRPRT 0\n"
			default:
				reply = answer(commands.Text())
			}
			if reply == "" {
				return
			}
			fmt.Fprint(conn, reply)
		}
	})
}

func TestResolutionFollowsTheDigitsReported(t *testing.T) {
	m := open(t, rotctld.Settings{Address: scripted(t, nil)})
	if math.Abs(m.Resolution()/degree-1e-6) > 1e-15 || !near(m.Limits().Max, at(180, 90)) {
		t.Errorf("resolution %g°, limits %+v", m.Resolution()/degree, m.Limits())
	}
}

func TestBadRepliesAreErrors(t *testing.T) {
	for reply, want := range map[string]string{
		"get_pos:\nRPRT -5\n":  "check its power and cable",
		"get_pos:\nRPRT -21\n": "beyond the limits",
		"RPRT -77\n":           "Hamlib error -77",
		"get_pos:\nAzimuth: 1,50\nElevation: 2,00\nRPRT 0\n": "LC_ALL=C",
		"get_pos:\nAzimuth: nan\nElevation: 2.00\nRPRT 0\n":  "not a number",
		"get_pos:\nAzimuth: 1.50\nRPRT 0\n":                  "has 1 values",
		"HTTP/1.1 400 Bad Request\r\n":                       "check the port",
		strings.Repeat("x", 70_000):                          "no end of line",
	} {
		m := open(t, rotctld.Settings{Address: scripted(t, func(string) string { return reply })})
		if p, err := m.Position(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gave %v, error %v; want %q", reply, p, err, want)
		}
	}
}

func TestOneGarbledReplyIsAskedForAgain(t *testing.T) {
	for _, garbled := range []string{"get_pos:\nRPRT -8\n", "get_pos:\nAzimuth: 1?.0\nElevation: 2.00\nRPRT 0\n", "g\x00t_pos:\n", ""} {
		var asked atomic.Int32
		m := open(t, rotctld.Settings{Address: scripted(t, func(string) string {
			if asked.Add(1) == 1 {
				return garbled
			}
			return "get_pos:\nAzimuth: 10.00\nElevation: 2.00\nRPRT 0\n"
		})})
		if p, err := m.Position(t.Context()); err != nil || !near(p.Pointing, at(10, 2)) {
			t.Errorf("after %q: %v, error %v", garbled, p, err)
		}
	}
}

func TestALateReplyIsNotTakenForTheNext(t *testing.T) {
	var asked atomic.Int32
	heard, gaveUp := make(chan struct{}), make(chan struct{})
	m := open(t, rotctld.Settings{Address: scripted(t, func(string) string {
		n := asked.Add(1)
		if n == 1 {
			close(heard)
			<-gaveUp
		}
		return fmt.Sprintf("get_pos:\nAzimuth: %d.00\nElevation: 0.00\nRPRT 0\n", n)
	})})
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		<-heard
		cancel()
	}()
	_, err := m.Position(ctx)
	close(gaveUp)
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("error %v", err)
	}
	if p, err := m.Position(t.Context()); err != nil || !near(p.Pointing, at(2, 0)) {
		t.Errorf("azimuth %g°, error %v", p.Az/degree, err)
	}
}

func TestStopOutlivesADroppedConnection(t *testing.T) {
	var stops atomic.Int32
	m := open(t, rotctld.Settings{Address: scripted(t, func(command string) string {
		if command != `+\stop` || stops.Add(1) == 1 {
			return ""
		}
		return "stop:\nRPRT 0\n"
	})})
	must(t, m.Stop(t.Context()))
}

func TestOpenExplainsASilentOrMisnamedDaemon(t *testing.T) {
	silent := emulate.Serve(t, func(net.Conn) { <-t.Context().Done() })
	_, err := rotctld.Open(t.Context(), rotctld.Settings{Address: silent, TimeoutS: (20 * time.Millisecond).Seconds()})
	if !errors.Is(err, hardware.ErrTimeout) || !strings.Contains(err.Error(), "that rotctld is running") {
		t.Errorf("error %v", err)
	}
	for _, address := range []string{"localhost", "4533", "localhost:99999"} {
		if _, err := rotctld.Open(t.Context(), rotctld.Settings{Address: address}); err == nil || !strings.Contains(err.Error(), "is not HOST:PORT") {
			t.Errorf("%s: error %v", address, err)
		}
	}
}
