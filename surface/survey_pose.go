package surface

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/radio-holography/holo/internal/model/reflector"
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

// surface returns the paraboloid in its own axes.
func (p pose) surface() *reflector.Reflector { return &reflector.Reflector{FocalLength: p.focal} }

// foot returns the nearest place on the paraboloid, in its own axes, and the point's distance from there toward the focus.
func (p pose) foot(point r3.Vec) (r3.Vec, float64) {
	foot, distance := p.surface().Nearest(reflector.Vector(p.local(point)))
	return r3.Vec(foot), distance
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
	n := p.surface().Normal(foot.X, foot.Y)
	return poseStep{n.X, n.Y, n.Z, n.X * foot.Z, n.Y * foot.Z, -n.Z * foot.Z / p.focal}
}

func (p pose) moved(step poseStep) pose {
	radius := 2 * p.focal
	centre := r3.Add(p.vertex, p.outward(r3.Vec{X: step[shiftX], Y: step[shiftY], Z: step[shiftZ] + radius}))
	p.z = r3.Unit(p.outward(r3.Vec{X: step[leanX], Y: step[leanY], Z: 1}))
	p.vertex, p.focal = r3.Sub(centre, r3.Scale(radius, p.z)), p.focal+step[growth]
	return p.withUp(p.y)
}

func squared(x float64) float64 { return x * x }
