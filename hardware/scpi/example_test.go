package scpi_test

import (
	"context"
	"fmt"
	"log"

	"github.com/radio-holography/holo/hardware/scpi"
)

func ExampleOpen() {
	ctx := context.Background()
	meter, err := scpi.Open(ctx, scpi.Settings{Address: "usb", Query: "SNAP? X,Y", OverloadQuery: "LIAS?", OverloadMask: 24})
	if err != nil {
		log.Fatal(err)
	}
	reading, err := meter.Read(ctx)
	fmt.Println(meter.Identity(), reading.Value, reading.Overload, err, meter.Close())
}

// Settings are checked before anything is sent.
func ExampleSettings() {
	_, err := scpi.Open(context.Background(), scpi.Settings{Address: "usb"})
	fmt.Println(err)
	// Output: scpi: no query: give the one that returns a reading, such as "SNAP? X,Y"
}
