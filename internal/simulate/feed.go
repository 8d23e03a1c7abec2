package simulate

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/radio-holography/holo/antenna"
)

const (
	aimTolerance = 1e-7 // radians by which a ray may miss; the path is stationary, so its error is the square of this
	mostAims     = 200
)

// paraboloid returns the point of the ideal surface above (x, y), and its unit normal toward the focus.
func paraboloid(a *antenna.Antenna, x, y float64) (point, normal r3.Vec) {
	f := a.FocalLength
	return r3.Vec{X: x, Y: y, Z: (x*x + y*y) / (4 * f)}, r3.Unit(r3.Vec{X: -x, Y: -y, Z: 2 * f})
}

// pathToFeed returns the path from a point of the ideal surface to the feed, when the feed or the subreflector is
// moved by shift. The constant length that a subreflector adds is left out.
//
// A ray is traced from the feed to the subreflector and reflected there, and its aim is corrected until it strikes
// the point. The path is NaN if none does. If the subreflector's size is not known, the shift counts to first order,
// which is the same for any size.
func pathToFeed(a *antenna.Antenna, point, shift r3.Vec) float64 {
	point.Z -= a.FocalLength // from here on, the origin is the prime focus
	if a.Magnification <= 1 {
		return r3.Norm(r3.Sub(point, shift))
	}
	eccentricity := (a.Magnification + 1) / (a.Magnification - 1)
	if a.Gregorian {
		eccentricity = 1 / eccentricity
	}
	feed := r3.Vec{Z: -cmp.Or(a.Interfocal, a.FocalLength)}
	semiAxis := -feed.Z / 2 / eccentricity
	aim := r3.Unit(point)
	for range mostAims {
		// The conic's polar equation. An ellipsoid lies beyond the focus, at a negative distance.
		hit := r3.Scale(semiAxis*(eccentricity*eccentricity-1)/(1-eccentricity*aim.Z), aim)
		normal := r3.Sub(r3.Unit(r3.Sub(hit, feed)), aim)
		if a.Interfocal == 0 {
			return r3.Norm(point) + r3.Dot(shift, normal)
		}
		hit = r3.Add(hit, shift)
		in, out := r3.Sub(hit, feed), r3.Sub(point, hit)
		reflected := r3.Sub(in, r3.Scale(2*r3.Dot(in, normal)/r3.Norm2(normal), normal))
		miss := r3.Sub(r3.Unit(out), r3.Unit(reflected))
		if r3.Norm2(miss) < aimTolerance*aimTolerance {
			return r3.Norm(in) + r3.Norm(out) - 2*semiAxis
		}
		aim = r3.Unit(r3.Add(aim, miss))
	}
	return math.NaN()
}
