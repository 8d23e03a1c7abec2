package reflector

import "math"

// FeedPath returns how much longer the path from the surface point above (x, y) to the feed becomes when the feed or
// subreflector is moved by shift. Without Interfocal, a subreflector gets only the first-order term.
func (a *Reflector) FeedPath(x, y float64, shift Vector) float64 {
	switch {
	case shift == Vector{}:
		return 0
	case a.Magnification <= 1:
		z := a.Height(x, y)
		return length(x-shift.X, y-shift.Y, z-a.FocalLength-shift.Z) - (a.FocalLength + z)
	case a.Interfocal > 0:
		return a.traceSecondary(x, y, shift)
	}
	slope := a.FeedSlope(x, y)
	return slope.X*shift.X + slope.Y*shift.Y + slope.Z*shift.Z
}

// FeedSlope returns the gradient of [Reflector.FeedPath] at zero shift. By Fermat's principle it is the sum of the unit
// vectors along which the two rays reach the moved element: axially cos ψ + cos ψ₂, with tan(ψ/2) = r/2f and
// tan(ψ₂/2) = r/2mf, and no ψ₂ term at the prime focus.
func (a *Reflector) FeedSlope(x, y float64) Vector {
	slope := towardFocus(x, y, a.FocalLength)
	if a.Magnification <= 1 {
		return slope
	}
	second := towardFocus(x, y, a.FocalLength*a.Magnification)
	if !a.Gregorian { // the ray from the feed meets a Cassegrain subreflector on the surface point's own side
		second.X, second.Y = -second.X, -second.Y
	}
	return Vector{slope.X + second.X, slope.Y + second.Y, slope.Z + second.Z}
}

// FocusDepth returns the path that a unit of defocus puts between the centre of the aperture and its rim.
func (a *Reflector) FocusDepth() float64 { return a.FeedSlope(0, 0).Z - a.FeedSlope(a.Radius(), 0).Z }

// towardFocus is the unit vector to the focus from the point above (x, y) on a paraboloid of focal length f.
func towardFocus(x, y, f float64) Vector {
	r2 := x*x + y*y
	scale := 1 / (4*f*f + r2)
	return Vector{-4 * f * x * scale, -4 * f * y * scale, (4*f*f - r2) * scale}
}

// traceSecondary finds the point of the shifted subreflector at which the path to the fixed feed is stationary, by
// Newton's method from the unshifted ray, and returns the change in path.
//
// It works from the subreflector's own first focus. With foci 2c apart and semi-axis s, both the hyperboloid (s < c)
// and the ellipsoid (s > c) are z = −c + s√(1 + ρ²/(c² − s²)), and both add 2s to the path to the prime focus.
func (a *Reflector) traceSecondary(x, y float64, shift Vector) float64 {
	c, m := a.Interfocal/2, a.Magnification
	s := c * (m - 1) / (m + 1)
	if a.Gregorian {
		s = c * (m + 1) / (m - 1)
	}
	b2, z := c*c-s*s, a.Height(x, y)
	ends := [2]Vector{{x - shift.X, y - shift.Y, z - a.FocalLength - shift.Z}, {-shift.X, -shift.Y, -2*c - shift.Z}}

	ray := towardFocus(x, y, a.FocalLength)
	reach := -b2 / (s + c*ray.Z)
	qx, qy := reach*ray.X, reach*ray.Y
	var path float64
	for range 20 {
		root := math.Sqrt(1 + (qx*qx+qy*qy)/b2)
		curve := s / (b2 * root)
		zx, zy, bend := curve*qx, curve*qy, curve/(b2*root*root)
		var gx, gy, hxx, hxy, hyy float64
		path = 0
		for _, end := range ends {
			dx, dy, dz := qx-end.X, qy-end.Y, s*root-c-end.Z
			d := length(dx, dy, dz)
			px, py := (dx+dz*zx)/d, (dy+dz*zy)/d
			path, gx, gy = path+d, gx+px, gy+py
			hxx += (1 + zx*zx + dz*(curve-bend*qx*qx) - px*px) / d
			hxy += (zx*zy - dz*bend*qx*qy - px*py) / d
			hyy += (1 + zy*zy + dz*(curve-bend*qy*qy) - py*py) / d
		}
		det := hxx*hyy - hxy*hxy
		stepX, stepY := (hxy*gy-hyy*gx)/det, (hxy*gx-hxx*gy)/det
		if math.Abs(gx*stepX+gy*stepY) < 1e-11 {
			break
		}
		qx, qy = qx+stepX, qy+stepY
	}
	return path - (a.FocalLength + z + 2*s)
}

// length is the norm of a vector of ordinary size, for which math.Hypot's care is not worth its cost.
func length(x, y, z float64) float64 { return math.Sqrt(x*x + y*y + z*z) }
