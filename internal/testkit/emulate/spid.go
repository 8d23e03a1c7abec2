package emulate

import (
	"io"
	"math"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/radio-holography/holo/hardware"
)

// A SPID is a Rot2Prog controller on a pseudo-terminal, behind the real rotctld as its model 901. As on the real
// wire, bytes pass at 600 baud. Each axis runs at full speed to its target, in steps of 0.1°, and stands there.
type SPID struct {
	Rotator

	mu           sync.Mutex
	from, target [2]float64 // azimuth and elevation in degrees
	since        time.Time
	targets      int
	garbled      int // replies still to spoil
}

const (
	spidByte   = time.Second * 10 / 600
	spidSpeed  = 3  // degrees a second
	spidPulses = 10 // in a degree
	spidDegree = math.Pi / 180
)

// StartSPID starts the controller, at rest, and the daemon.
func StartSPID(t testing.TB, start hardware.Pointing) *SPID {
	t.Helper()
	s := &SPID{target: [2]float64{start.Az / spidDegree, start.El / spidDegree}}
	s.Rotator = StartRotator(t, "--model=901", "--rot-file="+SerialPort(t, s.run))
	return s
}

// Targets returns how many the controller has been sent.
func (s *SPID) Targets() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.targets
}

// Garble spoils the closing byte of as many replies as Hamlib itself tries for.
func (s *SPID) Garble() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.garbled = 4
}

// At returns where the antenna really points now.
func (s *SPID) At() hardware.Pointing {
	s.mu.Lock()
	defer s.mu.Unlock()
	at := s.place()
	return hardware.Pointing{Az: at[0] * spidDegree, El: at[1] * spidDegree}
}

func (s *SPID) place() (at [2]float64) {
	reach := spidSpeed * time.Since(s.since).Seconds()
	for axis, from := range s.from {
		at[axis] = from + min(max(s.target[axis]-from, -reach), reach)
	}
	return at
}

func (s *SPID) run(wire io.ReadWriter) {
	for frame := make([]byte, 13); ; {
		if _, err := io.ReadFull(wire, frame); err != nil {
			return
		}
		time.Sleep(time.Duration(len(frame)) * spidByte)
		reply := s.obey(frame)
		time.Sleep(time.Duration(len(reply)) * spidByte)
		if _, err := wire.Write(reply); err != nil {
			return
		}
	}
}

// obey takes a frame: W, four ASCII digits of pulses from −360° and a scale for each axis, the command and a blank.
// Its reply has digits that are not ASCII, in tenths of a degree.
func (s *SPID) obey(frame []byte) []byte {
	const stop, set = 0x0f, 0x2f
	s.mu.Lock()
	defer s.mu.Unlock()
	s.from, s.since = s.place(), time.Now()
	switch frame[11] {
	case stop:
		s.target = s.from
	case set:
		for axis := range s.target {
			pulses, _ := strconv.Atoi(string(frame[1+5*axis:][:4])) // Hamlib sends digits
			s.target[axis] = float64(pulses)/spidPulses - 360
		}
		s.targets++
		return nil
	}
	reply := []byte{'W'}
	for _, angle := range s.from {
		n := int(math.Round((angle + 360) * 10))
		reply = append(reply, byte(n/1000), byte(n/100%10), byte(n/10%10), byte(n%10), spidPulses)
	}
	if s.garbled > 0 {
		s.garbled--
		return append(reply, 0xa0)
	}
	return append(reply, ' ')
}
