package simulate

import (
	"math"
	"math/rand/v2"

	"github.com/radio-holography/holo/antenna"
	"github.com/radio-holography/holo/internal/model/panelfit"
	"github.com/radio-holography/holo/internal/model/quadrature"
	"github.com/radio-holography/holo/internal/num/lsq"
)

// A Surface is the true error of a dish: panels standing on mis-set adjusters, each with waviness of its own.
type Surface struct {
	// Smooth is a further error that takes no notice of panels, such as gravity's. It may be nil.
	Smooth func(x, y float64) float64

	antenna *antenna.Antenna
	panels  []panel
	ripple  float64 // wavenumber of the waviness
}

type panel struct {
	shape        panelfit.Shape
	coefficients []float64
	waves        []wave
	flat         []float64 // the coefficients of the shape that the waves contain, which is taken out of them
}

type wave struct{ amplitude, kx, ky, phase float64 }

// NewSurface returns a perfect surface.
func NewSurface(a *antenna.Antenna) *Surface {
	s := &Surface{antenna: a}
	if a.Layout != nil {
		for p := range a.Layout.Panels {
			shape := panelfit.NewShape(&a.Layout.Geometry().Panels[p], panelfit.Model(a.Layout.Model))
			s.panels = append(s.panels, panel{shape: shape, coefficients: make([]float64, shape.Len())})
		}
	}
	return s
}

// Error returns ε at (x, y), which lies on the given panel, or on none if that is −1. A nil Surface is perfect.
func (s *Surface) Error(panel int, x, y float64) float64 {
	if s == nil {
		return 0
	}
	var e float64
	if s.Smooth != nil {
		e = s.Smooth(x, y)
	}
	if panel >= 0 {
		p := &s.panels[panel]
		e += p.shape.At(p.coefficients, x, y) + p.waviness(x, y)
	}
	return e
}

func (p *panel) waviness(x, y float64) (e float64) {
	for _, w := range p.waves {
		e += w.amplitude * math.Cos(w.kx*x+w.ky*y+w.phase)
	}
	if p.flat != nil {
		e -= p.shape.At(p.flat, x, y)
	}
	return e
}

func (s *Surface) wavenumber() float64 {
	if s == nil {
		return 0
	}
	return s.ripple
}

// Move raises a panel's adjusters by the given amounts, one for each.
func (s *Surface) Move(panel int, amounts []float64) {
	p := &s.panels[panel]
	for k, c := range p.shape.Through(amounts) {
		p.coefficients[k] += c
	}
}

// Shim raises a whole panel toward the focus.
func (s *Surface) Shim(panel int, height float64) { s.panels[panel].coefficients[0] += height }

// Moves returns the move that each adjuster of each panel needs, in the layout's order: −ε there, without the waviness.
func (s *Surface) Moves() []float64 {
	var moves []float64
	for i, p := range s.panels {
		for _, adjuster := range s.antenna.Layout.Panels[i].Adjusters {
			moves = append(moves, p.waviness(adjuster.X, adjuster.Y)-s.Error(i, adjuster.X, adjuster.Y))
		}
	}
	return moves
}

// Misset moves every actuator at random, so that the panels stand about rms out at their adjusters.
func (s *Surface) Misset(rms float64, random *rand.Rand) {
	heights := map[int]float64{}
	for i, p := range s.panels {
		adjusters := s.antenna.Layout.Panels[i].Adjusters
		amounts := make([]float64, len(adjusters))
		for n, adjuster := range adjusters {
			if _, drawn := heights[adjuster.Actuator]; !drawn {
				heights[adjuster.Actuator] = random.NormFloat64()
			}
			// A panel that cannot follow every adjuster keeps only its share of their variance.
			amounts[n] = rms * heights[adjuster.Actuator] * math.Sqrt(float64(len(adjusters))/float64(p.shape.Len()))
		}
		s.Move(i, amounts)
	}
}

// Warp gives every panel waviness of about the given rms, in waves about as long as a panel. The part that its
// adjusters could take out is left out, so it is the floor that no setting can pass.
func (s *Surface) Warp(rms float64, random *rand.Rand) {
	if len(s.panels) == 0 {
		return
	}
	s.ripple = 2 * math.Pi / (s.antenna.Radius() * math.Sqrt(math.Pi/float64(len(s.panels))))
	normals := make([]*lsq.Normal, len(s.panels))
	for i := range s.panels {
		p := &s.panels[i]
		p.waves, p.flat, normals[i] = make([]wave, 4), nil, lsq.New(p.shape.Len())
		for n := range p.waves {
			sin, cos := math.Sincos(2 * math.Pi * random.Float64())
			p.waves[n] = wave{rms * math.Sqrt(2/float64(len(p.waves))), s.ripple * cos, s.ripple * sin, 2 * math.Pi * random.Float64()}
		}
	}
	var basis [panelfit.MaxTerms]float64
	nodes := quadrature.Aperture(s.antenna.Geometry(), 2*s.ripple)
	for n, i := range nodes.Panel {
		if x, y := nodes.X[n], nodes.Y[n]; i >= 0 {
			normals[i].Add(s.panels[i].shape.Basis(&basis, x, y), s.panels[i].waviness(x, y), nodes.Area[n])
		}
	}
	for i := range s.panels {
		s.panels[i].flat = normals[i].Solve()
	}
}
