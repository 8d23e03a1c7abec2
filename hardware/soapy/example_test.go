package soapy_test

import (
	"context"
	"fmt"
	"log"

	"github.com/radio-holography/holo/hardware/soapy"
)

func ExampleOpen() {
	ctx := context.Background()
	radio, err := soapy.Open(ctx, soapy.Settings{Device: "driver=uhd", RateMHz: 2, TuneMHz: 1449.7, SignalGainDB: new(20.0)})
	if err != nil {
		log.Fatal(err)
	}
	block, err := radio.Read(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(block.Len(), "samples from", block.Time)
	if err := radio.Close(); err != nil {
		log.Fatal(err)
	}
}

// Settings are checked before the library is loaded.
func ExampleSettings() {
	_, err := soapy.Open(context.Background(), soapy.Settings{RateMHz: 2})
	fmt.Println(err)
	// Output: soapy: give tune_mhz, the frequency to tune to
}
