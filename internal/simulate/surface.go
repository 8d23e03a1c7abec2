package simulate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/radio-holography/holo/antenna"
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

// NewSurface returns a perfect surface.
func NewSurface(a *antenna.Antenna) *Surface {
	s := &Surface{antenna: a}
	for _, p := range panelsOf(a) {
		s.panels = append(s.panels, newPanel(p, a.Layout.Model))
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
		e += p.at(&p.setting, x, y) + p.waviness(x, y)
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
	for _, m := range p.modes {
		floats.AddScaled(p.setting[:], floats.Dot(m.heights, amounts), m.shape[:])
	}
}

// Shim raises a whole panel toward the focus.
func (s *Surface) Shim(panel int, height float64) { s.panels[panel].setting[0] += height }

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
			amounts[n] = rms * heights[adjuster.Actuator] * math.Sqrt(float64(len(adjusters))/float64(len(p.modes)))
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
	s.ripple = 2 * math.Pi / (s.antenna.Diameter / 2 * math.Sqrt(math.Pi/float64(len(s.panels))))
	normals := make([]*lsq.Normal, len(s.panels))
	for i := range s.panels {
		p := &s.panels[i]
		p.waves, p.flat, normals[i] = make([]wave, 4), cubic{}, lsq.New(len(p.modes))
		for n := range p.waves {
			sin, cos := math.Sincos(2 * math.Pi * random.Float64())
			p.waves[n] = wave{rms * math.Sqrt(2/float64(len(p.waves))), s.ripple * cos, s.ripple * sin, 2 * math.Pi * random.Float64()}
		}
	}
	integrate(s.antenna, 2*s.ripple, func(i int, x, y, area float64) {
		if i < 0 {
			return
		}
		p := &s.panels[i]
		row := make([]float64, len(p.modes))
		for n := range row {
			row[n] = p.at(&p.modes[n].shape, x, y)
		}
		normals[i].Add(row, p.waviness(x, y), area)
	})
	for i, normal := range normals {
		for n, amount := range normal.Solve() { // none for a panel that is wholly in shadow
			floats.AddScaled(s.panels[i].flat[:], amount, s.panels[i].modes[n].shape[:])
		}
	}
}
