package retrieval_test

import (
	"context"
	"fmt"
	"log"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/simulate"
	"github.com/radio-holography/holo/raster"
	"github.com/radio-holography/holo/retrieval"
	"github.com/radio-holography/holo/surface"
)

// measure stands in for a telescope whose feed is 1 mm to the right of the focus.
func measure(a *antenna.Antenna, defocusMM float64) *raster.Beam {
	settings := simulate.Settings{Power: true, Beamwidths: 12, SNR: 1000, FeedXMM: 1}
	dish, err := settings.Dish(a, raster.Measurement{FrequencyGHz: new(100.0), DefocusMM: &defocusMM})
	if err != nil {
		log.Fatal(err)
	}
	recorded, err := settings.Record(dish)
	if err != nil {
		log.Fatal(err)
	}
	beam, err := raster.Calibrate(recorded)
	if err != nil {
		log.Fatal(err)
	}
	return beam
}

func ExampleRetrieve() {
	a, err := antenna.Spec{DiameterM: 6, FocalLengthM: 2.5, BlockageRadiusM: 0.2}.Build()
	if err != nil {
		log.Fatal(err)
	}
	maps := []retrieval.Map{{Beam: measure(a, -5)}, {Beam: measure(a, 5)}}
	result, err := retrieval.Retrieve(context.Background(), a, maps, retrieval.Options{Method: retrieval.Zernike})
	if err != nil {
		log.Fatal(err)
	}
	m, err := surface.Fit(a, result.Field, surface.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d doubts; taper %.0f dB; feed at x = %.1f mm\n", len(result.Doubts), result.Illumination.EdgeTaperDB, 1e3*m.Paraboloid.Feed.X)
	// Output: 0 doubts; taper 10 dB; feed at x = 1.0 mm
}
