package sim_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"time"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/sim"
)

// A slew of ten degrees takes four seconds of the virtual clock, and next to none of the real one.
func ExampleMount() {
	const degree = math.Pi / 180
	ctx, clock := context.Background(), hardware.NewVirtualClock(time.Now())
	mount := sim.NewMount(clock, sim.MountSettings{})
	if err := mount.Point(ctx, hardware.Pointing{Az: 10 * degree}); err != nil {
		log.Fatal(err)
	}
	for range 5 {
		_ = clock.Sleep(ctx, time.Second) // it fails only when ctx ends
		fmt.Printf("%.1f ", mount.At(clock.Now()).Az/degree)
	}
	// Output: 1.5 4.5 7.5 9.8 10.0
}
