package emulate

import (
	"bufio"
	"fmt"
	"math"
	"net"
	"strings"
	"sync"
	"testing"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/linemount"
)

// ControlSystem puts a mount behind a made-up line protocol on loopback, and returns the settings that speak it.
// The mount is touched only between a command and its reply, so it may be a simulated one on a virtual clock.
func ControlSystem(t testing.TB, mount hardware.Mount) linemount.Settings {
	const degree = math.Pi / 180
	var one sync.Mutex
	answer := func(command string) (string, error) {
		one.Lock()
		defer one.Unlock()
		switch verb, _, _ := strings.Cut(command, " "); verb {
		case "STOP":
			return "OK", mount.Stop(t.Context())
		case "POS?":
			p, err := mount.Position(t.Context())
			return fmt.Sprintf("POS %.8f %.8f %.6f", p.Az/degree, p.El/degree, float64(p.Time.UnixMicro())/1e6), err
		}
		var az, el float64
		if _, err := fmt.Sscanf(command, "GOTO %g %g", &az, &el); err != nil {
			return "", err
		}
		return "OK", mount.Point(t.Context(), hardware.Pointing{Az: az * degree, El: el * degree})
	}
	address := Serve(t, func(conn net.Conn) {
		reply := "Antenna control unit ready"
		for commands := bufio.NewScanner(conn); ; {
			if _, err := fmt.Fprint(conn, reply, "\r\n"); err != nil || !commands.Scan() {
				return
			}
			var err error
			if reply, err = answer(commands.Text()); err != nil {
				reply = "ERROR " + err.Error()
			}
		}
	})
	return linemount.Settings{Address: address, Point: "GOTO {az} {el}", Position: "POS?", PositionReply: "POS {az} {el} {time}", Stop: "STOP", OKReply: "OK", ErrorReply: "ERROR {*}"}
}
