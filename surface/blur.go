package surface

import (
	"math"
	"slices"

	"github.com/radio-holography/holo/internal/num/parallel"
)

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
