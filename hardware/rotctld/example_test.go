package rotctld_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/radio-holography/holo/hardware"
	"github.com/radio-holography/holo/hardware/rotctld"
)

func ExampleOpen() {
	const degree = math.Pi / 180
	ctx := context.Background()
	mount, err := rotctld.Open(ctx, rotctld.Settings{Address: "localhost:4533", MinElDeg: new(5.0)})
	if err != nil {
		log.Fatal(err)
	}
	if err := mount.Point(ctx, hardware.Pointing{Az: 180 * degree, El: 30 * degree}); err != nil {
		log.Fatal(err)
	}
	if err := mount.Close(); err != nil {
		log.Fatal(err)
	}
}

// There is no default address, so no mount moves unless it is named.
func ExampleSettings() {
	_, err := rotctld.Open(context.Background(), rotctld.Settings{})
	fmt.Println(err)
	// Output: rotctld: no address: give the daemon's HOST:PORT, such as "localhost:4533"
}
