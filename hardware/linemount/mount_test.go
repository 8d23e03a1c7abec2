package linemount_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/linemount"
	"github.com/radio-holography/holo/hardware/sim"
	"github.com/radio-holography/holo/internal/testkit/emulate"
	"github.com/radio-holography/holo/internal/testkit/need"
)

const degree = math.Pi / 180

func at(az, el float64) hardware.Pointing { return hardware.Pointing{Az: az * degree, El: el * degree} }

func apart(a, b hardware.Pointing) float64 { return math.Hypot(a.Az-b.Az, a.El-b.El) / degree }

var usual = linemount.Options{Limits: hardware.Limits{Min: at(-90, 0), Max: at(200, 90)}, Timeout: time.Minute}

func open(t *testing.T, s linemount.Settings, options linemount.Options) *linemount.Mount {
	t.Helper()
	m, err := linemount.Open(t.Context(), s, options)
	need.NoError(t, err)
	t.Cleanup(func() { need.NoError(t, m.Close()) })
	return m
}

func position(t *testing.T, m hardware.Mount) hardware.Position {
	t.Helper()
	p, err := m.Position(t.Context())
	need.NoError(t, err)
	return p
}

func plain(address string) linemount.Settings {
	return linemount.Settings{Address: address, Point: "GOTO {az} {el}", Position: "POS?", PositionReply: "POS {az} {el}", Stop: "STOP", OKReply: "OK", ErrorReply: "ERROR {*}"}
}

func TestPointsAndStopsOverTCP(t *testing.T) {
	clock := hardware.NewVirtualClock(time.Unix(1_700_000_000, 0))
	options := usual
	options.Clock = clock
	m := open(t, emulate.ControlSystem(t, sim.NewMount(clock, sim.MountSettings{})), options)
	need.NoError(t, m.Point(t.Context(), at(-1.234567, 2.5)))
	need.NoError(t, clock.Sleep(t.Context(), time.Minute))
	if p := position(t, m); apart(p.Pointing, at(-1.234567, 2.5)) > 1e-7 || !p.Time.Equal(clock.Now()) {
		t.Errorf("%+v", p)
	}
	if err := m.Point(t.Context(), at(201, 10)); err == nil || !strings.Contains(err.Error(), "outside the mount's travel") {
		t.Errorf("error %v", err)
	}
	need.NoError(t, m.Point(t.Context(), at(100, 2.5)))
	need.NoError(t, m.Stop(t.Context()))
	need.NoError(t, clock.Sleep(t.Context(), time.Minute))
	if p := position(t, m); apart(p.Pointing, at(-1.234567, 2.5)) > 0.01 {
		t.Errorf("it went on to %+v", p)
	}
}

// The controller echoes, wants whole degrees in three digits and a carriage return, and acknowledges nothing.
func TestFixedDigitsOverASerialPort(t *testing.T) {
	path := emulate.SerialPort(t, func(wire io.ReadWriter) {
		az, el := "000", "000"
		for lines := bufio.NewReader(wire); ; {
			line, err := lines.ReadString('\r')
			if err != nil {
				return
			}
			fmt.Fprint(wire, line)
			if line == "C2\r" {
				fmt.Fprintf(wire, "AZ=%s  EL=%s\r\n", az, el)
			} else if len(line) == len("W000 000\r") {
				az, el = line[1:4], line[5:8]
			}
		}
	})
	m := open(t, linemount.Settings{Address: "serial:" + path + ",9600", LineEnd: "cr", Point: "W{az:000} {el:000}", Position: "C2", PositionReply: "AZ={az} EL={el}", Stop: "S"}, usual)
	need.NoError(t, m.Point(t.Context(), at(45.6, 7.2)))
	if p := position(t, m); apart(p.Pointing, at(46, 7)) > 1e-9 || m.Resolution() != degree {
		t.Errorf("%+v, in steps of %g", p, m.Resolution())
	}
}

func TestFormsOfReply(t *testing.T) {
	for form, reply := range map[string]string{
		"{az},{el}":                        "-10.5, 2e1",
		"{az}{el}":                         "+0349.5+0020",
		"{*} el={el} az={az} {*}":          "t=12 state=(ok) el=20.00 az=-10.50 wind=3",
		`{"az": {az}, "el": {el}}`:         `{"az": -10.5, "el": 20}`,
		"[1] 100% {az} {el}":               "POS 1 2\r\n[1] 100%\t-10.5   20.",
		"{*}AZ {az}° EL {el}° {*}, {*}end": "AZ -10.5° EL 20° a, b end",
	} {
		s := plain(emulate.Instrument(func(string) string { return reply }).Listen(t))
		s.PositionReply = form
		if p := position(t, open(t, s, usual)); apart(p.Pointing, at(-10.5, 20)) > 1e-9 {
			t.Errorf("%s read %q as %g°, %g°", form, reply, p.Az/degree, p.El/degree)
		}
	}
}

