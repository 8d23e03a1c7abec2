package campaign_test

import (
	"fmt"
	"log"

	"github.com/radio-holography/holo/campaign"
)

func ExampleOpen() {
	c, err := campaign.Open("testdata/v1")
	if err != nil {
		log.Fatal(err)
	}
	s, err := c.State()
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range s.Maps {
		fmt.Printf("map %d, round %d: %.0f µm\n", m.Number, m.Round, m.RMS.Normal*1e6)
	}
	fmt.Printf("order 1: %d of %d moves done\n", s.Orders[0].Done(), len(s.Orders[0].Moves))
	// Output:
	// map 1, round 1: 29 µm
	// map 2, round 2: 3 µm
	// order 1: 48 of 48 moves done
}
