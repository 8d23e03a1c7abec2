package usbtmc_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/radio-holography/holo/hardware/usbtmc"
)

func ExampleOpen() {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	instrument, err := usbtmc.Open(ctx, "usb")
	if err != nil {
		log.Fatal(err)
	}
	if err := instrument.Write(ctx, []byte("*IDN?\n")); err != nil {
		log.Fatal(err)
	}
	identity, err := instrument.Read(ctx)
	fmt.Printf("%s %v %v", identity, err, instrument.Close())
}

// An address is checked before the library is loaded.
func ExampleOpen_address() {
	_, err := usbtmc.Open(context.Background(), "usb:b506")
	fmt.Println(err)
	// Output: "usb:b506" is not usb, usb:VENDOR:PRODUCT[:SERIAL] or USB::VENDOR::PRODUCT::SERIAL::INSTR
}
