package holo_test

import (
	"context"
	"fmt"
	"log"

	"github.com/radio-holography/holo"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// From a raster to a verdict and adjuster moves.
func Example() {
	cfg := must(holo.LoadConfig(holo.Sources{File: "testdata/example/holo.toml"}))
	result := must(holo.Reduce(context.Background(), holo.Request{Config: cfg, Paths: []string{"testdata/example/raster.csv"}}))
	if verdict := result.Verdict(); verdict.Action == holo.Check {
		log.Fatal(verdict.Reason, result.Findings())
	}
	fmt.Printf("%s: %.0f µm rms, %d moves\n", result.Verdict().Action, 1e6*result.Map().RMS.Normal, len(result.Moves()))
	// Output: adjust: 31 µm rms, 288 moves
}
