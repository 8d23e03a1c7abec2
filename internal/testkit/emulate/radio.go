package emulate

import (
	"encoding/binary"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
	"unsafe"

	"github.com/radio-holography/holo/internal/testkit/need"
)

// Samples is a run of about 2 ms that the radio asks its source to fill. I and Q clip at ±1; as cs16 they have
// 12 bits.
type Samples struct {
	First    int64     // number of the first sample since the radio was opened, lost ones included
	Time     time.Time // when it was taken, which is just past
	Channels [2][]complex64
}

// A Fault is what a source may make happen in place of a run of samples.
type Fault int64

// The faults, in the order of native/radio.cpp.
const (
	None     Fault = iota
	Overflow       // LostSamples are lost, and the module reports it
	Drop           // LostSamples are lost, and only the timestamps show it
	Stall          // the stream falls silent until it is restarted
	Fail           // the stream reports an error, and needs restarting
	Unplug         // every call throws from now on
	Vanish         // the stream falls silent for good
)

// LostSamples is how many samples an Overflow or a Drop loses.
const LostSamples = 1000

// A Radio is a two-channel radio that the real libSoapySDR can open, in this process or in one given Env. It tunes
// from 70 MHz to 6 GHz, rounds its rate to 100 Hz, and runs in real time; if its source is slow it falls behind
// and loses nothing.
type Radio struct {
	// Device selects it. Quirks may follow, each as ",NAME=1":
	//
	//	single      it has one channel
	//	incoherent  its channels tune 1 Hz apart
	//	timed       it starts only at a set time, as UHD does
	//	unstamped   it has no timestamps
	//	frozen      its timestamps are always 0
	//	bladerf     as with SoapyBladeRF 0.4.2, they are 0 and no overflow is reported, unless the stream has meta=meta
	//	oldfpga     with that argument it overflows after every packet
	//	pluto       it is a Pluto, whose module shows one channel
	//	clockless   it ignores the choice of a clock
	//	packed      its own format is cs12
	//	unlocked    it never locks to an external clock
	//	busy        it cannot be opened
	//	idle        each read returns 2048 samples at once, without writing them
	//	twins       two radios are found
	Device string
	// Env holds the KEY=VALUE variables with which another process finds it, even with no Device given.
	Env []string

	dir string
}

// StartRadio compiles and installs the radio's module. The source is called from one goroutine at a time, with the
// channels zeroed.
func StartRadio(t testing.TB, source func(Samples) Fault) *Radio {
	t.Helper()
	modules := filepath.Dir(compile(t, "radio.cpp", "libemulatedSupport.so", append(flagsFor(t, "SoapySDR", "libsoapysdr-dev"), "-shared", "-fPIC")...))
	// The library loads modules once in a process, so these stay set. The root keeps out the system's own modules.
	env := []string{"SOAPY_SDR_PLUGIN_PATH=" + modules, "SOAPY_SDR_ROOT=" + modules}
	for _, variable := range env {
		if key, value, _ := strings.Cut(variable, "="); os.Getenv(key) != value {
			need.NoError(t, os.Setenv(key, value))
		}
	}
	dir, err := os.MkdirTemp("", "radio") // t.TempDir may be too long a name for a socket
	need.NoError(t, err)
	t.Cleanup(func() { need.NoError(t, os.RemoveAll(dir)) })
	listener, err := net.Listen("unix", filepath.Join(dir, "socket"))
	need.NoError(t, err)
	var one sync.Mutex
	serve(t, listener, func(conn net.Conn) {
		feed(conn, func(s Samples) Fault {
			one.Lock()
			defer one.Unlock()
			return source(s)
		})
	})
	return &Radio{Device: "driver=emulated,dir=" + dir, Env: append(env, "EMULATED_RADIO="+dir), dir: dir}
}

// Log returns a line for each setting that the module has been given, such as "gain 1 30".
func (r *Radio) Log() []string {
	text, _ := os.ReadFile(filepath.Join(r.dir, "settings")) // absent until the radio is opened
	return strings.Split(strings.TrimSpace(string(text)), "\n")
}

func feed(conn net.Conn, source func(Samples) Fault) {
	var request struct{ First, Count, UnixNano int64 }
	for binary.Read(conn, binary.NativeEndian, &request) == nil {
		both := make([]complex64, 2*request.Count)
		fault := source(Samples{request.First, time.Unix(0, request.UnixNano), [2][]complex64{both[:request.Count], both[request.Count:]}})
		reply := binary.NativeEndian.AppendUint64(nil, uint64(fault))
		if fault == None {
			reply = append(reply, unsafe.Slice((*byte)(unsafe.Pointer(&both[0])), 8*len(both))...)
		}
		if _, err := conn.Write(reply); err != nil {
			return
		}
	}
}
