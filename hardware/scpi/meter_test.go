package scpi_test

import (
	"errors"
	"fmt"
	"math/cmplx"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/scpi"
	"github.com/radio-holography/holo/internal/testkit/emulate"
)

// lockIn is an IEEE 488.2 instrument that gives each query its replies in turn, and then the last for ever. A reply
// of "" is silence, and one that begins "!" also logs an error. So does an unknown command.
func lockIn(script map[string][]string) emulate.Instrument {
	events, queue := 128+32, []string{`-410,"Left from yesterday"`}
	return func(command string) (reply string) {
		replies, known := script[command]
		switch {
		case command == "*IDN?":
			return "Emulated,Lock-in,1,1.0"
		case command == "*ESR?":
			reply, events = fmt.Sprint(events), 0
		case command == "SYST:ERR?" && len(queue) == 0:
			return `+0,"No error"`
		case command == "SYST:ERR?":
			reply, queue = queue[0], queue[1:]
		case !known:
			events, queue = events|32, append(queue, `-113,"Undefined header"`)
		case len(replies) > 0:
			var faulty bool
			if reply, faulty = strings.CutPrefix(replies[0], "!"); faulty {
				events, queue = events|8, append(queue, `-300,"Too hot"`)
			}
			script[command] = replies[min(1, len(replies)-1):]
		}
		return reply
	}
}

func open(t *testing.T, s scpi.Settings) *scpi.Meter {
	t.Helper()
	if s.TimeoutS == 0 {
		s.TimeoutS = 1e30
	}
	m, err := scpi.Open(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := m.Close(); err != nil {
			t.Error(err)
		}
	})
	return m
}

func wantReading(t *testing.T, m hardware.Meter, value complex128, overload bool) hardware.Reading {
	t.Helper()
	r, err := m.Read(t.Context())
	if err != nil || r.Overload != overload || !(cmplx.Abs(r.Value-value) < 1e-9) {
		t.Fatalf("read %v, overload %t, error %v; want %v, %t", r.Value, r.Overload, err, value, overload)
	}
	return r
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error %v, want %q", err, want)
	}
}

func TestReplyForms(t *testing.T) {
	for _, c := range []struct {
		form, first, second string
		want                complex128
	}{
		{"", "+1.5E-03,-2.5e-3", "", 0.0015 - 0.0025i},
		{"re_im", " 3 ;\t4 ", "", 3 + 4i},
		{"amp_deg", "2,90", "", 2i},
		{"amp_rad", "2 -1.5707963267949", "", -2i},
		{"db_deg", "-20.0", "+180", -0.1},
	} {
		s := scpi.Settings{Address: lockIn(map[string][]string{"A?": {c.first}, "B?": {c.second}}).Listen(t), Query: "A?", Reply: c.form}
		if c.second != "" {
			s.SecondQuery = "B?"
		}
		wantReading(t, open(t, s), c.want, false)
	}
}

func TestANetworkAnalysersTrace(t *testing.T) {
	address := lockIn(map[string][]string{"SDAT?": {"1,0,2,3,6,-9"}, "MAG?": {"0,20"}, "PHAS?": {"179,-179"}, "HOT?": {"1,0,9.9E37,0"}}).Listen(t)
	for _, c := range []struct {
		scpi.Settings
		want complex128
	}{
		{scpi.Settings{Query: "SDAT?", Points: 3}, 3 - 2i},
		{scpi.Settings{Query: "SDAT?", Points: 3, Point: 2}, 2 + 3i},
		{scpi.Settings{Query: "MAG?", SecondQuery: "PHAS?", Reply: "db_deg", Points: 2}, -5.499162323360152 - 0.078535828967776i},
		{scpi.Settings{Query: "HOT?", Points: 2}, 0},
	} {
		c.Address = address
		wantReading(t, open(t, c.Settings), c.want, c.want == 0)
	}
}

func TestAGreetingIsPassedOnEveryConnection(t *testing.T) {
	for _, greeting := range []string{"SR860 telnet\r\n", "Welcome\r\nType a command\r\n> ", "\xff\xfb\x03", "Emulated,Lock-in,1,1.0\n"} {
		m := open(t, scpi.Settings{Query: "A?", Address: lockIn(map[string][]string{"A?": {"1,1", "garbled", "2,2"}}).Greet(t, greeting)})
		if m.Identity() != "Emulated,Lock-in,1,1.0" {
			t.Errorf("%q: identity %q", greeting, m.Identity())
		}
		wantReading(t, m, 1+1i, false)
		_, err := m.Read(t.Context())
		wantError(t, err, "not made of numbers")
		wantReading(t, m, 2+2i, false)
	}
}

// The late reply comes only once the port has been opened again, where nothing but its place can show it to be late.
func TestALateReplyOnASerialPortIsNotTakenForTheNext(t *testing.T) {
	t.Parallel()
	instrument, late := lockIn(map[string][]string{"A?": {"1,1", "", "3,3"}}), ""
	path := emulate.SerialPort(t, emulate.Instrument(func(command string) string {
		reply := late + instrument(command)
		if late = ""; reply == "" {
			late = "2,2\r\n"
		}
		return reply
	}).Answer)
	m := open(t, scpi.Settings{Address: "serial:" + path + ",9600", Query: "A?", ErrorQuery: "none", LineEnd: "crlf", TimeoutS: 2})
	wantReading(t, m, 1+1i, false)
	_, err := m.Read(t.Context())
	wantError(t, err, "timed out")
	wantReading(t, m, 3+3i, false)
}

