package iqstream_test

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/iqstream"
	"github.com/radio-holography/holo/internal/testkit/emulate"
	"github.com/radio-holography/holo/internal/testkit/need"
)

var le = binary.LittleEndian

// send writes three channels of cs16 at a rate, in pieces that cut samples apart, until that fails. I is the number
// of the sample and Q that of the channel.
func send(w io.Writer, rate float64) {
	var pending []byte
	for start, n := time.Now(), 0; ; time.Sleep(time.Millisecond) {
		for ; float64(n) < time.Since(start).Seconds()*rate; n++ {
			for channel := range uint16(3) {
				pending = le.AppendUint16(le.AppendUint16(pending, uint16(n)), channel)
			}
		}
		written, err := w.Write(pending[:max(len(pending)-5, 0)])
		if pending = pending[written:]; err != nil {
			return
		}
	}
}

func open(t *testing.T, s iqstream.Settings) *iqstream.Receiver {
	t.Helper()
	r, err := iqstream.Open(t.Context(), s)
	need.NoError(t, err)
	t.Cleanup(func() { need.NoError(t, r.Close()) })
	return r
}

func TestInterleavedChannelsComeApart(t *testing.T) {
	for _, through := range []string{"socket", "pipe"} {
		t.Run(through, func(t *testing.T) {
			t.Parallel()
			s := iqstream.Settings{Format: "cs16", RateMHz: 0.01, Channels: 3, SignalChannel: new(2), ReferenceChannel: new(0), TimeoutS: 60}
			if through == "socket" {
				s.Address = emulate.Serve(t, func(conn net.Conn) { send(conn, 1e4) })
			} else {
				s.PipeFile = filepath.Join(t.TempDir(), "iq")
				need.NoError(t, exec.Command(need.Program(t, "mkfifo", "coreutils"), s.PipeFile).Run())
				go func() {
					if pipe, err := os.OpenFile(s.PipeFile, os.O_WRONLY, 0); err == nil {
						send(pipe, 1e4)
						_ = pipe.Close()
					}
				}()
			}
			r := open(t, s)
			var next uint16
			for i := range 40 {
				block, err := r.Read(t.Context())
				need.NoError(t, err)
				if i == 0 || block.Overflow {
					next = le.Uint16(block.Signal)
				}
				for k := range block.Len() {
					if signal, reference := le.Uint32(block.Signal[4*k:]), le.Uint32(block.Reference[4*k:]); signal != 2<<16|uint32(next) || reference != uint32(next) {
						t.Fatalf("sample %d is %#x, %#x", next, signal, reference)
					}
					next++
				}
			}
		})
	}
}

func TestASenderThatIsTooFastIsRefused(t *testing.T) {
	t.Parallel()
	r := open(t, iqstream.Settings{Address: emulate.Serve(t, func(conn net.Conn) { send(conn, 1e5) }), Format: "cs16", RateMHz: 0.01, Channels: 3})
	var err error
	for i := 0; err == nil && i < 2000; i++ {
		_, err = r.Read(t.Context())
	}
	if err == nil || !strings.Contains(err.Error(), "faster than rate_mhz") {
		t.Errorf("error %v", err)
	}
}

// frame is laid out by the offsets of Heimdall's C structure: five channels of ten samples at 2 kS/s. I is the
// frame's index and Q the channel.
func frame(kind, index, locked, overdriven uint32) []byte {
	f := make([]byte, 1024)
	for offset, value := range map[int]uint32{0: 0x2bf7b95a, 4: kind, 28: 5, 40: 1e9, 48: 2.4e6, 56: 2000, 64: 10, 84: index, 100: 32, 104: overdriven, 236: locked, 240: locked} {
		le.PutUint32(f[offset:], value)
	}
	for i := range 50 {
		f = le.AppendUint32(le.AppendUint32(f, math.Float32bits(float32(index))), math.Float32bits(float32(i/10)))
	}
	return f
}

func TestAKrakenSDR(t *testing.T) {
	const data, calibration = 0, 3
	address := emulate.Serve(t, func(conn net.Conn) {
		request, want := make([]byte, 1024), "streaming"
		for _, f := range [][]byte{frame(data, 0, 1, 0), frame(data, 0, 1, 0), frame(data, 0, 1, 0), // stale
			frame(calibration, 1, 0, 0), frame(data, 2, 0, 0), frame(data, 3, 1, 0), frame(data, 4, 1, 1<<2), frame(data, 6, 1, 0),
			frame(calibration, 7, 1, 0), frame(data, 8, 1, 0), frame(data, 9, 1, 1<<4)} {
			if n, _ := conn.Read(request); string(request[:n]) != want {
				t.Errorf("asked %q, want %q", request[:n], want)
			}
			_, _ = conn.Write(f)
			want = "IQDownload"
		}
		_, _ = conn.Read(request)
	})
	r := open(t, iqstream.Settings{Address: address, Format: "kraken", SignalChannel: new(4)})
	if s := r.Stream(); s.Rate != 2000 || s.Frequency != 1e9 {
		t.Errorf("stream %+v", s)
	}
	at := func(samples []byte, i int) float32 { return math.Float32frombits(le.Uint32(samples[4*i:])) }
	for _, want := range []struct {
		index                      float32
		overflow, restart, clipped bool
	}{{index: 3}, {index: 4}, {index: 6, overflow: true}, {index: 8, overflow: true, restart: true}, {index: 9, clipped: true}} {
		b, err := r.Read(t.Context())
		need.NoError(t, err)
		if b.Len() != 10 || at(b.Reference, 0) != want.index || at(b.Reference, 19) != 1 || (at(b.Signal, 19) != 4) != want.clipped || b.Overflow != want.overflow || b.Restart != want.restart {
			t.Errorf("got %+v, want %+v", b, want)
		}
	}
	if _, err := r.Read(t.Context()); !errors.Is(err, hardware.ErrDisconnected) || errors.Is(err, io.EOF) {
		t.Errorf("error %v", err)
	}
}

func TestRefusals(t *testing.T) {
	silent := emulate.Serve(t, func(conn net.Conn) { _, _ = io.Copy(io.Discard, conn) })
	for want, s := range map[string]iqstream.Settings{
		"give either address":    {RateMHz: 1},
		"give HOST:PORT":         {RateMHz: 1, Address: "/tmp/iq"},
		"give rate_mhz":          {Address: silent},
		"is in millions":         {Address: silent, RateMHz: 2e6},
		"has channels 0 to 1":    {Address: silent, RateMHz: 1, SignalChannel: new(2)},
		"are both 1":             {Address: silent, RateMHz: 1, SignalChannel: new(1), ReferenceChannel: new(1)},
		"is not a pipe":          {PipeFile: "receiver.go", RateMHz: 1},
		"without usable samples": {Address: silent, RateMHz: 1, TimeoutS: 0.05},
		"not a frame":            {Address: emulate.Serve(t, func(conn net.Conn) { send(conn, 1e4) }), Format: "kraken"},
	} {
		if _, err := iqstream.Open(t.Context(), s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}
