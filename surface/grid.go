package surface

import "math"

// A Grid is a square of N × N pixels on the aperture plane. N is odd, and the middle pixel is centred on the axis.
// Images on it are slices with x varying fastest and both axes rising, as seen from in front of the dish.
type Grid struct {
	N     int
	Pixel float64 // side of a pixel
}

// NewGrid returns the smallest grid with the given pixel that reaches radius on every side.
func NewGrid(radius, pixel float64) Grid {
	return Grid{N: 2*int(math.Ceil(radius/pixel-1e-9)) + 1, Pixel: pixel}
}

// Len returns the number of pixels.
func (g Grid) Len() int { return g.N * g.N }

// XY returns the centre of pixel i.
func (g Grid) XY(i int) (x, y float64) {
	return float64(i%g.N-g.N/2) * g.Pixel, float64(i/g.N-g.N/2) * g.Pixel
}

// Interpolate returns the bilinear value of an image at (x, y), from those of the four nearest pixels that are not
// NaN. It returns NaN if they hold less than half the weight.
func (g Grid) Interpolate(image []float64, x, y float64) float64 {
	column, row := x/g.Pixel+float64(g.N/2), y/g.Pixel+float64(g.N/2)
	var sum, total float64
	for corner := range 4 {
		i, j := math.Floor(column)+float64(corner%2), math.Floor(row)+float64(corner/2)
		if !(i >= 0 && j >= 0 && i < float64(g.N) && j < float64(g.N)) {
			continue
		}
		if value := image[int(j)*g.N+int(i)]; !math.IsNaN(value) {
			weight := (1 - math.Abs(column-i)) * (1 - math.Abs(row-j))
			sum, total = sum+weight*value, total+weight
		}
	}
	if total < 0.5 {
		return math.NaN()
	}
	return sum / total
}