func TestOverloads(t *testing.T) {
	m := open(t, scpi.Settings{Query: "A?", OverloadQuery: "LIAS?", OverloadMask: 24, IntervalMS: 0.1, Address: lockIn(map[string][]string{
		"A?":    {"1,1", "2,2", "3,3", "!+9.9E37,0", "0,9.91E37", "NAN,0", "4,4"},
		"LIAS?": {"16" /* latched before Open */, "0", "+8", "1", "0"},
	}).Listen(t)})
	for _, want := range []complex128{1 + 1i, 0, 3 + 3i, 0, 0, 0, 4 + 4i} {
		wantReading(t, m, want, want == 0)
	}
}

func TestAReadingCanFollowAnError(t *testing.T) {
	for _, c := range []struct{ errorQuery, reply, want string }{
		{"", "!1,1", "reports device error"},
		{"SYST:ERR?", "!1,1", `reports error -300,"Too hot"`},
		{"", "1,5,2,5", "holds 4 numbers, not 2"},
		{"none", "1.5V,2V", "no headers or units"},
		{"", "1\n1", "holds 1 numbers"}, // the second line must not be taken for the next reply
	} {
		m := open(t, scpi.Settings{Query: "A?", ErrorQuery: c.errorQuery, Address: lockIn(map[string][]string{"A?": {c.reply, "2,2"}}).Listen(t)})
		_, err := m.Read(t.Context())
		wantError(t, err, c.want)
		wantReading(t, m, 2+2i, false)
	}
}

func TestSilenceIsExplained(t *testing.T) {
	t.Parallel()
	m := open(t, scpi.Settings{Query: "SNPA?", ErrorQuery: "SYST:ERR?", TimeoutS: 3, Address: lockIn(nil).Listen(t)})
	_, err := m.Read(t.Context())
	if wantError(t, err, `"SNPA?": timed out, and the instrument reports error -113`); !errors.Is(err, hardware.ErrTimeout) {
		t.Errorf("%v is no time-out", err)
	}
}

func TestReadingsArePacedAndDated(t *testing.T) {
	t.Parallel()
	const interval, delay = 30 * time.Millisecond, time.Second
	host, port, _ := net.SplitHostPort(lockIn(map[string][]string{"A?": {"1,0"}}).Listen(t))
	m := open(t, scpi.Settings{Address: "TCPIP0::" + host + "::" + port + "::SOCKET", Query: "A?", IntervalMS: 30, DelayMS: 1000})
	start := time.Now()
	for i := range 3 {
		if taken := wantReading(t, m, 1, false).Time.Add(delay); taken.Before(start.Add(time.Duration(i)*interval)) || taken.After(time.Now()) {
			t.Errorf("reading %d was taken %v after the start", i, taken.Sub(start))
		}
	}
}

func TestOpenRefusals(t *testing.T) {
	for want, change := range map[string]func(*scpi.Settings){
		"with its speed":     func(s *scpi.Settings) { s.Address = "ASRL1::INSTR" },
		"but points is 1":    func(s *scpi.Settings) { s.Point = 2 },
		"no address":         func(s *scpi.Settings) { s.Address = "" },
		"is not HOST:PORT":   func(s *scpi.Settings) { s.Address = "lockin" },
		"of a raw socket":    func(s *scpi.Settings) { s.Address = "TCPIP0::localhost::inst0::INSTR" },
		`reply is "polar"`:   func(s *scpi.Settings) { s.Reply = "polar" },
		"holds a line break": func(s *scpi.Settings) { s.Query += "\n" },
		"not a status word":  func(s *scpi.Settings) { s.OverloadQuery = "A?" },
		"set error_query":    func(s *scpi.Settings) { s.ErrorQuery = "*IDN?" },
		"disconnected":       func(s *scpi.Settings) { s.Address = emulate.Serve(t, func(net.Conn) {}) },
		`after "OFTL 6" the instrument reports command error`: func(s *scpi.Settings) { s.Setup = []string{"RSRC EXT", "*OPC?", "OFTL 6"} },
	} {
		s := scpi.Settings{Query: "A?", TimeoutS: 60, Address: lockIn(map[string][]string{"RSRC EXT": nil, "*OPC?": {"1"}, "A?": {"0.5"}}).Listen(t)}
		change(&s)
		_, err := scpi.Open(t.Context(), s)
		wantError(t, err, want)
	}
}

func TestThroughLibusb(t *testing.T) {
	t.Parallel()
	if !emulate.OnBus(t, emulate.USBDevice{Vendor: 0x1209, Product: 1, Instrument: lockIn(map[string][]string{
		"RSRC EXT": nil, "SNAP? X,Y": {"3,-4", "5,5", "", "1,2", emulate.Unplugged}, "LIAS?": {"0", "0", "16", "0"},
	})}) {
		return
	}
	m := open(t, scpi.Settings{Address: "usb", Setup: []string{"RSRC EXT"}, Query: "SNAP? X,Y", OverloadQuery: "LIAS?", TimeoutS: 3})
	if m.Identity() != "Emulated,Lock-in,1,1.0" {
		t.Errorf("identity %q", m.Identity())
	}
	wantReading(t, m, 3-4i, false)
	wantReading(t, m, 0, true)
	if _, err := m.Read(t.Context()); !errors.Is(err, hardware.ErrTimeout) {
		t.Errorf("error %v", err)
	}
	wantReading(t, m, 1+2i, false)
	if _, err := m.Read(t.Context()); !errors.Is(err, hardware.ErrDisconnected) {
		t.Errorf("error %v", err)
	}
}
