package fits

import "fmt"

// An Axis is a linear world coordinate, in the unit that the header gives for it.
type Axis struct{ origin, step, pixel float64 }

// Axis returns axis 1 or 2 of an image that is not rotated.
func (h Header) Axis(n int) (Axis, error) {
	number := func(format string, fallback float64) float64 { return h.NumberOr(fmt.Sprintf(format, n), fallback) }
	pixel, placed := h.Number(fmt.Sprint("CRPIX", n))
	a := Axis{origin: number("CRVAL%d", 0), step: number("CD%d_%[1]d", number("CDELT%d", 0)*number("PC%d_%[1]d", 1)), pixel: pixel}
	if a.step == 0 || !placed {
		return a, fmt.Errorf("the FITS header does not place axis %d; set CRPIX%[1]d and CDELT%[1]d", n)
	}
	return a, nil
}

// At returns the coordinate of a pixel, counted from 0.
func (a Axis) At(index int) float64 { return a.origin + a.step*(float64(index+1)-a.pixel) }

// Index is the inverse of At.
func (a Axis) Index(coordinate float64) float64 { return (coordinate-a.origin)/a.step + a.pixel - 1 }

// Rotation returns a key that rotates the first two axes, or "".
func (h Header) Rotation() string {
	for _, key := range []string{"CROTA2", "CD1_2", "CD2_1", "PC1_2", "PC2_1"} {
		if h.NumberOr(key, 0) != 0 {
			return key
		}
	}
	return ""
}
