package correlator_test

import (
	"encoding/binary"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"time"

	"github.com/radio-holography/holo/correlator"
	"github.com/radio-holography/holo/hardware"
)

func Example() {
	stream := hardware.Stream{Format: hardware.CS16, Rate: 100e3}
	c, err := correlator.New(stream, correlator.Settings{Mode: correlator.Beacon, Integration: 20 * time.Millisecond})
	if err != nil {
		log.Fatal(err)
	}

	// 80 ms of a tone at 12.5 kHz, which reaches the dish at half the amplitude and 30° late.
	block := hardware.Block{Format: stream.Format, Time: time.Date(2030, 1, 1, 22, 0, 0, 0, time.UTC)}
	put := func(channel []byte, z complex128) []byte {
		channel = binary.LittleEndian.AppendUint16(channel, uint16(int16(math.Round(real(z)))))
		return binary.LittleEndian.AppendUint16(channel, uint16(int16(math.Round(imag(z)))))
	}
	for i := range 8000 {
		phase := 2 * math.Pi * 12.5e3 * float64(i) / stream.Rate
		block.Signal = put(block.Signal, cmplx.Rect(8000, phase-math.Pi/6))
		block.Reference = put(block.Reference, cmplx.Rect(16000, phase))
	}

	visibilities, err := c.Append(nil, block)
	if err != nil {
		log.Fatal(err)
	}
	for _, v := range visibilities {
		if v.Flags != 0 {
			fmt.Println(v.Time.Format("15:04:05.000"), v.Flags)
			continue
		}
		fmt.Printf("%s %.3f at %.1f°, %.0f Hz\n", v.Time.Format("15:04:05.000"), cmplx.Abs(v.Value), cmplx.Phase(v.Value)*180/math.Pi, v.Offset)
	}
	// Output:
	// 22:00:00.010 unlocked
	// 22:00:00.030 unlocked
	// 22:00:00.050 0.500 at -30.0°, 12500 Hz
	// 22:00:00.070 0.500 at -30.0°, 12500 Hz
}
