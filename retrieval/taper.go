package retrieval

import "math"

// The first shapes of the taper, which is the logarithm of the smooth amplitude.
const (
	taperX = iota
	taperY
	taperSquare  // ρ², less its mean
	taperQuartic // ρ⁴, less its nearest quadratic
	taperShadows // the first of those that let the legs' shadows be wider than described
)

// A leg shades the wave on its way to the feed as well as on its way in, which makes a wedge toward the rim that many
// descriptions leave out. A fit that could not dim those wedges would put their sidelobes into the phase.
const (
	shadowWidths = 2
	shadowRadii  = 3
)

func (a *aperture) taperTerms() int {
	if a.Legs.Count == 0 {
		return taperShadows
	}
	return taperShadows + shadowWidths*shadowRadii
}

// fillTapers sets element i of each shape to its value at (x, y).
func (a *aperture) fillTapers(shapes [][]float64, i int, x, y float64) {
	radius := a.Radius()
	r2 := (x*x + y*y) / (radius * radius)
	shapes[taperX][i], shapes[taperY][i] = x/radius, y/radius
	shapes[taperSquare][i] = r2 - 0.5
	shapes[taperQuartic][i] = r2*(r2-1) + 1.0/6
	if a.Legs.Count == 0 {
		return
	}
	r, aside := math.Sqrt(r2), a.Legs.Distance(x, y)/radius
	for w, width := range [shadowWidths]float64{0.04, 0.09} {
		across := math.Exp(-square(aside/width) / 2)
		for n := range shadowRadii {
			shapes[taperShadows+w*shadowRadii+n][i] = across * max(1-math.Abs(shadowRadii*r-float64(n+1)), 0)
		}
	}
}
