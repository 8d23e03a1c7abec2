package surface

import (
	"math"
	"slices"

	"github.com/radio-holography/holo/internal/num/parallel"
)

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

// blur returns the image that has values at pixels and zero elsewhere, summed under a pyramid that falls to zero
// a little beyond 2·reach.
func (g Grid) blur(pixels []int, values []float64, reach float64) []float64 {
	image, turned := make([]float64, g.Len()), make([]float64, g.Len())
	for n, i := range pixels {
		image[i] = values[n]
	}
	half, sums := max(int(math.Round(reach/g.Pixel)), 1), make([]float64, g.N+1)
	for range 2 { // each pass blurs the rows and transposes
		for j := range g.N {
			row := image[j*g.N:][:g.N]
			for range 2 {
				for i, v := range row {
					sums[i+1] = sums[i] + v
				}
				for i := range row {
					row[i] = sums[min(i+half+1, g.N)] - sums[max(i-half, 0)]
				}
			}
			for i, v := range row {
				turned[i*g.N+j] = v
			}
		}
		image, turned = turned, image
	}
	return image
}

// smooth returns the local mean of values given at pixels. It runs on a little way beyond them, and is then zero.
func (g Grid) smooth(pixels []int, values []float64, reach float64) []float64 {
	sums := [2][]float64{values, slices.Repeat([]float64{1}, len(pixels))}
	parallel.For(len(sums), func(k int) { sums[k] = g.blur(pixels, sums[k], reach) })
	mean := sums[0]
	for i, count := range sums[1] {
		if count > 0 {
			mean[i] /= count
		} else {
			mean[i] = 0
		}
	}
	return mean
}