func TestBadSettingsAndRepliesAreExplained(t *testing.T) {
	address := emulate.Instrument(func(command string) string {
		return map[string]string{"POS?": "POS 1 2", "comma": "POS 1,5 2,5", "nan": "POS nan 2", "huge": "POS 1 7200", "no": "ERROR drives off", "old": "POS 1 2 1700000000"}[command]
	}).Listen(t)
	for want, change := range map[string]func(*linemount.Settings){
		"stop is not given":            func(s *linemount.Settings) { s.Stop = " " },
		"point: it needs both":         func(s *linemount.Settings) { s.Point = "GOTO {az}" },
		"{alt} is not understood":      func(s *linemount.Settings) { s.Point = "GOTO {az} {alt}" },
		"{az:%.2f} is not understood":  func(s *linemount.Settings) { s.Point = "GOTO {az:%.2f} {el}" },
		"position_reply needs both":    func(s *linemount.Settings) { s.PositionReply = "{el}" },
		"given twice":                  func(s *linemount.Settings) { s.PositionReply = "{az} {az} {el}" },
		"either address or program":    func(s *linemount.Settings) { s.Program = []string{"true"} },
		"is not HOST:PORT":             func(s *linemount.Settings) { s.Address = "7700" },
		"give lf, cr or crlf":          func(s *linemount.Settings) { s.LineEnd = "\n" },
		"with no reply":                func(s *linemount.Settings) { s.Position = "unknown" },
		`after the line "POS 1,5 2,5"`: func(s *linemount.Settings) { s.Position = "comma" },
		`after the line "POS nan 2"`:   func(s *linemount.Settings) { s.Position = "nan" },
		"not a position in degrees":    func(s *linemount.Settings) { s.Position = "huge" },
		`refused: "ERROR drives off"`:  func(s *linemount.Settings) { s.Setup = []string{"no"} },
		"set both clocks":              func(s *linemount.Settings) { s.Position, s.PositionReply = "old", "POS {az} {el} {time}" },
		`status 3, saying "no licence"`: func(s *linemount.Settings) {
			s.Address, s.Program = "", []string{"sh", "-c", "echo no licence >&2; exit 3"}
		},
		"executable file not found in $": func(s *linemount.Settings) { s.Address, s.Program = "", []string{"no-such-bridge"} },
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			s, options := plain(address), usual
			if change(&s); strings.Contains(want, "the line") || want == "with no reply" {
				options.Timeout = 300 * time.Millisecond
			}
			if _, err := linemount.Open(t.Context(), s, options); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("error %v", err)
			}
		})
	}
}

func TestADroppedConnectionIsSetUpAgain(t *testing.T) {
	var asked atomic.Int32
	s := plain(emulate.Serve(t, func(conn net.Conn) {
		reply := "ERROR not logged in"
		for lines := bufio.NewScanner(conn); lines.Scan(); {
			if lines.Text() == "LOGIN" {
				reply = "POS 1 2"
				fmt.Fprintln(conn, "OK")
			} else if asked.Add(1) == 2 {
				return
			} else {
				fmt.Fprintln(conn, reply)
			}
		}
	}))
	s.Setup = []string{"LOGIN"}
	if p := position(t, open(t, s, usual)); apart(p.Pointing, at(1, 2)) > 1e-9 || asked.Load() != 3 {
		t.Errorf("%+v after %d questions", p, asked.Load())
	}
}

func TestStopIsSentThoughTheSetupIsRefused(t *testing.T) {
	var logins, stops atomic.Int32
	s := plain(emulate.Instrument(func(command string) string {
		switch {
		case command == "POS?":
			return "POS 1 2"
		case command == "LOGIN" && logins.Add(1) == 1, command == "STOP" && stops.Add(1) > 0:
			return "OK"
		}
		return "ERROR busy"
	}).Listen(t))
	s.Setup = []string{"LOGIN"}
	m := open(t, s, usual)
	if m.Point(t.Context(), at(3, 4)) == nil || m.Stop(t.Context()) == nil || stops.Load() != 1 {
		t.Errorf("%d stops", stops.Load())
	}
}

// The program answers its first question only when it is asked again, and then answers both at once.
func TestALateReplyDoesNotLeaveAProgramOneBehind(t *testing.T) {
	t.Parallel()
	s, options := plain(""), usual
	s.Program = []string{need.Program(t, "sh", "dash"), "-c", `read a; read a; printf 'POS 1 1\nPOS 2 1\n'; while read a; do echo POS 3 1; done`}
	options.Timeout = 500 * time.Millisecond
	if p := position(t, open(t, s, options)); apart(p.Pointing, at(3, 1)) > 1e-9 {
		t.Errorf("azimuth %g°", p.Az/degree)
	}
}

func TestAProgramOutlivesACancelledCall(t *testing.T) {
	s := plain("")
	s.Program = []string{need.Program(t, "sh", "dash"), "-c", `az=0; while read verb a b; do case $verb in
		GOTO) az=$a; [ "$b" = 1.000000 ] && echo OK;; POS?) echo POS $az 1;; STOP) echo OK;; esac; done`}
	m := open(t, s, usual)
	need.NoError(t, m.Point(t.Context(), at(5, 1)))
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(20*time.Millisecond, cancel)
	if err := m.Point(ctx, at(5, 2)); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
	need.NoError(t, m.Stop(t.Context()))
	if p := position(t, m); apart(p.Pointing, at(5, 1)) > 1e-9 {
		t.Errorf("the program was started again, and says %+v", p)
	}
}
