package sim

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"time"

	"github.com/radio-holography/holo/hardware"
)

// ReceiverSettings describe a receiver and its transmitter. Only Response is required.
type ReceiverSettings struct {
	// Response returns the voltage in the dish's channel at a time just past, relative to the reference's and to the
	// peak of the beam. It is asked every 2.5 ms and must be smooth on that scale. From about 2 the receiver clips.
	Response func(t time.Time) complex128
	// SNR is the peak of the beam over the noise of the real part of a visibility of one second. Zero leaves only
	// the noise of rounding to 16 bits.
	SNR float64
	// Drift is the rms, in radians, by which the phase between the channels wanders over some minutes. The gain
	// wanders by a twentieth of it.
	Drift float64
	// FaultInterval is the mean time between faults: lost samples, a restart with a new phase, a burst that clips,
	// and a fade of the transmitter, in turn. Zero means none.
	FaultInterval time.Duration
	// Seed chooses the noise, the drift, the faults and the phase between the channels.
	Seed uint64
}

const (
	rate      = 12800 // samples a second
	blockSize = 64
	blockTime = time.Second * blockSize / rate
	loudest   = 16000 // counts, of the tone
	tone      = 1730  // Hz from the centre
	spike     = 120 - 70i
)

// A Receiver is a [hardware.Receiver] of 12.8 kS/s in cs16. Its tone wanders in frequency and power, as a
// free-running transmitter's does, and each channel has a DC offset.
type Receiver struct {
	clock    hardware.Clock
	settings ReceiverSettings
	random   *rand.Rand
	start    time.Time
	next     time.Time // of the next block

	offset    float64    // phase between the channels, which a restart changes
	wanders   [4]wave    // of that phase
	carrier   complex128 // the tone's phasor
	fault     time.Time  // when the next one falls
	faults    int
	faded     time.Time // until when the transmitter is off
	signal    [4 * blockSize]byte
	reference [4 * blockSize]byte
}

type wave struct{ rate, phase float64 }

// NewReceiver returns a receiver that starts to sample now.
func NewReceiver(clock hardware.Clock, settings ReceiverSettings) *Receiver {
	r := &Receiver{clock: clock, settings: settings, random: rand.New(rand.NewPCG(settings.Seed, 0x686f6c6f)), start: clock.Now(), carrier: 1}
	r.next, r.offset = r.start, r.angle()
	for i := range r.wanders { // with periods of 5 to 40 minutes
		r.wanders[i] = wave{2 * math.Pi / (300 * math.Exp2(0.75*(float64(i)+r.random.Float64()))), r.angle()}
	}
	r.planFault()
	return r
}

func (r *Receiver) angle() float64 { return 2 * math.Pi * r.random.Float64() }

func (r *Receiver) planFault() {
	r.fault = r.next.Add(time.Duration((0.5 + r.random.Float64()) * float64(r.settings.FaultInterval)))
}

// Stream describes the samples.
func (r *Receiver) Stream() hardware.Stream {
	return hardware.Stream{Format: hardware.CS16, Rate: rate}
}

// Close does nothing.
func (r *Receiver) Close() error { return nil }

// Read waits for the next 5 ms of samples. If more than two seconds have gone unread, they are lost.
func (r *Receiver) Read(ctx context.Context) (hardware.Block, error) {
	block, boost := hardware.Block{Format: hardware.CS16, Signal: r.signal[:], Reference: r.reference[:]}, 1.0
	if now := r.clock.Now(); now.Sub(r.next) > 2*time.Second {
		r.next, block.Overflow = now, true
	}
	if r.settings.FaultInterval > 0 && r.next.After(r.fault) {
		switch r.faults++; r.faults % 4 {
		case 1:
			r.next, block.Overflow = r.next.Add(20*blockTime), true
		case 2:
			r.next = r.next.Add(100 * blockTime)
			block.Restart, r.offset = true, r.angle()
		case 3:
			boost = 5
		default:
			r.faded = r.next.Add(time.Second / 2)
		}
		r.planFault()
	}
	if r.next.Before(r.faded) {
		boost = 0
	}
	block.Time, r.next = r.next, r.next.Add(blockTime)
	if err := r.clock.Sleep(ctx, r.next.Sub(r.clock.Now())); err != nil {
		return hardware.Block{}, err
	}
	r.fill(block.Time, boost)
	return block, nil
}

func (r *Receiver) fill(start time.Time, boost float64) {
	t := start.Sub(r.start).Seconds()
	var phase, gain float64
	for _, w := range r.wanders {
		sin, cos := math.Sincos(w.rate*t + w.phase)
		phase, gain = phase+sin, gain+cos
	}
	drift := r.settings.Drift * math.Sqrt(2/float64(len(r.wanders)))
	channel := cmplx.Rect(1+drift*gain/20, r.offset+drift*phase)
	turn := cmplx.Rect(1, 2*math.Pi*(tone+40*math.Sin(t/50))/rate)
	r.carrier /= complex(cmplx.Abs(r.carrier), 0)
	// The gain is set as an operator would set it, low enough that the noise does not clip.
	noise := math.Sqrt(rate) / cmp.Or(r.settings.SNR, math.Inf(1))
	level := loudest / (1 + 3*noise)
	carrier := r.carrier * complex(boost*level*(1+0.03*math.Sin(t/7)), 0)

	// The response is a parabola through the block's ends and middle. A sample stands for the time until the next.
	first, middle, last := r.settings.Response(start), r.settings.Response(start.Add(blockTime/2)), r.settings.Response(start.Add(blockTime))
	slope, curve := 4*middle-3*first-last, 2*(first+last)-4*middle
	for i := range blockSize {
		x := complex((float64(i)+0.5)/blockSize, 0)
		r.put(r.signal[4*i:], (first+x*(slope+x*curve))*channel*carrier+spike, level*noise)
		r.put(r.reference[4*i:], carrier-spike, level*noise/10)
		carrier, r.carrier = carrier*turn, r.carrier*turn
	}
}

// put adds noise to a sample, and rounds and clips it.
func (r *Receiver) put(dst []byte, z complex128, noise float64) {
	for i, part := range [2]float64{real(z), imag(z)} {
		count := math.RoundToEven(part + noise*r.random.NormFloat64())
		binary.LittleEndian.PutUint16(dst[2*i:], uint16(int16(min(max(count, math.MinInt16), math.MaxInt16))))
	}
}
