package holo_test

import (
	"fmt"
	"log"
	"os"

	"github.com/radio-holography/holo/adjusters"
	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/nearfield"
	"github.com/radio-holography/holo/raster"
	"github.com/radio-holography/holo/surface"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// From a raster to adjuster moves. The raster's header gives the frequency, range and defocus.
func Example() {
	dish := must(antenna.Spec{ // or antenna.Preset("vla")
		DiameterM: 6, FocalLengthM: 2.52, AxisToVertexM: 1.1, BlockageRadiusM: 0.25,
		Legs: antenna.LegsSpec{Count: 4, AngleDeg: 45, WidthM: 0.06},
		Panels: antenna.PanelsSpec{
			RingRadiiM: []float64{0.25, 1, 1.7, 2.35, 3}, PerRing: []int{12, 12, 24, 24}, StartDeg: 90, Clockwise: true, InsetM: 0.05,
		},
	}.Build())
	file := must(os.Open("testdata/example/raster.csv"))
	defer file.Close() //nolint:errcheck // it is only read

	beam := must(raster.Calibrate(must(raster.Read(file, raster.ReadOptions{}))[0]))
	aperture := must(nearfield.Transform(dish, beam, nearfield.Options{}))
	errors := must(surface.Fit(dish, aperture.Field, surface.Options{}))
	if doubts, _ := aperture.Check(errors); len(doubts) > 0 {
		log.Fatal(doubts)
	}
	setting := must(adjusters.Solve(dish, errors, adjusters.Options{}))

	fmt.Printf("%.0f µm rms now, %.0f µm after %d moves\n", 1e6*errors.RMS.Normal, 1e6*setting.RMS.Normal, len(setting.Moves))
	// Output: 31 µm rms now, 1 µm after 288 moves
}
