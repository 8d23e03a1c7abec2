package surface

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// A pose is a paraboloid somewhere in space: its vertex, its right-handed unit axes and its focal length.
type pose struct {
	vertex, x, y, z r3.Vec
	focal           float64
}

// facing returns a pose with the given axis, turned about it in no particular way.
func facing(axis r3.Vec) pose {
	p := pose{z: r3.Unit(axis)}
	if math.Abs(p.z.Y) > 0.9 {
		return p.withUp(r3.Vec{Z: 1})
	}
	return p.withUp(r3.Vec{Y: 1})
}

// withUp turns the pose about its axis until y leans toward up.
func (p pose) withUp(up r3.Vec) pose {
	p.x = r3.Unit(r3.Cross(up, p.z))
	p.y = r3.Cross(p.z, p.x)
	return p
}

// turned returns the pose in which every point lies further round by angle.
func (p pose) turned(angle float64) pose {
	sin, cos := math.Sincos(angle)
	return p.withUp(p.outward(r3.Vec{X: sin, Y: cos}))
}

// direction and local give a vector and a point in the pose's axes. outward undoes direction.
func (p pose) direction(v r3.Vec) r3.Vec {
	return r3.Vec{X: r3.Dot(v, p.x), Y: r3.Dot(v, p.y), Z: r3.Dot(v, p.z)}
}

func (p pose) local(point r3.Vec) r3.Vec { return p.direction(r3.Sub(point, p.vertex)) }

func (p pose) outward(v r3.Vec) r3.Vec {
	return r3.Add(r3.Scale(v.X, p.x), r3.Add(r3.Scale(v.Y, p.y), r3.Scale(v.Z, p.z)))
}

// foot returns the nearest place on the paraboloid, in its own axes, and the point's distance from there toward the
// focus. For a point as far off as the focal length the place is rough and the distance too long.
func (p pose) foot(point r3.Vec) (foot r3.Vec, distance float64) {
	q := p.local(point)
	rho, curvature := math.Sqrt(q.X*q.X+q.Y*q.Y), 1/(2*p.focal)
	r := rho
	for range 4 {
		slope, above := r*curvature, q.Z-r*r*curvature/2
		r -= (r - rho - above*slope) / max(1+slope*slope-above*curvature, 0.5)
	}
	if foot.Z = r * r * curvature / 2; rho > 0 {
		foot.X, foot.Y = q.X*r/rho, q.Y*r/rho
	}
	return foot, math.Copysign(r3.Norm(r3.Sub(q, foot)), q.Z-foot.Z)
}

// The parameters of a change of pose. It leans about the centre of curvature, (0, 0, 2f): a paraboloid is so nearly
// a sphere that a lean about any other point would be all but undone by a shift.
const (
	shiftX = iota
	shiftY
	shiftZ
	leanX
	leanY
	growth // of the focal length
	poseCount
)

type poseStep [poseCount]float64

// slopes returns how far a unit of each parameter lifts the surface at foot along its normal.
func (p pose) slopes(foot r3.Vec) poseStep {
	sx, sy := -foot.X/(2*p.focal), -foot.Y/(2*p.focal)
	c := 1 / math.Sqrt(1+sx*sx+sy*sy)
	return poseStep{c * sx, c * sy, c, c * sx * foot.Z, c * sy * foot.Z, -c * foot.Z / p.focal}
}

func (p pose) moved(step poseStep) pose {
	radius := 2 * p.focal
	centre := r3.Add(p.vertex, p.outward(r3.Vec{X: step[shiftX], Y: step[shiftY], Z: step[shiftZ] + radius}))
	p.z = r3.Unit(p.outward(r3.Vec{X: step[leanX], Y: step[leanY], Z: 1}))
	p.vertex, p.focal = r3.Sub(centre, r3.Scale(radius, p.z)), p.focal+step[growth]
	return p.withUp(p.y)
}

func squared(x float64) float64 { return x * x }
