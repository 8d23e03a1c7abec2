package simulate

import (
	"iter"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/antenna"
)

// A cubic holds the coefficients of the terms of [panel.terms].
type cubic [10]float64

// A panel is a plate that follows its adjusters as far as its model lets it.
type panel struct {
	centre, axis complex128 // the axis runs along one pair of sides, and is as long as the way to the farthest corner
	modes        []mode
	setting      cubic // what the adjusters have done to it
	waves        []wave
	flat         cubic // the part of the waves that adjusters could take out, which is subtracted from them
}

// A mode is one way in which a panel can move. The modes' heights at the adjusters are orthonormal.
type mode struct {
	shape   cubic
	heights []float64
}

type wave struct{ amplitude, kx, ky, phase float64 }

// freedoms lists the terms that each model may use, from the stiffest way for a plate to move, and how many at most.
var freedoms = map[antenna.Model]struct {
	terms []int
	most  int
}{
	antenna.Piston:   {[]int{0}, 1},
	antenna.Rigid:    {[]int{0, 1, 2}, 3},
	antenna.Twist:    {[]int{0, 1, 2, 3, 5}, 4},
	antenna.Flexible: {[]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, 10},
}

// leastLeverage is the share of a term that the adjusters must make apart from the earlier terms, for it to be a mode.
const leastLeverage = 0.01

// newPanel finds a panel's modes by Gram-Schmidt orthogonalisation over its adjusters.
func newPanel(from antenna.Panel, model antenna.Model) panel {
	p := panel{centre: complex(from.Centre.X, from.Centre.Y)}
	var size float64
	var sides complex128 // their directions are summed modulo a right angle
	for corner, edge := range edges(from.Outline) {
		size = max(size, cmplx.Abs(corner-p.centre))
		sides += cmplx.Rect(cmplx.Abs(edge), 4*cmplx.Phase(edge))
	}
	p.axis = cmplx.Rect(size, cmplx.Phase(sides)/4)
	if from.Sector != nil {
		p.axis = cmplx.Rect(size, (from.Sector.From+from.Sector.To)/2)
	}
	for _, term := range freedoms[model].terms {
		var next mode
		next.shape[term] = 1
		for _, adjuster := range from.Adjusters {
			next.heights = append(next.heights, p.at(&next.shape, adjuster.X, adjuster.Y))
		}
		for _, m := range p.modes {
			overlap := floats.Dot(next.heights, m.heights)
			floats.AddScaled(next.heights, -overlap, m.heights)
			floats.AddScaled(next.shape[:], -overlap, m.shape[:])
		}
		if norm := floats.Norm(next.heights, 2); norm > leastLeverage && len(p.modes) < freedoms[model].most {
			floats.Scale(1/norm, next.heights)
			floats.Scale(1/norm, next.shape[:])
			p.modes = append(p.modes, next)
		}
	}
	return p
}

// terms returns piston, two tilts, twist, bowl, saddle and the four of third degree, in the panel's own coordinates.
func (p *panel) terms(x, y float64) cubic {
	local := (complex(x, y) - p.centre) / p.axis
	s, t := real(local), imag(local)
	return cubic{1, s, t, s * t, s*s + t*t, s*s - t*t, s * s * t, s * t * t, s * s * s, t * t * t}
}

func (p *panel) at(shape *cubic, x, y float64) (height float64) {
	for i, term := range p.terms(x, y) {
		height += shape[i] * term
	}
	return height
}

func (p *panel) waviness(x, y float64) float64 { return sumWaves(p.waves, x, y) - p.at(&p.flat, x, y) }

func sumWaves(waves []wave, x, y float64) (height float64) {
	for _, w := range waves {
		height += w.amplitude * math.Cos(w.kx*x+w.ky*y+w.phase)
	}
	return height
}

// edges yields each corner of an outline and the step from it to the next, as complex numbers.
func edges(outline []antenna.Point) iter.Seq2[complex128, complex128] {
	return func(yield func(corner, edge complex128) bool) {
		for i, p := range outline {
			if q := outline[(i+1)%len(outline)]; !yield(complex(p.X, p.Y), complex(q.X-p.X, q.Y-p.Y)) {
				return
			}
		}
	}
}

func panelsOf(a *antenna.Antenna) []antenna.Panel {
	if a.Layout == nil {
		return nil
	}
	return a.Layout.Panels
}
