package hardware_test

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/radio-holography/holo/hardware"
)

func ExampleLimits_Check() {
	const degree = math.Pi / 180
	limits := hardware.Limits{Max: hardware.Pointing{Az: 450 * degree, El: 90 * degree}}
	fmt.Println(limits.Check(hardware.Pointing{Az: 370 * degree, El: 90 * degree}))
	fmt.Println(limits.Check(hardware.Pointing{Az: 10 * degree, El: -0.25 * degree}))
	fmt.Println(limits.Check(hardware.Pointing{Az: math.NaN()}))
	// Output:
	// <nil>
	// elevation -0.25° is outside the mount's travel of 0° to 90°
	// azimuth NaN° is outside the mount's travel of 0° to 450°
}

func ExampleVirtualClock() {
	clock := hardware.NewVirtualClock(time.Date(2030, 1, 1, 22, 0, 0, 0, time.UTC))
	if err := clock.Sleep(context.Background(), 8*time.Hour); err != nil {
		fmt.Println(err)
	}
	fmt.Println(clock.Now())
	// Output: 2030-01-02 06:00:00 +0000 UTC
}

func ExampleBlock_Len() {
	stream := hardware.Stream{Format: hardware.CS16, Rate: 2e6}
	block := hardware.Block{Format: stream.Format, Signal: make([]byte, 4000), Reference: make([]byte, 4000)}
	fmt.Println(block.Len(), block.Format, "samples span", stream.Duration(int64(block.Len())))
	// Output: 1000 cs16 samples span 500µs
}
