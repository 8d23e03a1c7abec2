package iqstream

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/internal/intake"
)

// A frameHeader begins each frame of the KrakenSDR's Heimdall firmware. The samples follow it as cf32, all of one
// channel and then all of the next.
type frameHeader struct {
	Sync, Type  uint32
	_           [20]byte
	Channels    uint32
	_           [8]byte
	Frequency   uint64 // Hz
	_           [8]byte
	Rate        uint64 // after decimation
	Length      uint32 // samples in each channel
	_           [16]byte
	Index       uint32 // counts frames, dropped ones included
	_           [12]byte
	Bits        uint32 // in I or Q
	Overdriven  uint32 // a bit for each channel
	_           [128]byte
	DelayLocked uint32
	PhaseLocked uint32
	_           [4]byte
	NoiseSource uint32
	_           [772]byte
}

const (
	syncWord      = 0x2bf7b95a
	dataFrame     = 0 // the other types belong to calibration
	mostFrameSize = 512 << 20
	// staleFrames are discarded at the start. They were waiting in the firmware's buffers, and their arrival would
	// date the stream late.
	staleFrames = 3
	// krakenFullScale is above any level that the firmware's gain correction gives. The frames say when they clip.
	krakenFullScale = 4
)

func (h frameHeader) usable() bool {
	return h.Type == dataFrame && h.Length > 0 && h.DelayLocked != 0 && h.PhaseLocked != 0 && h.NoiseSource == 0
}

// readFrames asks for one frame after another, until the stream fails. A calibration gives the channels a new phase,
// and so counts as a restart.
func (r *Receiver) readFrames(link io.ReadWriter) error {
	var h frameHeader
	var samples []byte
	for count, request := 0, "streaming"; ; count, request = count+1, "IQDownload" {
		_, err := io.WriteString(link, request)
		if err == nil {
			err = binary.Read(link, binary.LittleEndian, &h)
		}
		if err != nil {
			return ended(err)
		}
		arrived := time.Now()
		size := int64(h.Length) * int64(min(h.Channels, mostChannels)) * int64(hardware.CF32.Size())
		if h.Sync != syncWord || h.Channels > mostChannels || size > mostFrameSize || size > 0 && h.Bits != 32 {
			return errors.New("what came is not a frame of a KrakenSDR: check the port, and that its output interface is eth")
		}
		samples = slices.Grow(samples[:0], int(size))[:size]
		if _, err := io.ReadFull(link, samples); err != nil {
			return ended(err)
		}
		if h.usable() && count >= staleFrames {
			err = r.takeFrame(h, samples, arrived)
		} else if r.queue != nil {
			r.queue.Restart()
		}
		if err != nil {
			return err
		}
	}
}

func (r *Receiver) takeFrame(h frameHeader, samples []byte, arrived time.Time) error {
	l := layout{hardware.Stream{Format: hardware.CF32, Rate: float64(h.Rate), Frequency: float64(h.Frequency), FullScale: krakenFullScale}, int(h.Channels)}
	if err := r.settings.check(l); err != nil {
		return err
	}
	if r.queue == nil {
		r.start(l)
	}
	if l.Stream != r.stream {
		return fmt.Errorf("the radio was retuned, to %.13g Hz at %.9g samples a second", l.Frequency, l.Rate)
	}
	size, length := l.Format.Size(), int64(h.Length)
	channel := func(number int) []byte {
		if h.Overdriven>>number&1 != 0 {
			return bytes.Repeat([]byte{0xff}, int(length)*size) // not a number, which counts as clipped
		}
		return samples[number*int(length)*size:][:int(length)*size]
	}
	signalChannel, referenceChannel := r.settings.pair()
	signal, reference := channel(signalChannel), channel(referenceChannel)
	frameStart := l.Duration(int64(h.Index) * length)
	for done := int64(0); done < length; {
		signalRoom, referenceRoom := r.queue.Room()
		copy(signalRoom, signal[int(done)*size:])
		n := int64(copy(referenceRoom, reference[int(done)*size:]) / size)
		r.queue.Accept(intake.Delivery{Length: n, Stamped: true, Stamp: int64(frameStart + l.Duration(done)), Arrived: arrived.Add(-l.Duration(length - done - n))})
		done += n
	}
	return nil
}
