package surface_test

import (
	"fmt"
	"log"
	"math"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/surface"
)

func ExampleFitSurvey() {
	a, err := antenna.Spec{DiameterM: 6, FocalLengthM: 2.5}.Build()
	if err != nil {
		log.Fatal(err)
	}
	// The dish stands 40 m from the instrument and looks along its +x. Its focal length is 2 mm long.
	var points []surface.SurveyPoint
	for i := range 100 {
		r := 3 * math.Sqrt(float64(i)/100)
		sin, cos := math.Sincos(2.4 * float64(i))
		points = append(points, surface.SurveyPoint{Position: antenna.Vector{X: 40 + r*r/(4*2.502), Y: r * cos, Z: 5 + r*sin}})
	}
	points[60].Position.X += 0.01
	s, err := surface.FitSurvey(a, points, surface.SurveyOptions{Up: antenna.Vector{Z: 1}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("focal length %.4f m, vertex at x = %.3f m, target 60 is an %s\n", s.FocalLength, s.Vertex.X, s.Points[60].Fate)
	// Output: focal length 2.5020 m, vertex at x = 40.000 m, target 60 is an outlier
}
