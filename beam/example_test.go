package beam_test

import (
	"fmt"
	"log"
	"math"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/beam"
)

func ExampleDish() {
	a, err := antenna.Spec{DiameterM: 12, FocalLengthM: 4.8, BlockageRadiusM: 0.375}.Build()
	if err != nil {
		log.Fatal(err)
	}
	dish, wavelength := beam.Dish{Antenna: a, Taper: beam.Taper{EdgeDB: 12}}, beam.Wavelength(230e9)
	budget, err := dish.Budget(wavelength)
	if err != nil {
		log.Fatal(err)
	}
	pattern, err := dish.Pattern(wavelength, 10)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("illumination %.3f, blockage %.3f\n", budget.Illumination, budget.Blockage())
	fmt.Printf("width %.0f arcsec\n", pattern.Cuts(0)[0].Width*180/math.Pi*3600)
	// Output:
	// illumination 0.866, blockage 0.986
	// width 26 arcsec
}

func ExampleFitFocus() {
	focus, err := beam.FitFocus([]beam.Reading{{Offset: -1e-3, Power: 2}, {Offset: 0, Power: 8}, {Offset: 1e-3, Power: 8}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f mm\n", focus.Offset*1e3)
	// Output: 0.50 mm
}
